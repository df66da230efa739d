/**
 * parquet-wasm decodes and encodes whole files in memory. To stream, we cut a large file into small
 * ones and join small ones into a large one, which takes only moving column chunks and editing footers.
 */
import { asBuffer, hasMagic, joinBytes, reusedMemory } from '../bytes.js';
import { truncated } from '../file-errors.js';
import type { Seekable } from '../scratch.js';
import { readStruct, writeStruct, type Struct } from './thrift.js';

/** Field ids from parquet.thrift. */
export const FILE = { schema: 2, rows: 3, groups: 4, keyValues: 5, columnOrders: 7 } as const;
export const ELEMENT = { type: 1, repetition: 3, name: 4, children: 5 } as const;
export const GROUP = { chunks: 1, bytes: 2, rows: 3, sorting: 4, offset: 5, ordinal: 7 } as const;
export const CHUNK = { path: 1, offset: 2, meta: 3, pageIndexes: [4, 5, 6, 7] } as const;
export const META = {
  values: 5,
  bytes: 6,
  storedBytes: 7,
  dataOffset: 9,
  dictionaryOffset: 11,
  otherOffsets: [10, 14, 15],
} as const;

export const MAGIC = Buffer.from('PAR1');
const TRAILER_BYTES = 8;

export async function readFooter(file: Pick<Seekable, 'size' | 'readAt'>, name: string): Promise<Struct> {
  if (!hasMagic(await file.readAt(0, MAGIC.length), 'PAR1')) throw new Error('it does not begin with PAR1');
  const trailerAt = Math.max(0, file.size - TRAILER_BYTES);
  const trailer = await file.readAt(trailerAt, TRAILER_BYTES);
  if (!hasMagic(trailer, 'PAR1', 4)) throw truncated(name, 'its Parquet footer is missing');
  const size = asBuffer(trailer).readUInt32LE();
  if (size > trailerAt) throw new Error('its footer is larger than the file');
  return readStruct(await file.readAt(trailerAt - size, size)).struct;
}

/** Where a column chunk's pages lie. Some writers store 0 for an offset they do not have. */
export function chunkRange(chunk: Struct): { start: number; size: number } {
  const meta = chunk.struct(CHUNK.meta);
  const offsets = [meta.number(META.dataOffset), meta.number(META.dictionaryOffset)].filter((at) => at > 0);
  return { start: offsets.length > 0 ? Math.min(...offsets) : 0, size: meta.number(META.storedBytes) };
}

/** The row group with its chunks end to end from `position`, and no pointer to anything else. */
export function moveGroup(group: Struct, position: number): Struct {
  let next = position;
  const chunks = group.structs(GROUP.chunks).map((chunk) => {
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
  return group.without(GROUP.ordinal).with(GROUP.offset, position).with(GROUP.chunks, chunks);
}

/** What ends a file that holds these row groups. */
export function encodeFooter(footer: Struct, groups: readonly Struct[]): Uint8Array {
  const rows = groups.reduce((sum, group) => sum + group.number(GROUP.rows), 0);
  const bytes = writeStruct(footer.with(FILE.groups, groups).with(FILE.rows, rows));
  return joinBytes([bytes, new Uint8Array(Uint32Array.of(bytes.length).buffer), MAGIC]);
}

export type Range = ReturnType<typeof chunkRange>;

/** Makes a whole file of one row group, whose chunks are these stretches of the large file end to end. */
export type Cutter = (footer: Struct, group: Struct, ranges: readonly Range[]) => Promise<Uint8Array>;

/** Each small file is good until the next is asked for. */
export function cutterOf(file: Seekable): Cutter {
  const memory = reusedMemory();
  return async (footer, group, ranges) => {
    if (ranges.some(({ start, size }) => size < 0 || start + size > file.size)) {
      throw new Error('a column lies outside the file');
    }
    const ending = encodeFooter(footer, [moveGroup(group, MAGIC.length)]);
    const bytes = memory(ranges.reduce((sum, { size }) => sum + size, MAGIC.length + ending.length));
    bytes.set(MAGIC);
    let at = MAGIC.length;
    for (const { start, size } of ranges) at += await file.readInto(bytes.subarray(at, at + size), start);
    bytes.set(ending, at);
    return bytes;
  };
}
