import type { Data } from 'apache-arrow';
import { isView, offsetsOf } from './offsets.js';
import type { Reader } from './reader.js';

interface Seen {
  readonly start: number;
  readonly size: number;
  readonly value: unknown;
}

/** For a text column of few distinct values: a cell with the bytes of an earlier one is not decoded again. */
export function repeatedTextReader(data: Data, reader: Reader): Reader {
  if (isView(data.type)) return reader;
  const bytes: Uint8Array = data.values;
  const offsets = offsetsOf(data);
  const byHash = new Map<number, Seen>();
  return {
    get(i) {
      const start = offsets[i];
      const size = offsets[i + 1] - start;
      let hash = 0;
      // 30 bits, so that V8 keeps it as a small integer.
      for (let k = 0; k < size; k++) hash = (Math.imul(hash, 257) + bytes[start + k]) & 0x3fffffff;
      const seen = byHash.get(hash);
      if (seen?.size === size) {
        let k = 0;
        while (k < size && bytes[start + k] === bytes[seen.start + k]) k++;
        if (k === size) return seen.value;
      }
      const value = reader.get(i);
      byHash.set(hash, { start, size, value });
      return value;
    },
  };
}
