import type { Primitive } from './kinds.js';

// The operations that are left for each row. Each means what it does in JavaScript, on whatever it is given:
// an engine works out the types. None throws or has an effect, so both sides of a `?:` may be computed.

/** The functions of Math whose results the language fixes to the last bit, unlike those of `exp` and `pow`. */
export const MATH_FUNCTIONS = ['abs', 'ceil', 'floor', 'fround', 'round', 'sqrt', 'trunc'] as const;
/** `%` is exact, and has the sign of its left side. `+` joins text, and so a Date. */
export const ARITHMETIC = ['+', '-', '*', '/', '%', 'min', 'max'] as const;
export const COMPARISONS = ['<', '<=', '==', '==='] as const;
/** Of whole days since 1970, in UTC. Months count from 0, and the days of a month from 1. */
export const DATE_PARTS = ['year', 'month', 'day'] as const;
/**
 * The methods of those names, with the receiver first. They give `undefined` where the call would throw.
 * `round` has its places and its mode, which may be `undefined`.
 */
export const DECIMAL_METHODS = [
  'decimal.plus',
  'decimal.minus',
  'decimal.times',
  'decimal.div',
  'decimal.cmp',
  'decimal.neg',
  'decimal.abs',
  'decimal.round',
] as const;

export type MathFunction = (typeof MATH_FUNCTIONS)[number];
export type Arithmetic = (typeof ARITHMETIC)[number];
export type Comparison = (typeof COMPARISONS)[number];
export type DatePart = (typeof DATE_PARTS)[number];
export type DecimalMethod = (typeof DECIMAL_METHODS)[number];
export type UnaryOperation = MathFunction | 'negate' | 'toNumber' | '!';

export type Operation =
  | UnaryOperation
  | Arithmetic
  | Comparison
  | DatePart
  | DecimalMethod
  /** Its test is a boolean. */
  | '?:'
  /** A Date's milliseconds since 1970, and `undefined` for any other value. */
  | 'getTime'
  /** The Date at whole milliseconds that are within its range. */
  | 'date'
  /** `Decimal(operand)`, and `undefined` where that would throw. */
  | 'decimal';

/** Gives each of these operations the same rule. */
export const each = <Op extends Operation, Rule>(ops: readonly Op[], rule: (op: Op) => Rule) =>
  Object.fromEntries(ops.map((op) => [op, rule(op)])) as Record<Op, Rule>;

/** Typed for numbers, though an operand may be any primitive. */
type InJavaScript = (a: number, b: number, c: number) => Primitive;

/** How an operation is worked out beforehand, where its operands are the same for all rows. */
export const IN_JAVASCRIPT: { readonly [Op in Operation]: InJavaScript | undefined } = {
  ...each(MATH_FUNCTIONS, (op) => Math[op]),
  ...each([...DATE_PARTS, ...DECIMAL_METHODS, 'getTime', 'date', 'decimal'], () => undefined),
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  // eslint-disable-next-line eqeqeq
  '==': (a, b) => a == b,
  '===': (a, b) => a === b,
  negate: (a) => -a,
  toNumber: (a) => +a,
  '!': (a) => !a,
  '?:': (a, b, c) => (a ? b : c),
};
