/** Parquet's mix of run-length encoding and bit packing, for dictionary keys and for which rows are null. */

/** A shorter run of one value takes less room packed. */
const LEAST_RUN = 24;

export const mostRunBytes = (count: number): number => 3 * count + 32;

export const MOST_KEY_BITS = 24;
export type Keys = Uint16Array | Uint32Array;

/** Writes values of `width` bits at `at`, and gives where they end. */
export function writeRuns(values: Keys, width: number, out: Uint8Array, at: number): number {
  const { length } = values;
  let packedFrom = 0;
  // Values are packed eight at a time, so a run can begin only after a whole eight.
  for (let i = 0; i < length;) {
    const value = values[i];
    let end = i + 1;
    while (end < length && values[end] === value) end++;
    if (end - i < LEAST_RUN) {
      i += 8;
      continue;
    }
    at = writeRepeated(value, end - i, width, out, pack(values, packedFrom, i, width, out, at));
    i = packedFrom = end;
  }
  return pack(values, packedFrom, length, width, out, at);
}

/** The same for one value, `count` times. */
export function writeRepeated(
  value: number,
  count: number,
  width: number,
  out: Uint8Array,
  at: number,
): number {
  at = writeHeader(count << 1, out, at);
  for (let shift = 0; shift < width; shift += 8) out[at++] = value >> shift;
  return at;
}

function pack(values: Keys, from: number, to: number, width: number, out: Uint8Array, at: number): number {
  if (from === to) return at;
  const eights = (to - from + 7) >> 3;
  at = writeHeader((eights << 1) | 1, out, at);
  const end = at + eights * width;
  let held = 0;
  let bits = 0;
  for (let i = from; i < to; i++) {
    held |= values[i] << bits;
    for (bits += width; bits >= 8; bits -= 8, held >>= 8) out[at++] = held;
  }
  for (; at < end; held = 0) out[at++] = held;
  return end;
}

function writeHeader(value: number, out: Uint8Array, at: number): number {
  for (; value >= 0x80; value >>>= 7) out[at++] = value | 0x80;
  out[at++] = value;
  return at;
}
