import { byteCount, indicesOf, isSet, rebaseBits } from '../../columns/bitmap.js';
import { isDecimal } from '../../columns/exact-decimal.js';
import { CellFault } from '../../columns/faults.js';
import { isView, offsetsOf } from '../../columns/offsets.js';
import { placesOf } from '../body/places.js';
import type { OpenFeed } from '../kernel.js';
import type { CellForm } from './cell-forms.js';
import { TextCoder } from './text-coder.js';
import type { Vocabulary } from './vocabulary.js';

/** Puts a block of one column into the kernel's memory. False if the block must take the loop. */
export type Loader = (row: number, rows: number) => boolean;

const coders = new WeakMap<Vocabulary, TextCoder>();

/** A value as the double that stands for it in a kernel. A Decimal that has none is infinite, and so doubted. */
export function asDouble(value: unknown, { codes }: Vocabulary): number {
  if (typeof value === 'number') return value;
  if (typeof value === 'string') return codes.get(value) ?? 0;
  return isDecimal(value) && placesOf(value) === undefined ? Infinity : Number(value);
}

/** For a load that cannot fail, or that fails by a fault of a cell, which is the loop's to report. */
function loader(load: (row: number, rows: number) => void): Loader {
  return (row, rows) => {
    try {
      load(row, rows);
      return true;
    } catch (error) {
      if (error instanceof CellFault) return false;
      throw error;
    }
  };
}

/** `entries` holds NaN for each that is not read yet. `read` gives NaN for a null. */
function gather(
  indices: ArrayLike<number>,
  entries: Float64Array,
  read: (row: number) => number,
  row: number,
  out: Float64Array,
) {
  for (let i = 0; i < out.length; i++) {
    const index = indices[row + i];
    const known = index >= 0 && index < entries.length ? entries[index] : NaN;
    out[i] = known === known ? known : (entries[index] = read(row + i));
  }
}

/** @param target The column's place in the kernel's memory. */
export function loaderOf(
  { data, reader, validity }: OpenFeed,
  form: CellForm,
  vocabulary: Vocabulary,
  target: Uint8Array,
): Loader {
  const { buffer, byteOffset } = target;
  const doubles = (rows: number) => new Float64Array(buffer, byteOffset, rows);
  const read = (row: number) =>
    validity && !isSet(validity, row) ? NaN : asDouble(reader.get(row), vocabulary);
  const { values } = data;
  switch (form.via) {
    case 'bits':
      return loader((row, rows) =>
        target.set(rebaseBits(values, data.offset + row, rows).subarray(0, byteCount(rows))),
      );
    case 'numbers':
      return loader((row, rows) => doubles(rows).set(values.subarray(row, row + rows)));
    case 'integers':
      return loader((row, rows) =>
        target.set(new Uint8Array(values.buffer, values.byteOffset + row * form.bytes, rows * form.bytes)),
      );
    case 'text': {
      if (!coders.has(vocabulary)) coders.set(vocabulary, new TextCoder(vocabulary));
      const coder = coders.get(vocabulary)!;
      const codes = (rows: number) => new Int32Array(buffer, byteOffset, rows);
      if (isView(data.type)) return (row, rows) => coder.views(data, validity, row, codes(rows));
      const offsets = offsetsOf(data);
      return (row, rows) => coder.plain(values, offsets, row, codes(rows));
    }
    case 'dictionary': {
      const [indices, entries] = [
        indicesOf(data),
        new Float64Array(Math.min(data.dictionary!.length, 4 * data.length)).fill(NaN),
      ];
      return loader((row, rows) => gather(indices, entries, read, row, doubles(rows)));
    }
    case 'reader':
      return loader((row, rows) => {
        const out = doubles(rows);
        for (let i = 0; i < rows; i++) out[i] = read(row + i);
      });
  }
}
