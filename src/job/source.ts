import { Field, Null } from 'apache-arrow';
import { slicesOf, type Batch } from '../columns/batch.js';
import { usageError } from '../errors/errors.js';
import { addPostscript } from '../errors/from-facts.js';
import { checkOptions, isObject } from '../errors/option-rules.js';
import { columnIndex } from '../frame/pick-columns.js';
import { warnOnConsole } from '../frame/warner.js';
import { READ_OPTIONS, pathText } from '../io/check-options.js';
import type { FormatName, ReadOptions } from '../io/file-options.js';
import type { FileFormat, PieceReader, ReadBatch, ReadRequest } from '../io/format.js';
import type { OpenInput } from '../io/input.js';
import { onDisk } from '../io/scratch.js';
import { chooseColumns } from './choose-columns.js';
import { depthOfFolder, keysOf, sharedDepth, withUnreadKeys, type Key } from './many/folder-keys.js';
import { isOneFile, isOneFolder, listFiles, type Output } from './many/list-files.js';
import type { ManyFiles } from './many/many-files.js';
import { openFile, type OpenFile } from './open-file.js';
import { rowOfError } from './row-errors.js';

/** What a caller tells a reader about how the batches will be used. */
export interface Needs extends Pick<
  ReadRequest,
  | 'demands'
  | 'wanted'
  | 'isKey'
  | 'keepText'
  | 'changedMarks'
  | 'keepDigits'
  | 'whole'
  | 'transient'
  | 'rejects'
> {
  /** The output takes the columns that are not computed from the input file itself, so their values are not wanted. */
  readonly copied?: boolean;
}

/** A file, a folder, a pattern or `-`, or several of the first three. */
export type Paths = string | URL | readonly (string | URL)[];

/**
 * What to read. With `outputs`: what the job writes, which is never read as one of many files. A bare path
 * tells no columns, so a file of that name among the inputs is never taken for an earlier output.
 */
export type Place = Paths | { readonly paths: Paths; readonly outputs: readonly (string | Output)[] };

/** What becomes of a batch between its reader and the job, on whichever thread decodes it. */
export interface Finish {
  readonly columns?: readonly string[];
  /** The `key=value` folders that are no columns. */
  readonly keys: readonly Key[];
}

export function finished(batch: ReadBatch, { columns, keys }: Finish): ReadBatch {
  const chosen = columns ? chooseColumns(batch, 'select', columns) : batch;
  return keys.length > 0 ? { ...chosen, fields: withUnreadKeys(chosen.fields, keys) } : chosen;
}

/** An open input of one file or many, with the format that reads it. */
export class Source {
  readonly input: OpenInput;
  readonly formatName: FormatName;
  readonly format: FileFormat;

  private constructor(
    file: OpenFile,
    readonly options: ReadOptions,
    readonly finish: Finish,
    readonly many?: ManyFiles,
  ) {
    ({ input: this.input, formatName: this.formatName, format: this.format } = file);
  }

  /** Opens a place for as long as `use` runs. */
  static async with<T>(place: Place, options: ReadOptions, use: (source: Source) => Promise<T>) {
    const source = await Source.open(place, options);
    return use(source).finally(() => source.input.close());
  }

  /** The caller closes `input`. */
  static async open(place: Place, options: ReadOptions): Promise<Source> {
    checkOptions('read', options, READ_OPTIONS);
    const { paths: given, outputs } =
      isObject(place) && 'paths' in place ? place : { paths: place, outputs: [] };
    const paths = [given].flat().map(pathText);
    if (paths.length === 0) throw usageError('The list of paths is empty. Name at least one file.');
    const { columns, onWarning = warnOnConsole } = options;
    if (isOneFile(paths)) {
      const keys = paths[0] === '-' ? [] : keysOf(paths[0]);
      return new Source(await openFile(paths[0], options), options, { columns, keys });
    }
    const written = outputs.map((path) => (typeof path === 'string' ? { path, adds: [] } : path));
    const { files, overwritten } = await listFiles(paths, written, onWarning);
    const depth = isOneFolder(paths) ? depthOfFolder(paths[0]) : sharedDepth(files.map(({ path }) => path));
    const { ManyFiles } = await import('./many/many-files.js');
    const many = await ManyFiles.open(nameOfPaths(paths), files, depth, options);
    await many.checkOverwritten(overwritten, options, onWarning);
    return new Source(many.asFile(), options, { columns, keys: keysOf(files[0].path, 0, depth) }, many);
  }

  /** The same source, able to be read twice: a pipe is copied to disk. Closing the result closes both. */
  async repeatable(): Promise<Source> {
    const { input, formatName, format, options, finish } = this;
    return input.repeatable
      ? this
      : new Source({ input: await onDisk(input), formatName, format }, options, finish);
  }

  /** For fields that were found without `batches`. */
  marked(fields: readonly Field[]): readonly Field[] {
    return withUnreadKeys(fields, this.finish.keys);
  }

  /**
   * Adds to a formula's error which of many files its row is from.
   *
   * @param filtered Its number counts only some rows, but it is among those last read.
   */
  placed(error: unknown, filtered = false): unknown {
    const own = rowOfError(error);
    if (!this.many || own === undefined || Reflect.get(Object(error), 'file')) return error;
    const { file, row } = this.many.placeOf(filtered ? undefined : own);
    addPostscript(error as Error, filtered ? `That row is from ${file}.` : `That is row ${row} of ${file}.`);
    return error;
  }

  /** With the option `columns`, the job sees only those, and whoever decodes must then select them. */
  request(needs: Needs): ReadRequest {
    const { input, options } = this;
    const request = { ...needs, input, options, warn: options.onWarning ?? warnOnConsole };
    const { columns } = options;
    if (!columns) return request;
    const { demands, wanted = (names) => new Set(names) } = needs;
    return {
      ...request,
      demands: demands && ((header) => demands(present(columns, header))),
      wanted: (header) => wanted(present(columns, header)),
    };
  }

  async *batches(needs: Needs): AsyncGenerator<ReadBatch> {
    const all = this.format.read(this.request(needs));
    for await (const batch of needs.whole || this.format.pieces ? all : inSlices(all))
      yield finished(batch, this.finish);
  }

  /** How other threads can decode this input, if they can. */
  async pieces(needs: Needs): Promise<PieceReader | undefined> {
    const { pieces } = this.format;
    return (await pieces?.suits?.(this.request(needs))) === false ? undefined : pieces;
  }
}

/** How messages name an input. */
export function nameOfPaths([first, ...rest]: readonly string[]): string {
  return rest.length > 0 ? `${first} and ${rest.length} more` : first === '-' ? 'standard input' : first;
}

/** A misspelt column is reported as such, ahead of the formula that misses it. */
function present(columns: readonly string[], header: readonly string[]): readonly string[] {
  const known = new Set(header);
  const missing = columns.find((name) => !known.has(name));
  if (missing !== undefined)
    columnIndex(
      header.map((name) => new Field(name, new Null())),
      missing,
    );
  return columns;
}

const SLICE_ROWS = 1 << 16;

/** Cuts large batches, so that what is made from each stays small. */
export async function* inSlices(batches: AsyncIterable<ReadBatch> | Iterable<Batch>, rows = SLICE_ROWS) {
  // What a reader says of rejected rows holds for its own batch alone.
  for await (const batch of batches) yield* 'rejected' in batch ? [batch] : slicesOf(batch, rows);
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}
