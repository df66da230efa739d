import { DataType, type Data } from 'apache-arrow';
import type { DataError } from '../errors/errors.js';
import { dataError } from '../errors/from-facts.js';
import type { Reader } from './reader.js';

/** Where each cell of a text, binary, list or map column starts, and the last one ends. */
export function offsetsOf({ type, valueOffsets, length, stride }: Data): ArrayLike<number> {
  if (DataType.isFixedSizeList(type) || DataType.isFixedSizeBinary(type)) {
    return Float64Array.from({ length: length + 1 }, (_, i) => i * stride);
  }
  const offsets: ArrayLike<number | bigint> = valueOffsets;
  return typeof offsets[0] === 'bigint' ? Float64Array.from(offsets, Number) : valueOffsets;
}

export const tooLargeForOffsets = (): DataError =>
  dataError('LIMIT_EXCEEDED', { problem: 'One batch of a column would pass 2 GiB. Use smaller batches.' });

export const isView = (type: DataType): boolean => DataType.isUtf8View(type) || DataType.isBinaryView(type);

const VIEW_BYTES = 16;
export const INLINE_BYTES = 12;

/** The bytes of a text or binary cell, not copied. */
export function bytesReader(data: Data): Reader<Uint8Array> {
  const values: Uint8Array = data.values;
  if (!isView(data.type)) {
    const offsets = offsetsOf(data);
    return { get: (i) => values.subarray(offsets[i], offsets[i + 1]) };
  }
  const views = new DataView(values.buffer, values.byteOffset, values.byteLength);
  return {
    get(i) {
      const at = i * VIEW_BYTES;
      const size = views.getInt32(at, true);
      if (size <= INLINE_BYTES) return values.subarray(at + 4, at + 4 + size);
      const start = views.getInt32(at + 12, true);
      return data.variadicBuffers[views.getInt32(at + 8, true)].subarray(start, start + size);
    },
  };
}
