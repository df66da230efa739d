import { isOrdered } from '../../columns/families.js';
import { findType } from '../../columns/type-tree.js';
import type { Warning } from '../../errors/errors.js';
import { dataError, warningOf, type Message } from '../../errors/from-facts.js';
import { refuseRepeats } from '../../frame/pick-columns.js';
import { hasOwnTypes } from '../../io/choose-format.js';
import type { FormatName, ReadOptions } from '../../io/file-options.js';
import type { ReadBatch, ReadRequest } from '../../io/format.js';
import type { OpenInput } from '../../io/input.js';
import { openFile, type OpenFile } from '../open-file.js';
import { rowsRead } from '../rejected-rows.js';
import { refuseUnlessEarlier } from './earlier-output.js';
import { keysOf, type Key } from './folder-keys.js';
import { headerOf } from './header-of.js';
import { KeyColumns, keyNames } from './key-columns.js';
import { filesSkipped, type ListedFile, type Output } from './list-files.js';
import { optionsFor, rationed, withoutKeyOptions } from './per-file.js';
import { SharedColumn, type Storage } from './shared-column.js';
import { SharedTable } from './shared-table.js';

type Request = Omit<ReadRequest, 'input'>;

const quiet = () => {};

const storageOf = (format: FormatName): Storage =>
  hasOwnTypes(format) ? 'typed' : format.startsWith('json') ? 'json' : 'cells';

const twoFormats: Message<'WRONG_FORMAT', { format: string; first: { file: string; format: string } }> = ({
  file,
  format,
  first,
}) =>
  `${first.file} is ${first.format} and ${file} is ${format}, but the files of a table have one format. Choose them with a pattern, such as '*.${first.format}'.`;

/**
 * Files read as one table. One is open at a time, and each is opened for its names, which binding needs, then for
 * its types, which depend on the binding, and then for its rows.
 */
export class ManyFiles {
  /** By file: the table's row that it starts with, once the last read has come to it. */
  #starts: number[] = [];
  #position = () => 0;

  /** @param depth How many folders of each path lie above the table. */
  private constructor(
    private readonly name: string,
    private readonly files: readonly ListedFile[],
    private readonly depth: number,
    private readonly first: OpenFile,
    private readonly keyNames: readonly string[],
  ) {}

  static async open(name: string, files: readonly ListedFile[], depth: number, options: ReadOptions) {
    const keys = keyNames(files.map(({ path }) => keysOf(path, depth)));
    const first = await openFile(files[0].path, withoutKeyOptions(options, keys));
    await first.input.close();
    return new ManyFiles(name, files, depth, first, keys);
  }

