import { Field, Utf8, type Data } from 'apache-arrow';
import type { Batch } from '../../columns/batch.js';
import { nullColumn } from '../../columns/null-column.js';
import { nullData } from '../../columns/types/null.js';
import type { Warning } from '../../errors/errors.js';
import { warningOf, type Message } from '../../errors/from-facts.js';
import { listNames } from '../../errors/preview.js';
import { marksKept } from '../../io/csv/read/marks.js';
import { isTextTwin, KEPT } from '../../io/csv/twin.js';
import type { ReadBatch } from '../../io/format.js';
import { asText, inDecimalMark, type SharedColumn } from './shared-column.js';
import { ofAnyFile } from './shared-metadata.js';

const positionsIn = ({ fields }: Batch) => new Map(fields.map(({ name }, i) => [name, i]));

const lacksColumns: Message<'COLUMNS_DIFFER'> = ({ file, names, count }) =>
  `${file} lacks columns that other files have, which are null in its rows: ${listNames(names)}.${count > 1 ? ` In all, ${count} files lack some column.` : ''}`;

/** The columns of many files, matched by name: it sees the start of each file, settles, and then converts them all. */
export class SharedTable {
  #fields: Field[] = [];
  #twinned: SharedColumn[] = [];
  #mark = '.';
  /** The columns that are numbers in every file, and so may have their decimal mark changed. */
  readonly #numbers = new Set<string>();
  /** What every file says alike. */
  #metadata: Map<string, string> | undefined;
  #first: { file: string; geo?: string } | undefined;
  #otherGeo: string | undefined;
  #lacking: { file: string; names: string[]; count: number } | undefined;

  constructor(
    private readonly columns: readonly SharedColumn[],
    private readonly isUsed: (name: string) => boolean,
  ) {}

  /** @param decoded Whether the batches hold values, or only tell the types. */
  see(batches: readonly Batch[], file: string, decoded: boolean): void {
    const [{ fields, metadata }] = batches;
    const positions = positionsIn(batches[0]);
    const names: string[] = [];
    for (const column of this.columns) {
      const at = positions.get(column.name);
      if (at !== undefined)
        column.see(
          fields[at],
          file,
          batches.map(({ columns }) => columns[at]),
          decoded,
        );
      else if (this.isUsed(column.name)) names.push(column.name);
    }
    if (names.length > 0 && batches.some(({ length }) => length > 0))
      (this.#lacking ??= { file, names, count: 0 }).count++;
    const own = ofAnyFile(metadata);
    this.#first ??= { file, geo: own.get('geo') };
    if (own.get('geo') !== this.#first.geo) this.#otherGeo ??= file;
    this.#metadata = new Map([...(this.#metadata ?? own)].filter(([key, value]) => own.get(key) === value));
  }

  /** Whether some files keep text with decimal commas and others with points. */
  get mixesMarks(): boolean {
    const fields = this.columns.flatMap((column) => column.fields);
    return new Set(fields.map(({ metadata }) => metadata.has(KEPT.decimalComma))).size > 1;
  }

  settle(name: string, warn: (warning: Warning) => void): void {
    const marked = (column: SharedColumn, key: string) =>
      column.fields.filter(({ metadata }) => metadata.has(key));
    if (this.columns.some((column) => marked(column, KEPT.decimalComma).length > 0)) this.#mark = ',';
    this.#twinned = this.columns.filter((column) => marked(column, KEPT.twin).length > 0);
    const twinName = (column: SharedColumn) => `\0text ${this.#twinned.indexOf(column)}`;
    const shown = this.columns.map((column) => {
      const field = column.settle(this.isUsed(column.name), warn);
      const { metadata } = field;
      if (marked(column, KEPT.numbers).length < column.fields.length) {
        metadata.delete(KEPT.numbers);
        if (marked(column, KEPT.otherMark).length > 0) warn(marksKept(column.name, name));
      }
      const numbers = metadata.get(KEPT.numbers);
      if (this.#twinned.includes(column)) metadata.set(KEPT.twin, twinName(column));
      if (this.#mark === ',') metadata.set(KEPT.decimalComma, 'true');
      if (numbers) this.#numbers.add(column.name);
      if (numbers)
        metadata.set(KEPT.numbers, JSON.stringify({ ...JSON.parse(numbers), decimal: this.#mark }));
      return field;
    });
    const hidden = new Map([[KEPT.hidden, 'true']]);
    this.#fields = [
      ...shown,
      ...this.#twinned.map((each) => new Field(twinName(each), new Utf8(), true, hidden)),
    ];
    if (this.#otherGeo) {
      const problem = `${this.#first!.file} and ${this.#otherGeo} describe their geometry differently, so the table has no GeoParquet metadata. Check that they share a coordinate system.`;
      warn(warningOf('METADATA_LOST', { problem }));
    }
    if (!this.#lacking) return;
    warn(warningOf('COLUMNS_DIFFER', this.#lacking, lacksColumns));
  }

  #inMark(text: Data, field: Field): Data {
    return this.#numbers.has(field.name) ? inDecimalMark(text, field, this.#mark) : text;
  }

  convert(batch: ReadBatch, file: string): ReadBatch {
    const { fields, columns, length } = batch;
    const positions = positionsIn(batch);
    const shown = this.columns.map((column, i): Data => {
      const at = positions.get(column.name);
      if (!this.isUsed(column.name)) return nullData(length);
      if (at === undefined) return nullColumn(this.#fields[i].type, length);
      const data = column.convert(fields[at], columns[at], file);
      return fields[at].metadata.has(KEPT.twin) ? data : this.#inMark(data, fields[at]);
    });
    const twins = this.#twinned.map(({ name }): Data => {
      const at = positions.get(name);
      if (at === undefined) return nullColumn(new Utf8(), length);
      const twin = fields.findIndex(
        (each) => isTextTwin(each) && each.name === fields[at].metadata.get(KEPT.twin),
      );
      return this.#inMark(asText(name, columns[twin < 0 ? at : twin]), fields[at]);
    });
    return { ...batch, file, fields: this.#fields, columns: [...shown, ...twins], metadata: this.#metadata };
  }
}
