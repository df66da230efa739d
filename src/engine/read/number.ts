import { DataType, Precision, util, type Data, type Decimal } from 'apache-arrow';
import { CellFault } from '../faults.js';
import type { Reader, View } from './reader.js';

export type NumberArray =
  Float64Array | Float32Array | Int32Array | Int16Array | Int8Array | Uint32Array | Uint16Array | Uint8Array;

const TWO_32 = 2 ** 32;
const TWO_53 = 2n ** 53n;

/** Whether each stored value is already the number that a function should see. */
export function holdsPlainNumbers(type: DataType): boolean {
  return DataType.isFloat(type)
    ? type.precision !== Precision.HALF
    : DataType.isInt(type) && type.bitWidth < 64;
}

function exactNumber(value: bigint): number {
  if (value >= -TWO_53 && value <= TWO_53) return Number(value);
  const problem = `holds ${value}, which is past 2^53, where a number loses digits`;
  throw new CellFault('UNSAFE_INTEGER', problem, 'Declare the parameter as bigint.');
}

/** Reads the two halves, since making a bigint for each cell costs ten times as much. */
class WideIntegerReader implements Reader<number> {
  readonly #halves: Int32Array;
  readonly #lowest: number;

  constructor(
    readonly values: BigInt64Array | BigUint64Array,
    signed: boolean,
  ) {
    this.#halves = new Int32Array(values.buffer, values.byteOffset, values.length * 2);
    this.#lowest = signed ? -(2 ** 21) : 0;
  }

  get(i: number): number {
    const high = this.#halves[2 * i + 1];
    if (high >= this.#lowest && high < 2 ** 21) return high * TWO_32 + (this.#halves[2 * i] >>> 0);
    return exactNumber(this.values[i]);
  }
}

/** A decimal cell without its point. */
export function unscaledDecimal({ values, stride }: Data, i: number): bigint {
  let value = 0n;
  for (let word = stride - 1; word >= 0; word--) value = (value << 32n) | BigInt(values[i * stride + word]);
  return BigInt.asIntN(stride * 32, value);
}

/** The largest power of ten that a double holds exactly. */
const EXACT_SCALE = 22;

class DecimalReader implements Reader<number | bigint> {
  readonly #words: Int32Array;
  readonly #divisor: number;

  constructor(
    readonly data: Data<Decimal>,
    readonly exact: boolean,
  ) {
    const { values, type } = data;
    this.#words = new Int32Array(values.buffer, values.byteOffset, values.length);
    this.#divisor = type.scale >= 0 && type.scale <= EXACT_SCALE ? Number(`1e${type.scale}`) : 0;
  }

  get(i: number): number | bigint {
    const { stride, type } = this.data;
    const [words, at] = [this.#words, i * stride];
    const high = stride > 1 ? words[at + 1] : words[at] >> 31;
    let small = this.#divisor > 0 && high >= -(2 ** 21) && high < 2 ** 21;
    for (let word = 2; word < stride; word++) small &&= words[at + word] === high >> 31;
    // Both operands are exact, so the quotient is the double nearest to the decimal.
    if (small) return (high * TWO_32 + (words[at] >>> 0)) / this.#divisor;
    const unscaled = unscaledDecimal(this.data, i);
    if (type.scale !== 0) return Number(`${unscaled}e${-type.scale}`);
    return this.exact ? unscaled : exactNumber(unscaled);
  }
}

export function numberReader(data: Data, view: View): Reader {
  const { type, values } = data;
  const wantsBigint = view.type.kind === 'bigint';
  if (DataType.isDecimal(type)) {
    return wantsBigint
      ? { get: (i) => unscaledDecimal(data, i) }
      : new DecimalReader(data as Data<Decimal>, view.exact === true);
  }
  if (DataType.isInt(type) && type.bitWidth === 64) {
    return wantsBigint || view.exact
      ? { get: (i) => values[i] }
      : new WideIntegerReader(values, type.isSigned);
  }
  if (wantsBigint) return { get: (i) => BigInt(values[i]) };
  return holdsPlainNumbers(type)
    ? { get: (i) => values[i] }
    : { get: (i) => util.uint16ToFloat64(values[i]) };
}
