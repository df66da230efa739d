/** The values of a flat column in Parquet's PLAIN encoding, from which its pages and statistics are made. */
import { DataType, DateUnit, Precision, type Data } from 'apache-arrow';
import { isSet, validityOf } from '../../columns/bitmap.js';
import { asView, reusedMemory } from '../bytes.js';

/** Physical types, as parquet.thrift numbers them. */
export enum Physical {
  Int32 = 1,
  Int64 = 2,
  Float = 4,
  Double = 5,
  Bytes = 6,
  Fixed = 7,
}

export interface Plain {
  readonly physical: Physical;
  /** How many values there are. Nulls have none. */
  readonly count: number;
  /** Aligned to 8 bytes. */
  readonly bytes: Uint8Array;
  /** For `Bytes`: where each value begins, with its length, and where the last ends. */
  readonly starts?: Int32Array;
}

export const LENGTH_BYTES = 4;

/** For the types whose values Parquet stores as Arrow does, and orders as signed numbers or as bytes. */
export function physicalOf(type: DataType): Physical | undefined {
  if (DataType.isUtf8(type)) return Physical.Bytes;
  if (DataType.isFloat(type)) return type.precision === Precision.DOUBLE ? Physical.Double : undefined;
  if (DataType.isDate(type)) return type.unit === DateUnit.DAY ? Physical.Int32 : undefined;
  if (DataType.isTimestamp(type)) return Physical.Int64;
  if (!DataType.isInt(type) || !type.isSigned || type.bitWidth < 32) return undefined;
  return type.bitWidth === 32 ? Physical.Int32 : Physical.Int64;
}

export const widthOf = (physical: Physical): number => (physical === Physical.Int32 ? 4 : 8);

export function startOf({ physical, starts }: Plain, index: number): number {
  return starts ? starts[index] : index * widthOf(physical);
}

export const wordsOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Int32Array =>
  new Int32Array(buffer, byteOffset, byteLength >> 2);

const [valueMemory, startMemory, levelMemory] = [reusedMemory(), reusedMemory(), reusedMemory()];

/** 1 for each row that has a value, or nothing if all do. Good until the next call. */
export function levelsOf(chunks: readonly Data[], rows: number): Uint16Array | undefined {
  if (chunks.every(({ nullCount, dictionary }) => nullCount === 0 && !dictionary?.nullCount))
    return undefined;
  const levels = new Uint16Array(levelMemory(2 * rows).buffer, 0, rows).fill(1);
  let row = 0;
  for (const chunk of chunks) {
    const { length } = chunk;
    const validity = validityOf(chunk);
    if (validity) for (let i = 0; i < length; i++) levels[row + i] = (validity[i >> 3] >> (i & 7)) & 1;
    row += length;
  }
  return levels;
}

/** Good until the next call. */
export function plainOf(physical: Physical, chunks: readonly Data[], rows: number): Plain {
  if (physical === Physical.Bytes) return plainText(chunks, rows);
  const step = widthOf(physical) / 4;
  const bytes = valueMemory(rows * step * 4);
  const out = wordsOf(bytes);
  let at = 0;
  for (const chunk of chunks) {
    const words = wordsOf(chunk.values).subarray(0, chunk.length * step);
    const validity = validityOf(chunk);
    if (validity) at = copyValid(words, step, validity, out, at);
    else out.set(words, (at += words.length) - words.length);
  }
  return { physical, count: at / step, bytes: bytes.subarray(0, at * 4) };
}

function copyValid(
  words: Int32Array,
  step: number,
  validity: Uint8Array,
  out: Int32Array,
  at: number,
): number {
  for (let i = 0; i < words.length; i++) if (isSet(validity, i >> (step - 1))) out[at++] = words[i];
  return at;
}

function plainText(chunks: readonly Data[], rows: number): Plain {
  const size = chunks.reduce(
    (sum, { valueOffsets, length }) => sum + valueOffsets[length] - valueOffsets[0],
    0,
  );
  const bytes = valueMemory(size + rows * LENGTH_BYTES);
  const starts = wordsOf(startMemory(4 * (rows + 1)));
  starts[0] = 0;
  const count = chunks.reduce((done, chunk) => appendText(chunk, bytes, starts, done), 0);
  return { physical: Physical.Bytes, count, bytes: bytes.subarray(0, starts[count]), starts };
}

/** A call to `set` costs about as much as moving this many bytes one word at a time. */
const LONG_TEXT = 128;

function appendText(chunk: Data, bytes: Uint8Array, starts: Int32Array, count: number): number {
  const { length } = chunk;
  const values: Uint8Array = chunk.values;
  const offsets: Int32Array = chunk.valueOffsets;
  const [source, target, validity] = [asView(values), asView(bytes), validityOf(chunk)];
  let at = starts[count];
  for (let row = 0; row < length; row++) {
    if (validity && !isSet(validity, row)) continue;
    let from = offsets[row];
    const end = offsets[row + 1];
    target.setInt32(at, end - from, true);
    at += LENGTH_BYTES;
    if (end - from >= LONG_TEXT) {
      bytes.set(values.subarray(from, end), at);
      at += end - from;
    } else {
      for (; from + 4 <= end; from += 4, at += 4) target.setInt32(at, source.getInt32(from, true), true);
      while (from < end) bytes[at++] = values[from++];
    }
    starts[++count] = at;
  }
  return count;
}
