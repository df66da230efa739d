import { Data, DataType } from 'apache-arrow';
import { grown, Validity, type Builder } from './builder.js';
import { misfit } from './faults.js';
import { halvesOf, TWO_32 } from './halves.js';

export function fixedData(type: DataType, values: unknown, validity: Validity, length: number): Data {
  const { nullCount, nullBitmap } = validity.finish(length);
  return new Data(type, 0, length, nullCount, [undefined, values, nullBitmap]);
}

/**
 * What to store for a value. Where storing it would change it, advice on what to do instead; and
 * nothing for a value of another type altogether. A 64-bit integer can be given as a number, if that is exact.
 */
export type Encode = (value: unknown) => number | bigint | string | undefined;

interface Slots {
  readonly length: number;
  [index: number]: number | bigint;
  set(source: never): void;
  subarray(start: number, end: number): Slots;
}

const halvesIfWide = (slots: Slots) =>
  slots instanceof BigInt64Array || slots instanceof BigUint64Array ? halvesOf(slots) : undefined;

/** Builds a column whose cells are all of one width. Kernels write decimals to `slots` and `validity` directly. */
export class FixedBuilder implements Builder {
  readonly validity = new Validity();
  readonly #encode: Encode;
  /** Only a decimal takes several slots: 32 bits each, lowest first. */
  readonly #stride: number;
  slots: Slots;
  /** Present where the slots are 64-bit integers. */
  #halves: Int32Array | undefined;

  constructor(
    readonly type: DataType,
    capacity: number,
    encode: Encode,
  ) {
    this.#encode = encode;
    this.#stride = DataType.isDecimal(type) ? type.bitWidth / 32 : 1;
    this.slots = new (type.ArrayType as new (length: number) => Slots)(capacity * this.#stride);
    this.#halves = halvesIfWide(this.slots);
  }

  set(i: number, value: unknown): void {
    const stride = this.#stride;
    if ((i + 1) * stride > this.slots.length)
      this.#halves = halvesIfWide((this.slots = grown(this.slots, (i + 1) * stride)));
    if (value == null) return this.validity.setNull(i);
    const encoded = this.#encode(value);
    if (encoded === undefined || typeof encoded === 'string') throw misfit(value, this.type, encoded);
    if (this.#halves && typeof encoded === 'number') {
      this.#halves[2 * i] = encoded;
      this.#halves[2 * i + 1] = Math.floor(encoded / TWO_32);
    } else if (typeof encoded === 'bigint' && this.slots instanceof Uint32Array) {
      for (let k = 0; k < stride; k++)
        this.slots[i * stride + k] = Number(BigInt.asUintN(32, encoded >> BigInt(32 * k)));
    } else {
      this.slots[i] = encoded;
    }
    this.validity.setValid(i);
  }

  finish(length: number): Data {
    return fixedData(this.type, this.slots.subarray(0, length * this.#stride), this.validity, length);
  }
}
