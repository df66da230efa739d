import type { Data, Field } from 'apache-arrow';
import { readParquet, wasmMemory, type RecordBatch } from 'parquet-wasm';
import type { Batch } from '../../columns/batch.js';
import { decodeStream } from '../arrow/decode-ipc.js';
import { Refusal } from '../arrow/unreadable.js';
import { reusedMemory, type allocate } from '../bytes.js';
import { messageOf } from '../file-errors.js';
import type { Seekable } from '../scratch.js';
import { bytesPerRow, decodeFlat } from './decode-flat.js';
import { CHUNK, chunkRange, FILE, fileOf, GROUP, groupsOf, META, ownFooter } from './footer.js';
import { HEADER_BYTES, pageRuns } from './pages.js';
import { largeGroup, readingAhead, readRanges } from './read-ranges.js';
import { reservedMemory } from './reserved-memory.js';
import { chunksOf, columnsOf, readAs, type Column } from './schema.js';
import type { Struct } from './thrift.js';

const BATCH_ROWS = 1 << 16;

/** Wanted columns up to this size are decoded at once, as one batch, and larger ones a few pages at a time. */
const GROUP_BYTES = 16 << 20;
const GROUP_ROWS = 1 << 18;
/** So much of a large row group is read at once, shared among its columns. */
const AHEAD_BYTES = 32 << 20;

/** Some columns of a file, and the fields to decode them as. */
export interface Part {
  readonly footer: Struct;
  readonly columns: readonly Column[];
  readonly fields: readonly Field[];
  /** The row groups, with just their chunks. */
  readonly groups: readonly Struct[];
  /** For the flat columns, once decoded. */
  readonly output?: typeof allocate;
}

export function partOf(footer: Struct, columns: readonly Column[], fields: readonly Field[]): Part {
  const groups = groupsOf(footer).map((group) =>
    group.with(GROUP.chunks, chunksOf(group, columns)).without(GROUP.sorting),
  );
  return { footer, columns, fields, groups };
}

/** The same part, for a caller that will hold all of its batches. */
export function heldWhole(part: Part): Part {
  const rows = part.groups.reduce((sum, group) => sum + group.number(GROUP.rows), 0);
  const width = part.columns.reduce((sum, column, i) => sum + bytesPerRow(column, part.fields[i]), 0);
  return { ...part, output: reservedMemory(rows * width) };
}

const bytesOf = (group: Struct) =>
  group.structs(GROUP.chunks).reduce((sum, chunk) => sum + chunk.struct(CHUNK.meta).number(META.bytes), 0);

export const isSmall = (group: Struct): boolean =>
  group.number(GROUP.rows) <= GROUP_ROWS && bytesOf(group) <= GROUP_BYTES;

/** A row group's chunks, end to end. */
export const readGroup = (file: Seekable, { columns }: Part, group: Struct, memory?: typeof allocate) =>
  readRanges(file, columns, group.structs(GROUP.chunks).map(chunkRange), memory);

function requireRows(seen: number, rows: number): void {
  if (seen !== rows) throw new Error(`a row group of ${rows} rows holds ${seen}`);
}

export async function* decodePart(file: Seekable, part: Part): AsyncGenerator<Batch> {
  const memory = reusedMemory();
  for (const group of part.groups) {
    const rows = group.number(GROUP.rows);
    const batches = isSmall(group)
      ? [await decodeGroup(part, group, await readGroup(file, part, group, memory))]
      : readByPages(file, part, group, memory);
    let seen = 0;
    for await (const batch of batches) {
      seen += batch.length;
      yield batch;
    }
    requireRows(seen, rows);
  }
}

const bareRows = (length: number): Batch => ({ fields: [], length, columns: [] });

/** Each column's share of some items, of which there is one for each chunk. */
function byColumn<T>(columns: readonly Column[], items: readonly T[]): T[][] {
  let at = 0;
  return columns.map(({ chunkCount }) => items.slice(at, (at += chunkCount)));
}

