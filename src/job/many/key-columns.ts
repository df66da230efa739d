import { dirname } from 'node:path';
import type { Batch } from '../../columns/batch.js';
import { printerOf } from '../../columns/print-cells.js';
import { take } from '../../columns/take.js';
import { DataError, type Warning } from '../../errors/errors.js';
import { warningOf, type Message } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import { csv } from '../../io/csv/csv-format.js';
import { CSV_TERMS, errorIn, warningIn } from '../../io/csv/read/csv-problems.js';
import { isTextTwin, KEPT } from '../../io/csv/twin.js';
import type { ReadBatch, ReadRequest } from '../../io/format.js';
import type { Key } from './folder-keys.js';

const HIVE_NULL = '__HIVE_DEFAULT_PARTITION__';

const quoted = (text: string) => `"${text.replaceAll('"', '""')}"`;

const disagrees: Message<'FOLDER_DISAGREES'> = ({ file, column, own, value }) =>
  `${file}: its column ${preview(column)} holds ${preview(own)} where its folder says ${preview(value)}. The column is used.`;

/** The columns that `key=value` folders give. */
export class KeyColumns {
  private constructor(
    private readonly keys: readonly ReadonlyMap<string, string>[],
    /** By file: its row. */
    private readonly rows: readonly (readonly [Batch, number])[],
  ) {}

  /**
   * The values are read as a CSV file with a row for each file, so that they are typed as any cells of text are:
   * `zip=00501` stays text, and a formula's types guide the rest.
   */
  static async read(
    paths: readonly string[],
    byFile: readonly (readonly Key[])[],
    requestFor: (names: readonly string[]) => Omit<ReadRequest, 'input'>,
  ): Promise<KeyColumns | undefined> {
    const keys = byFile.map((own) => new Map(own));
    const names = keyNames(byFile);
    if (names.length === 0) return undefined;
    const cell = (value = '') => (value === '' || value === HIVE_NULL ? '' : quoted(value));
    // The last cell keeps a row of nulls from being blank.
    const lines = keys.map((own) => `${names.map((key) => cell(own.get(key)))},x\n`);
    const folders = lines.flatMap((line, i) => line.match(/\r\n?|\n/g)!.map(() => dirname(paths[i])));
    const placeOf = (line: number) => `The folder ${folders[line - 1]}`;
    const terms = { ...CSV_TERMS, placeOf, fixCell: 'Rename the folder' };
    const input = {
      name: 'the folder names',
      repeatable: true,
      async *chunks() {
        yield Buffer.from(lines.join(''));
      },
    };
    const request = requestFor(names);
    const { types, dateFormat, nullValues } = request.options;
    const plain = { delimiter: ',', decimal: '.', header: false, skipRows: 0, skipFooter: 0 } as const;
    const options = { ...plain, types, dateFormat, nullValues, names: [...names, '='] };
    const rows: [Batch, number][] = [];
    const whole = { whole: true, transient: false, rejects: false };
    const warn = (warning: Warning) => request.warn(warningIn(terms, warning));
    try {
      for await (const batch of csv.read({ ...request, ...whole, input, options, warn }))
        for (let row = 0; row < batch.length; row++) rows.push([batch, row]);
    } catch (error) {
      if (!(error instanceof DataError) || !error.line) throw error;
      throw errorIn(terms, error, { file: folders[error.line - 1], column: error.column });
    }
    return new KeyColumns(keys, rows);
  }

  /** A column that the file has itself stays as it is. */
  addTo(batch: ReadBatch, file: number): ReadBatch {
    const [values, row] = this.rows[file];
    const own = new Set(batch.fields.map(({ name }) => name));
    const rows = new Int32Array(batch.length).fill(row);
    const [fields, columns] = [[...batch.fields], [...batch.columns]];
    values.fields.forEach((field, i) => {
      if (isTextTwin(field) || own.has(field.name) || !this.keys[file].has(field.name)) return;
      const twin = values.fields.findIndex(({ name }) => name === field.metadata.get(KEPT.twin));
      const twinName = `\0key ${i}`;
      const metadata = new Map([...field.metadata, ...(twin < 0 ? [] : [[KEPT.twin, twinName] as const])]);
      fields.push(field.clone({ metadata }));
      columns.push(take(values.columns[i], rows));
      if (twin < 0) return;
      fields.push(values.fields[twin].clone({ name: twinName }));
      columns.push(take(values.columns[twin], rows));
    });
    return { ...batch, fields, columns };
  }

  /** Where a file has a key's column too: a warning if its first row says otherwise than the folder. */
  disagreement(batch: Batch, file: number, path: string): Warning | undefined {
    for (const [name, value] of batch.length > 0 ? this.keys[file] : []) {
      const at = batch.fields.findIndex((field) => field.name === name);
      const own = at < 0 ? null : printerOf(batch.columns[at].slice(0, 1))(0);
      if (own === null || own === value || Number(own) === Number(value)) continue;
      if (own.replace('T', ' ').startsWith(value) && /^\d{4}-/.test(value)) continue;
      return warningOf('FOLDER_DISAGREES', { file: path, column: name, own, value }, disagrees);
    }
    return undefined;
  }
}

export const keyNames = (byFile: readonly (readonly Key[])[]): string[] => [
  ...new Set(byFile.flatMap((keys) => keys.map(([name]) => name))),
];
