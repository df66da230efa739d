import type { Decimal, Int } from 'apache-arrow';
import { familyOf, SCALAR_TYPES } from '../families.js';
import { CellFault } from '../faults.js';
import { FixedBuilder, type Encode } from '../fixed-builder.js';
import { halvesOf, TWO_32 } from '../halves.js';
import type { Reader } from '../reader.js';
import { notOfType, type FamilyRules, type KindRules } from './contract.js';

const TWO_53 = 2n ** 53n;

export function exactNumber(value: bigint): number {
  if (value >= -TWO_53 && value <= TWO_53) return Number(value);
  const problem = `holds ${value}, which is past 2^53, where a number loses digits`;
  throw new CellFault('UNSAFE_INTEGER', problem, 'Declare the parameter as bigint.');
}

class WideIntegerReader implements Reader<number> {
  readonly #halves: Int32Array;
  readonly #lowest: number;

  constructor(
    readonly values: BigInt64Array | BigUint64Array,
    signed: boolean,
  ) {
    this.#halves = halvesOf(values);
    this.#lowest = signed ? -(2 ** 21) : 0;
  }

  get(i: number): number {
    const high = this.#halves[2 * i + 1];
    if (high >= this.#lowest && high < 2 ** 21) return high * TWO_32 + (this.#halves[2 * i] >>> 0);
    return exactNumber(this.values[i]);
  }
}

export const NOT_FINITE =
  'Only floats hold NaN and infinities. Return null there, or mend the division that made it.';

function integerEncoder(bitWidth: number, signed: boolean): Encode {
  const limit = 2 ** (signed ? bitWidth - 1 : bitWidth);
  const lowest = signed ? -limit : 0;
  return (value) => {
    if (typeof value !== 'bigint' && typeof value !== 'number') return undefined;
    if (typeof value === 'number' && !Number.isFinite(value)) return NOT_FINITE;
    if (value < lowest || value >= limit) {
      return `It is out of range. Choose a wider type for returns, such as ${bitWidth < 64 ? "'int64'" : "'decimal(38,0)'"}.`;
    }
    if (typeof value === 'number' && !Number.isSafeInteger(value)) {
      return Number.isInteger(value)
        ? 'Past 2^53 a number has lost digits. Compute with bigint.'
        : 'Round it first, as Math.round(x) does.';
    }
    return bitWidth === 64 ? value : Number(value);
  };
}

export const bigint: KindRules<'bigint'> = {
  text: () => 'bigint',
  fitsColumn: (_, column) =>
    familyOf(column) === 'integer' || (familyOf(column) === 'decimal' && (column as Decimal).scale === 0),
  fitsValue: (_, value) => typeof value === 'bigint',
  columnType: () => SCALAR_TYPES.bigint,
  parse: (_, text) => (/^[+-]?\d+$/.test(text) ? BigInt(text) : notOfType()),
  spelling: 'Write digits only.',
};

export const integers: FamilyRules = {
  declareAs: 'number or bigint',
  reader({ type, values }, view) {
    const { bitWidth, isSigned } = type as Int;
    const wantsBigint = view.type.kind === 'bigint';
    if (bitWidth < 64) return wantsBigint ? { get: (i) => BigInt(values[i]) } : { get: (i) => values[i] };
    return wantsBigint || view.exact ? { get: (i) => values[i] } : new WideIntegerReader(values, isSigned);
  },
  isWritable: () => true,
  builder: (type, capacity) =>
    new FixedBuilder(type, capacity, integerEncoder((type as Int).bitWidth, (type as Int).isSigned)),
  printer:
    ({ values }) =>
    (row) =>
      String(values[row]),
  printsJson: true,
};
