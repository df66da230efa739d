import { DataType, Precision, type Data, type Decimal as DecimalType } from 'apache-arrow';
import { preview } from '../../errors/preview.js';
import { Decimal, DEFAULT_DECIMAL, isDecimal, isExact, toDecimal } from '../exact-decimal.js';
import { familyOf } from '../families.js';
import { CellFault } from '../faults.js';
import { FixedBuilder, type Encode } from '../fixed-builder.js';
import { TWO_32 } from '../halves.js';
import type { Reader } from '../reader.js';
import { notesOf } from '../type-notes.js';
import { notOfType, type ChildReader, type FamilyRules, type KindRules } from './contract.js';
import { exactNumber, NOT_FINITE } from './integer.js';

/** A decimal cell without its point. */
export function unscaledDecimal({ values, stride }: Data, i: number): bigint {
  let value = 0n;
  for (let word = stride - 1; word >= 0; word--) value = (value << 32n) | BigInt(values[i * stride + word]);
  return BigInt.asIntN(stride * 32, value);
}

/** `digits` with a point `scale` places from its end. */
export function scaledText(digits: bigint, scale: number): string {
  if (scale <= 0) return String(digits * 10n ** BigInt(-scale));
  const text = String(digits < 0n ? -digits : digits).padStart(scale + 1, '0');
  return `${digits < 0n ? '-' : ''}${text.slice(0, -scale)}.${text.slice(-scale)}`;
}

/** The largest power of ten that a double holds exactly. */
const EXACT_SCALE = 22;

class DecimalReader implements Reader<number | bigint> {
  readonly #words: Int32Array;
  readonly #divisor: number;

  constructor(
    readonly data: Data<DecimalType>,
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

/** Whether some cell differs from the shortest text of the number that it is read as. */
export function losesDigits(data: Data<DecimalType>): boolean {
  const { values, stride, type } = data;
  // A double keeps any 15 digits. A whole number that loses any is an error where it is read.
  if (type.precision <= 15 || type.scale === 0 || stride < 2) return false;
  const words = new Int32Array(values.buffer, values.byteOffset, values.length);
  for (let i = 0, at = 0; i < data.length; i++, at += stride) {
    const high = words[at + 1];
    let isShort = Math.abs(high) < 2 ** 17;
    for (let word = 2; word < stride; word++) isShort &&= words[at + word] === high >> 31;
    if (isShort || !data.getValid(i)) continue;
    const digits = String(unscaledDecimal(data, i));
    if (/^-?\d{1,15}?0*$/.test(digits)) continue;
    const text = `${digits}e${-type.scale}`;
    if (!new Decimal(text).eq(Number(text))) return true;
  }
  return false;
}

function exactReader(data: Data): Reader<Decimal> {
  const exponent = `e${-(data.type as DecimalType).scale}`;
  return { get: (i) => new Decimal(unscaledDecimal(data, i) + exponent) };
}

/** The fewest digits that read back as the same 32-bit float, so that its 0.1 is one tenth too. */
function shortestSingle(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return Number(value.toPrecision(9));
}

/** Where a file may have decimal commas, such a number has two readings. */
export const POINT_OR_THOUSANDS = /^[+-]?[1-9]\d{0,2}\.\d{3}$/;

const AS_NUMBERS =
  "Read the column as numbers and not as string, with the file's mark in the decimal option (--decimal).";

function convertingReader(data: Data, inner: ChildReader): Reader<Decimal> {
  const { type } = data;
  const cells = inner(data, { kind: DataType.isInt(type) ? 'bigint' : 'unknown' });
  const doubtsPoint = notesOf(type)?.doubtsPoint;
  const isSingle = DataType.isFloat(type) && type.precision === Precision.SINGLE;
  const fix = DataType.isFloat(type)
    ? 'Replace NaN and infinities with null first.'
    : doubtsPoint
      ? AS_NUMBERS
      : 'Write it as 1234.50, with no thousands marks or currency sign.';
  return {
    get(i) {
      const cell = cells.get(i);
      if (doubtsPoint && POINT_OR_THOUSANDS.test((cell as string).trim()))
        throw new CellFault(
          'AMBIGUOUS_NUMBER',
          `holds ${preview(cell)}, whose point may mark thousands in its file`,
          AS_NUMBERS,
        );
      const value = toDecimal(isSingle ? shortestSingle(cell as number) : cell);
      if (value) return value;
      throw new CellFault('TYPE_MISMATCH', `holds ${preview(cell)}, which is not a decimal`, fix);
    },
  };
}

/** Works from a number's shortest text, so that 0.1 is one tenth. */
function decimalEncoder({ scale, precision }: DecimalType): Encode {
  return (given) => {
    if (typeof given === 'string') return undefined;
    const value = toDecimal(given);
    if (!value) return typeof given === 'number' ? NOT_FINITE : undefined;
    const { c: digits, e: exponent, s: sign } = value;
    if (digits[0] === 0) return 0n;
    const zeros = exponent + 1 + scale - digits.length;
    if (exponent + 1 + scale > precision) {
      return `It has ${exponent + 1} digits before the point, and the column has room for ${precision - scale}. Choose a wider type, such as returns: 'decimal(38,${Math.max(0, Math.min(scale, 37 - exponent))})'.`;
    }
    if (zeros < 0) {
      const how = isDecimal(given) ? `x.round(${scale})` : `Decimal(x).round(${scale})`;
      return `It has ${scale - zeros} decimal places, and the column keeps ${scale}. Round it, as ${how} does, or give returns more places.`;
    }
    return BigInt(`${sign < 0 ? '-' : ''}${digits.join('')}${'0'.repeat(zeros)}`);
  };
}

export const decimal: KindRules<'decimal'> = {
  text: () => 'Decimal',
  fitsColumn: (_, column) => ['decimal', 'integer', 'float', 'string'].includes(familyOf(column)),
  fitsValue: (_, value) => toDecimal(value) !== undefined,
  convert: (_, value) => toDecimal(value),
  reader: (data, inner) =>
    DataType.isDecimal(data.type) ? exactReader(data) : convertingReader(data, inner),
  columnType: () => DEFAULT_DECIMAL,
  parse: (_, text) => toDecimal(text) ?? notOfType(),
  spelling: 'Write it as 1234.50, with no thousands marks.',
};

export const decimals: FamilyRules = {
  declareAs: 'Decimal or number',
  reader(data, view) {
    if (view.type.kind === 'bigint') return { get: (i) => unscaledDecimal(data, i) };
    if (view.exact && isExact(data.type)) return exactReader(data);
    return new DecimalReader(data as Data<DecimalType>, view.exact === true);
  },
  isWritable: () => true,
  builder: (type, capacity) => new FixedBuilder(type, capacity, decimalEncoder(type as DecimalType)),
  printer(data) {
    const { scale, precision } = data.type as DecimalType;
    const print = (row: number) => scaledText(unscaledDecimal(data, row), scale);
    const isDefault = scale === DEFAULT_DECIMAL.scale && precision === DEFAULT_DECIMAL.precision;
    return isDefault ? (row) => print(row).replace(/\.?0+$/, '') : print;
  },
  printsJson: true,
};