  /** Throws unless each of these outputs, which lie among the files, is from an earlier run. */
  async checkOverwritten(outputs: readonly Output[], options: ReadOptions, warn: (warning: Warning) => void) {
    if (outputs.length === 0) return;
    const names = new Set([...new Set(await this.#headers(options))].flat());
    for (const output of outputs) await refuseUnlessEarlier(output, names);
    const facts = { why: 'that the job writes', files: outputs.map(({ path }) => path) };
    warn(warningOf('FILES_SKIPPED', facts, filesSkipped));
  }

  /** As one file that has no bytes of its own. */
  asFile(): OpenFile {
    const { formatName, format, input } = this.first;
    const whole: OpenInput = {
      name: this.name,
      repeatable: true,
      head: input.head,
      size: this.files.reduce((sum, { size }) => sum + size, 0),
      position: () => this.#position(),
      chunks() {
        throw new Error('Many files are read one by one.');
      },
      close: async () => {},
    };
    return {
      input: whole,
      formatName,
      format: { write: format.write, read: (request) => this.#read(request) },
    };
  }

  /** Where a row of the table is from. With no number, the last that was read. */
  placeOf(row = Infinity): { file: string; row: number } {
    const at = this.#starts.findLastIndex((start) => start <= row);
    return { file: this.files[at].path, row: row - this.#starts[at] };
  }

  async *#read(request: ReadRequest): AsyncGenerator<ReadBatch> {
    const { files } = this;
    const keys = files.map(({ path }) => keysOf(path, this.depth));
    const headers = await this.#headers(request.options);
    const names = [...new Set([...[...new Set(headers)].flat(), ...this.keyNames])];
    const [demands, wanted] = [request.demands?.(names), request.wanted?.(names)];
    const { warn, finish } = rationed(request.warn);
    const requestFor = (own: readonly string[]): Request => ({
      ...request,
      options: optionsFor(request.options, own, names),
      demands: demands && (() => new Map([...demands].filter(([name]) => own.includes(name)))),
      wanted: wanted && (() => wanted),
      changedMarks: undefined,
      warn,
    });
    const look = (changedMarks: Request['changedMarks']) =>
      this.#look(names, headers, keys, (own) => ({ ...requestFor(own), changedMarks }));
    let seen = await look(request.changedMarks);
    // The table will have decimal commas, so which columns are wholly numbers now matters.
    if (seen.table.mixesMarks) seen = await look(['.', ...(request.changedMarks ?? [])]);
    const { table, folders, held } = seen;
    table.settle(this.name, warn);

    const starts: number[] = (this.#starts = []);
    let [rows, bytes] = [0, 0];
    for (const [i, { path, size }] of files.entries()) {
      starts.push(rows);
      const before = bytes;
      const opened = (input: OpenInput) =>
        (this.#position = () => before + (size * input.position()) / (input.size ?? size));
      for await (const batch of held[i] ?? this.#batches(i, requestFor(headers[i]), opened)) {
        const doubt = rows === starts[i] && folders?.disagreement(batch, i, path);
        if (doubt) warn(doubt);
        rows += rowsRead(batch);
        if (rowsRead(batch) > 0 || (rows === 0 && i === files.length - 1))
          yield table.convert(folders?.addTo(batch, i) ?? batch, path);
      }
      bytes += size;
    }
    finish();
  }

  /** Shows a table the start of each file, or all of it if the request is for the whole, which is then `held`. */
  async #look(
    names: readonly string[],
    headers: readonly (readonly string[])[],
    keys: readonly (readonly Key[])[],
    requestFor: (names: readonly string[]) => Request,
  ) {
    const paths = this.files.map(({ path }) => path);
    const folders = await KeyColumns.read(paths, keys, requestFor);
    const { whole, keepText, ...request } = requestFor(names);
    const [demands, wanted] = [request.demands?.(names), request.wanted?.(names)];
    const storage = storageOf(this.first.formatName);
    const isUsed = (name: string) => !wanted || wanted.has(name) || Boolean(demands?.has(name));
    const keepsText = (name: string) => Boolean(keepText) && storage === 'json' && !demands?.has(name);
    const table = new SharedTable(
      names.map((name) => new SharedColumn(name, storage, keepsText(name))),
      isUsed,
    );

    const held: ReadBatch[][] = [];
    // Parquet tells its types without decoding a value.
    const decoded = whole || this.first.formatName !== 'parquet';
    for (const [i, path] of paths.entries()) {
      const start = async (only: readonly string[]) => {
        const brief = { warn: quiet, transient: false, ...(!decoded && { wanted: () => new Set(only) }) };
        const seen: ReadBatch[] = [];
        for await (const batch of this.#batches(i, { ...requestFor(headers[i]), ...(!whole && brief) }))
          if (seen.push(batch) && !whole) break;
        return seen;
      };
      let seen = await start([]);
      // But not the order of its categories.
      const ordered = seen[0].fields.filter(({ name, type }) => findType(type, isOrdered) && isUsed(name));
      if (!decoded && ordered.length > 0) seen = await start(ordered.map(({ name }) => name));
      table.see(
        seen.map((batch) => folders?.addTo(batch, i) ?? batch),
        path,
        decoded,
      );
      if (whole) held.push(seen);
    }
    return { table, folders, held };
  }

  async *#batches(index: number, request: Request, opened?: (input: OpenInput) => void) {
    const { path } = this.files[index];
    const { input, formatName, format } = await openFile(
      path,
      withoutKeyOptions(request.options, this.keyNames),
    );
    try {
      if (formatName !== this.first.formatName) {
        const first = { file: this.files[0].path, format: this.first.formatName };
        throw dataError('WRONG_FORMAT', { file: path, format: formatName, first }, twoFormats);
      }
      opened?.(input);
      yield* format.read({ ...request, input });
    } finally {
      await input.close();
    }
  }

  /** Files with the same names share one list. */
  async #headers(options: ReadOptions): Promise<(readonly string[])[]> {
    const known = new Map<string, readonly string[]>();
    const headers: (readonly string[])[] = [];
    for (const [i, { path }] of this.files.entries()) {
      const header = await headerOf((request) => this.#batches(i, request), options);
      const key = JSON.stringify(header);
      if (!known.has(key)) {
        refuseRepeats(header, `Files are matched by column name, and ${path} has two called`);
        known.set(key, header);
      }
      headers.push(known.get(key)!);
    }
    return headers;
  }
}
