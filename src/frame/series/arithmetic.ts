import type { Data } from 'apache-arrow';
import { bitsWhere } from '../../columns/bitmap.js';
import { Decimal, DEFAULT_DECIMAL } from '../../columns/exact-decimal.js';
import { SCALAR_TYPES } from '../../columns/families.js';
import { floatData } from '../../columns/floats.js';
import { fromValues } from '../../columns/values.js';
import { usageError } from '../../errors/errors.js';
import { dataError, type Message } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import { NUMERIC, Operand, type Column } from './operand.js';

export type Operator = 'add' | 'sub' | 'mul' | 'div' | 'mod' | 'pow';

const EXACT: Partial<Record<Operator, (a: bigint, b: bigint) => bigint>> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  mod: (a, b) => ((a % b) + b) % b,
};

/** The rows on which both sides hold a value. */
export function bothValid(left: Operand, right: Operand): Uint8Array | undefined {
  if (!right.validity) return left.validity;
  return bitsWhere(left.column.length, (i) => left.has(i) && right.has(i));
}

const dividesByZero: Message<'DIVISION_BY_ZERO'> = ({ operator, zero, row }) =>
  `${operator} divides by ${preview(zero)} on row ${row}.`;

export function arithmetic(operator: Operator, column: Column, other: unknown): Data {
  const left = new Operand(operator, column, NUMERIC);
  const right = left.peer(operator, other, NUMERIC);
  if (operator !== 'pow' && [left.kind, right.kind].includes('decimal'))
    return decimalArithmetic(operator, left, right);
  const exact = left.kind === 'bigint' && right.kind === 'bigint' && EXACT[operator];
  if (!exact) {
    return floatData(combine(operator, left.floats(), right.floats(), right.step), bothValid(left, right));
  }
  const others = right.cells<bigint>();
  const results = left.cells<bigint>().map((a, row) => {
    const b = others[row * right.step];
    if (a === null || b === null) return null;
    if (operator !== 'mod' || b !== 0n) return exact(a, b);
    const facts = { operator: 'mod', zero: 0n, column: column.name, row };
    throw dataError('DIVISION_BY_ZERO', facts, dividesByZero);
  });
  return fromValues(column.name, results, SCALAR_TYPES.bigint);
}

const ON_DECIMALS: Record<Exclude<Operator, 'pow'>, (a: Decimal, b: Decimal) => Decimal> = {
  add: (a, b) => a.plus(b),
  sub: (a, b) => a.minus(b),
  mul: (a, b) => a.times(b),
  div: (a, b) => a.div(b),
  mod: (a, b) => a.mod(b).plus(b).mod(b),
};

function decimalArithmetic(operator: keyof typeof ON_DECIMALS, left: Operand, right: Operand): Data {
  const [{ name }, others] = [left.column, right.decimals()];
  const results = left.decimals().map((a, row) => {
    const b = others[row * right.step];
    if (a === null || b === null) return null;
    if ((operator !== 'div' && operator !== 'mod') || !b.eq(0)) return ON_DECIMALS[operator](a, b);
    throw dataError('DIVISION_BY_ZERO', { operator, zero: 0, column: name, row }, dividesByZero);
  });
  return fromValues(name, results, DEFAULT_DECIMAL);
}

/** One loop with a branch, since a loop that calls one of six functions would box every number. */
function combine(operator: Operator, left: Float64Array, right: Float64Array, step: number): Float64Array {
  const results = new Float64Array(left.length);
  for (let i = 0; i < left.length; i++) {
    const a = left[i];
    const b = right[i * step];
    if (operator === 'add') results[i] = a + b;
    else if (operator === 'sub') results[i] = a - b;
    else if (operator === 'mul') results[i] = a * b;
    else if (operator === 'div') results[i] = a / b;
    else if (operator === 'pow') results[i] = a ** b;
    else {
      const rest = a % b;
      results[i] = rest === 0 ? 0 : rest < 0 === b < 0 ? rest : rest + b;
    }
  }
  return results;
}

export function checkWhole(verb: string, value: number): void {
  if (!Number.isInteger(value)) throw usageError(`${verb} takes a whole number, not ${preview(value)}.`);
}

export function round(column: Column, decimals: number): Data {
  checkWhole('round', decimals);
  const operand = new Operand('round', column, NUMERIC);
  if (operand.kind === 'decimal') {
    const cells = operand.decimals().map((value) => value?.round(decimals, Decimal.roundHalfEven));
    return fromValues(column.name, cells, DEFAULT_DECIMAL);
  }
  const power = Number(`1e${Math.min(Math.abs(decimals), 308)}`);
  const rounded = operand.floats().map((value) => {
    const scaled = decimals < 0 ? value / power : value * power;
    // From here up a double has no fraction to round, and scaling back could change it.
    if (!(Math.abs(scaled) < 2 ** 52)) return value;
    const up = Math.round(scaled);
    const whole = up - scaled === 0.5 && up % 2 !== 0 ? up - 1 : up;
    return decimals < 0 ? whole * power : whole / power;
  });
  return floatData(rounded, operand.validity);
}