export async function decodeGroup(part: Part, group: Struct, bytes: Uint8Array): Promise<Batch> {
  const { footer, columns, fields } = part;
  const rows = group.number(GROUP.rows);
  let at = 0;
  const cut = (chunk: Struct) => bytes.subarray(at, (at += chunkRange(chunk).size));
  const chunks = byColumn(columns, group.structs(GROUP.chunks));
  const pages = chunks.map((own) => own.map(cut));
  const flats: (Data | undefined)[] = [];
  for (const [i, column] of columns.entries())
    flats.push(await decodeFlat(column, fields[i], chunks[i][0], pages[i][0], rows, part.output));

  const left = <T>(items: readonly T[]) => items.filter((_, i) => !flats[i]);
  let others: Data[] = [];
  if (left(columns).length > 0) {
    const narrow = readAs(footer, left(columns), left(fields));
    const file = fileOf(narrow, group.with(GROUP.chunks, left(chunks).flat()), left(pages).flat());
    const batches = [...decode(file, rows)];
    requireRows(
      batches.reduce((sum, { length }) => sum + length, 0),
      rows,
    );
    others = [...batches[0].columns];
  }
  return { fields, length: rows, columns: flats.map((data) => data ?? others.shift()!) };
}

/** The decoder has 4 GiB for its input, the columns and a copy of them. Out of memory, it only says "unreachable". */
const CROWDED_BYTES = 2 ** 29;

/** Tells a file that is past the decoder's limits from one that is damaged. */
function explained(error: unknown, file: Uint8Array): unknown {
  const [footer, message] = [ownFooter(file), messageOf(error)];
  const used = Math.max(wasmMemory().buffer.byteLength, bytesOf(footer.structs(FILE.groups)[0]));
  const trapped = error instanceof Error && error.name === 'RuntimeError';
  if (/(index|offset) overflow/i.test(message) || (trapped && used > CROWDED_BYTES))
    return largeGroup(columnsOf(footer));
  const missing = /^NYI: (.*?)\.?$/.exec(message)?.[1];
  return missing
    ? new Refusal('UNSUPPORTED_FORMAT', `it uses a part of Parquet that is not supported (${missing})`)
    : error;
}

/** Batches leave the decoder's memory one at a time, as they are asked for. */
function* decode(file: Uint8Array, batchSize: number): Generator<Batch> {
  let pending: RecordBatch[] = [];
  try {
    const table = readParquet(file, { batchSize });
    pending = table.recordBatches();
    table.free();
    for (let next; (next = pending.shift());) yield* decodeStream(next.intoIPCStream());
  } catch (error) {
    throw explained(error, file);
  } finally {
    for (const batch of pending) batch.free();
  }
}

/** Pages end at different rows in each column, so a batch runs to the nearest of those ends. */
async function* readByPages(
  file: Seekable,
  { footer, columns, fields, output }: Part,
  group: Struct,
  memory: typeof allocate,
) {
  if (columns.length === 0) {
    for (let left = group.number(GROUP.rows); left > 0; left -= BATCH_ROWS)
      yield bareRows(Math.min(left, BATCH_ROWS));
    return;
  }
  const chunks = byColumn(columns, group.structs(GROUP.chunks));
  const ranges = chunks.map((own) => own.map(chunkRange));
  const share = Math.min(1, AHEAD_BYTES / ranges.flat().reduce((sum, { size }) => sum + size, 0));
  const files = ranges.map(([first], i) =>
    columns[i].flat
      ? readingAhead(file, { ...first, size: Math.ceil(share * first.size) + HEADER_BYTES })
      : file,
  );
  const sources = columns.map(async function* (column, i): AsyncGenerator<Data, undefined> {
    const whole = { rows: group.number(GROUP.rows), chunks: chunks[i], ranges: ranges[i] };
    for await (const run of column.flat ? pageRuns(files[i], chunks[i][0]) : [whole]) {
      const bytes = await readRanges(files[i], [column], run.ranges, memory);
      const flat = await decodeFlat(column, fields[i], run.chunks[0], bytes, run.rows, output);
      if (flat) {
        yield flat;
        continue;
      }
      const alone = readAs(footer, [column], [fields[i]]);
      const small = fileOf(alone, group.with(GROUP.rows, run.rows).with(GROUP.chunks, run.chunks), [bytes]);
      for (const batch of decode(small, BATCH_ROWS)) yield batch.columns[0];
    }
  });
  const held: (Data | undefined)[] = sources.map(() => undefined);
  try {
    for (;;) {
      for (const [i, source] of sources.entries())
        if (!held[i]?.length) held[i] = (await source.next()).value;
      const ready = held.filter((data) => data !== undefined);
      if (ready.length === 0) return;
      if (ready.length < held.length) throw new Error('the columns of a row group differ in length');
      const length = ready.reduce((least, data) => Math.min(least, data.length), BATCH_ROWS);
      yield { fields, length, columns: ready.map((data) => data.slice(0, length)) };
      ready.forEach((data, i) => (held[i] = data.slice(length, data.length - length)));
    }
  } finally {
    for (const source of sources) await source.return(undefined);
  }
}
