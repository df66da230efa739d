import { Data, DataType, DateUnit, Precision, TimeUnit, makeData } from 'apache-arrow';
import type { Bool, Date_, Decimal, Float, Int, Timestamp } from 'apache-arrow';
import { SCALAR_TYPES } from '../../bind/arrow-types.js';
import { newBitmap } from '../bitmap.js';
import { misfit } from '../faults.js';
import { MS_PER_DAY, NANOSECONDS_PER } from '../read/date.js';
import { grown, Validity, type Builder } from './builder.js';

function fixedData(type: DataType, values: unknown, validity: Validity, length: number): Data {
  const { nullCount, nullBitmap } = validity.finish(length);
  return new Data(type, 0, length, nullCount, [undefined, values, nullBitmap]);
}

/** Kernels write to `values` directly. A null is stored as NaN, so a reused buffer shows no stale number. */
export class Float64Builder implements Builder {
  readonly validity = new Validity();

  constructor(public values: Float64Array) {}

  set(i: number, value: unknown): void {
    if (i >= this.values.length) this.values = grown(this.values, i + 1);
    if (typeof value === 'number') {
      this.values[i] = value;
      this.validity.setValid(i);
    } else if (value == null) {
      this.values[i] = NaN;
      this.validity.setNull(i);
    } else {
      throw misfit(value, SCALAR_TYPES.number);
    }
  }

  finish(length: number): Data {
    return fixedData(SCALAR_TYPES.number, this.values.subarray(0, length), this.validity, length);
  }
}

export class BoolBuilder implements Builder {
  readonly validity = new Validity();
  bits: Uint8Array;

  constructor(
    readonly type: Bool,
    capacity: number,
  ) {
    this.bits = newBitmap(capacity);
  }

  set(i: number, value: unknown): void {
    if (i >> 3 >= this.bits.length) this.bits = grown(this.bits, (i >> 3) + 8);
    if (value == null) return this.validity.setNull(i);
    if (typeof value !== 'boolean') throw misfit(value, this.type);
    this.bits[i >> 3] = (this.bits[i >> 3] & ~(1 << (i & 7))) | (Number(value) << (i & 7));
    this.validity.setValid(i);
  }

  finish(length: number): Data {
    return makeData({ type: this.type, data: this.bits, ...this.validity.finish(length) });
  }
}

/** What to store for a value, or nothing if storing it would change it. */
type Encode = (value: unknown) => number | bigint | undefined;

function integerEncoder(bitWidth: number, signed: boolean): Encode {
  const limit = 2 ** (signed ? bitWidth - 1 : bitWidth);
  const lowest = signed ? -limit : 0;
  return (value) => {
    if (typeof value !== 'bigint' && !Number.isSafeInteger(value)) return undefined;
    const integer = value as number | bigint;
    if (integer < lowest || integer >= limit) return undefined;
    return bitWidth === 64 ? BigInt(integer) : Number(integer);
  };
}

/** Rounding is what asking for Float32 means. Overflow is not. */
const encodeFloat32: Encode = (value) =>
  typeof value === 'number' && Number.isFinite(Math.fround(value)) === Number.isFinite(value)
    ? value
    : undefined;

function dateEncoder(type: Date_ | Timestamp): Encode {
  const inDays = DataType.isDate(type) && type.unit === DateUnit.DAY;
  const unit = DataType.isDate(type) ? TimeUnit.MILLISECOND : type.unit;
  const step = DataType.isDate(type) ? MS_PER_DAY : unit === TimeUnit.SECOND ? 1000 : 1;
  const int64 = integerEncoder(64, true);
  return (value) => {
    const time = value instanceof Date ? value.getTime() : NaN;
    if (time % step !== 0) return undefined;
    if (inDays) return time / MS_PER_DAY;
    return unit === TimeUnit.MILLISECOND
      ? BigInt(time)
      : int64((BigInt(time) * 1_000_000n) / NANOSECONDS_PER[unit]);
  };
}

/** Works from a number's shortest text, so that 0.1 is one tenth. */
function decimalEncoder({ scale, precision }: Decimal): Encode {
  const limit = 10n ** BigInt(precision);
  return (value) => {
    if (typeof value !== 'bigint' && !Number.isFinite(value)) return undefined;
    const [mantissa, exponent = '0'] = String(value).split('e');
    const [whole, fraction = ''] = mantissa.split('.');
    const [digits, shift] = [BigInt(whole + fraction), scale + Number(exponent) - fraction.length];
    const power = 10n ** BigInt(Math.abs(shift));
    if (shift < 0 && digits % power !== 0n) return undefined;
    const unscaled = shift < 0 ? digits / power : digits * power;
    return unscaled > -limit && unscaled < limit ? unscaled : undefined;
  };
}

type FixedType = Int | Float | Decimal | Date_ | Timestamp;

function encoderFor(type: FixedType): Encode {
  if (DataType.isInt(type)) return integerEncoder(type.bitWidth, type.isSigned);
  if (DataType.isFloat(type)) return encodeFloat32;
  return DataType.isDecimal(type) ? decimalEncoder(type) : dateEncoder(type);
}

interface Slots {
  readonly length: number;
  [index: number]: number | bigint;
  set(source: never): void;
  subarray(start: number, end: number): Slots;
}

class FixedBuilder implements Builder {
  readonly #validity = new Validity();
  readonly #encode: Encode;
  /** Only a decimal takes several slots: 32 bits each, lowest first. */
  readonly #stride: number;
  #slots: Slots;

  constructor(
    readonly type: FixedType,
    capacity: number,
  ) {
    this.#encode = encoderFor(type);
    this.#stride = DataType.isDecimal(type) ? type.bitWidth / 32 : 1;
    this.#slots = new (type.ArrayType as new (length: number) => Slots)(capacity * this.#stride);
  }

  set(i: number, value: unknown): void {
    const stride = this.#stride;
    if ((i + 1) * stride > this.#slots.length) this.#slots = grown(this.#slots, (i + 1) * stride);
    if (value == null) return this.#validity.setNull(i);
    const encoded = this.#encode(value);
    if (encoded === undefined) throw misfit(value, this.type);
    if (this.#slots instanceof Uint32Array && typeof encoded === 'bigint') {
      for (let k = 0; k < stride; k++)
        this.#slots[i * stride + k] = Number(BigInt.asUintN(32, encoded >> BigInt(32 * k)));
    } else {
      this.#slots[i] = encoded;
    }
    this.#validity.setValid(i);
  }

  finish(length: number): Data {
    return fixedData(this.type, this.#slots.subarray(0, length * this.#stride), this.#validity, length);
  }
}

export function fixedBuilder(type: DataType, capacity: number): Builder {
  return DataType.isFloat(type) && type.precision === Precision.DOUBLE
    ? new Float64Builder(new Float64Array(capacity))
    : new FixedBuilder(type as FixedType, capacity);
}
