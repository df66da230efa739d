/**
 * parquet-wasm decodes and encodes whole files in memory. To stream, we cut a large file into small
 * ones and join small ones into a large one, which takes only moving column chunks and editing footers.
 */
import { Refusal } from '../arrow/unreadable.js';
import { asBuffer, hasMagic, joinBytes } from '../bytes.js';
import { truncated } from '../file-errors.js';
import type { Seekable } from '../scratch.js';
import { readStruct, Struct, writeStruct } from './thrift.js';

/** Field ids from parquet.thrift. */
export const FILE = {
  schema: 2,
  rows: 3,
  groups: 4,
  keyValues: 5,
  createdBy: 6,
  columnOrders: 7,
  encryption: 8,
} as const;
export const KEY_VALUE = { key: 1, value: 2 } as const;
export const ELEMENT = {
  type: 1,
  length: 2,
  repetition: 3,
  name: 4,
  children: 5,
  convertedType: 6,
  logicalType: 10,
} as const;
export const GROUP = { chunks: 1, bytes: 2, rows: 3, sorting: 4, offset: 5, storedBytes: 6 } as const;
export const CHUNK = { path: 1, offset: 2, meta: 3, pageIndexes: [4, 5, 6, 7] } as const;
export const META = {
  type: 1,
  encodings: 2,
  path: 3,
  codec: 4,
  values: 5,
  bytes: 6,
  storedBytes: 7,
  dataOffset: 9,
  dictionaryOffset: 11,
  statistics: 12,
  otherStatistics: [13, 16, 17],
  otherOffsets: [10, 14, 15],
} as const;

export const MAGIC = Buffer.from('PAR1');
const TRAILER_BYTES = 8;

async function readFooter(file: Seekable, name: string): Promise<Struct> {
  const head = await file.readAt(0, MAGIC.length);
  if (hasMagic(head, 'PARE')) throw new Refusal('UNSUPPORTED_FORMAT', 'it is encrypted. Decrypt it first');
  if (!hasMagic(head, 'PAR1')) throw new Error('it does not begin with PAR1');
  const trailerAt = Math.max(0, file.size - TRAILER_BYTES);
  const trailer = await file.readAt(trailerAt, TRAILER_BYTES);
  if (!hasMagic(trailer, 'PAR1', 4)) throw truncated(name, 'its Parquet footer is missing');
  const size = asBuffer(trailer).readUInt32LE();
  if (size > trailerAt) throw new Error('its footer is larger than the file');
  return readStruct(await file.readAt(trailerAt - size, size)).struct;
}

/** The footer of a file that we made. It is copied, as a view would keep the pages with it. */
export function ownFooter(file: Uint8Array): Struct {
  const end = file.length - TRAILER_BYTES;
  return readStruct(file.slice(end - asBuffer(file).readUInt32LE(end), end)).struct;
}

const footers = new WeakMap<Seekable, Promise<Struct>>();

/** The footer of an open file, read once however many ask. */
export function footerOf(file: Seekable, name: string): Promise<Struct> {
  if (!footers.has(file)) footers.set(file, readFooter(file, name));
  return footers.get(file)!;
}

/** The row groups that have rows. */
export function groupsOf(footer: Struct): Struct[] {
  const groups = footer.structs(FILE.groups).filter((group) => group.number(GROUP.rows) > 0);
  const isElsewhere = (group: Struct) => group.structs(GROUP.chunks).some((chunk) => chunk.text(CHUNK.path));
  if (groups.some(isElsewhere))
    throw new Refusal('UNSUPPORTED_FORMAT', 'it only lists data that lies in other files. Read those');
  return groups;
}

/** Where a column chunk's pages lie. Some writers store 0 for an offset they do not have. */
export function chunkRange(chunk: Struct): { start: number; size: number } {
  const meta = chunk.struct(CHUNK.meta);
  const offsets = [meta.number(META.dataOffset), meta.number(META.dictionaryOffset)].filter((at) => at > 0);
  return { start: offsets.length > 0 ? Math.min(...offsets) : 0, size: meta.number(META.storedBytes) };
}

export function requireInside(file: Seekable, ranges: readonly Range[]): void {
  if (ranges.some(({ start, size }) => size < 0 || start + size > file.size)) {
    throw new Error('a column lies outside the file');
  }
}

/** A row group of these chunks, end to end from `position`, with no pointer to anything else. */
export function placeGroup(rows: number, given: readonly Struct[], position: number): Struct {
  let next = position;
  const chunks = given.map((chunk) => {
    const { start, size } = chunkRange(chunk);
    let meta = chunk.struct(CHUNK.meta).without(...META.otherOffsets);
    for (const id of [META.dataOffset, META.dictionaryOffset]) {
      if (meta.number(id) > 0) meta = meta.with(id, meta.number(id) - start + next);
      else meta = id === META.dataOffset ? meta.with(id, next) : meta.without(id);
    }
    next += size;
    return chunk
      .without(...CHUNK.pageIndexes)
      .with(CHUNK.offset, 0)
      .with(CHUNK.meta, meta);
  });
  const bytes = given.reduce((sum, chunk) => sum + chunk.struct(CHUNK.meta).number(META.bytes), 0);
  return new Struct()
    .with(GROUP.chunks, chunks)
    .with(GROUP.bytes, bytes)
    .with(GROUP.rows, rows)
    .with(GROUP.offset, position)
    .with(GROUP.storedBytes, next - position);
}

/** Where the row group after this one begins, or the first. */
export function endOfGroup(placed: Struct | undefined): number {
  return placed ? placed.number(GROUP.offset) + placed.number(GROUP.storedBytes) : MAGIC.length;
}

/** What ends a file that holds these row groups. */
export function encodeFooter(footer: Struct, groups: readonly Struct[]): Uint8Array {
  const rows = groups.reduce((sum, group) => sum + group.number(GROUP.rows), 0);
  const bytes = writeStruct(footer.with(FILE.groups, groups).with(FILE.rows, rows));
  return joinBytes([bytes, new Uint8Array(Uint32Array.of(bytes.length).buffer), MAGIC]);
}

export type Range = ReturnType<typeof chunkRange>;

/** A whole file of one row group, whose chunks are these bytes end to end. */
export function fileOf(footer: Struct, group: Struct, bytes: readonly Uint8Array[]): Uint8Array {
  const placed = placeGroup(group.number(GROUP.rows), group.structs(GROUP.chunks), MAGIC.length);
  return joinBytes([MAGIC, ...bytes, encodeFooter(footer, [placed])]);
}
