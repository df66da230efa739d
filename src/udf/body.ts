/**
 * What earlier releases recorded of a function, in place of its code. It is still read, and never written.
 *
 * A function as one expression, over numbers, booleans, text, Dates, Decimals, null, undefined and lists
 * given by `cols`. Every operation means what it does in JavaScript, on whatever it is given; the runtime
 * works out the types. It calls the function if it meets an operation that it does not know.
 *
 * No operation throws or has an effect, so both sides of a `?:` may be computed. The rows on which
 * the function would throw are named by `unless`. A body ends `…, value, [unless], [assuming]`:
 * those two occur nowhere else.
 */
export interface Body {
  /** Operands are positions of earlier nodes, and the last node is the result. */
  readonly nodes: readonly BodyNode[];
  /** With `assuming`: the imports and tables that were written into the nodes, as the compiler saw them. */
  readonly assumes?: readonly Assumption[];
  /** With `assuming`: what each of those is now. It is the one part of a record that is not JSON. */
  readonly actual?: () => readonly unknown[];
}

export type Assumption =
  /** `value` is what `describeValue` gives for it. */
  | { readonly name: string; readonly value: string }
  /** A function as JavaScript. Outside a bundle, it uses nothing around itself. */
  | { readonly name: string; readonly source: string };

type MathFunction = 'abs' | 'ceil' | 'floor' | 'fround' | 'round' | 'sqrt' | 'trunc';
type UnaryOperation = MathFunction | 'negate' | 'toNumber' | '!' | 'length';
/** `%` is exact, and has the sign of its left side. `+` joins text, and so a Date, as in JavaScript. */
type BinaryOperation = '+' | '-' | '*' | '/' | '%' | '<' | '<=' | '==' | '===' | 'min' | 'max';
/** The method of that name, on operands that are Decimals. It gives `undefined` where the call would throw. */
type DecimalOperation = `decimal.${'plus' | 'minus' | 'times' | 'cmp' | 'neg' | 'abs' | 'round'}`;

/** `switch`, `includes`, `has`, `in`, enums and lookup tables have no nodes: they become `===` and `?:`. */
export type BodyNode =
  /** As text, since JSON has no -0, infinities or NaN. */
  | readonly [op: 'number', text: string]
  | readonly [op: 'string', text: string]
  /** A valid Date. The text is its milliseconds since 1970. */
  | readonly [op: 'date', text: string]
  | readonly [op: 'true' | 'false' | 'null' | 'undefined']
  /** As it is passed, before any default. */
  | readonly [op: 'param' | 'rest', position: number]
  | readonly [op: 'property', position: number, property: number]
  /** `length` is that of a list. Of anything else it is not defined here: call the function. */
  | readonly [op: UnaryOperation, operand: number]
  /** A Date's whole milliseconds since 1970, and `undefined` for any other value. */
  | readonly [op: 'getTime', operand: number]
  /** Whether it is text that names a property of `Object.prototype`, such as `constructor`. */
  | readonly [op: 'inherited', operand: number]
  | readonly [op: BinaryOperation, left: number, right: number]
  /** `Decimal(operand)`, and `undefined` where that would throw. */
  | readonly [op: 'decimal', operand: number]
  /** The receiver comes first. `round` has its places and its mode, which may be `undefined`. */
  | readonly [op: DecimalOperation, ...operands: number[]]
  | readonly [op: '?:', test: number, then: number, otherwise: number]
  /** `list.reduce((accumulator, item) => step, initial)`. Folds do not nest. */
  | readonly [op: 'fold', list: number, initial: number, step: number]
  | readonly [op: 'accumulator' | 'item']
  /** `value`, except on a row where `test` is truthy. There the function must be called, and may throw. */
  | readonly [op: 'unless', test: number, value: number]
  /** `value`, provided that `brokenAssumption` finds nothing at the time of the run. */
  | readonly [op: 'assuming', value: number];

const LEAVES = new Set(['number', 'string', 'date', 'param', 'rest', 'property']);

/** The positions of the nodes that a node reads. */
export const operandsOf = (node: BodyNode): number[] =>
  LEAVES.has(node[0]) ? [] : (node.slice(1) as number[]);

const KINDS = new Map<unknown, string>([
  [Object.prototype, 'object'],
  [Array.prototype, 'array'],
  [Set.prototype, 'set'],
  [Map.prototype, 'map'],
  [Date.prototype, 'date'],
]);

/** Deeper than any table, so that one which contains itself ends. */
const MAX_DEPTH = 8;

/** A constructor of big.js, from any copy of it. */
const makesDecimals = (value: unknown): value is { RM: unknown; strict: unknown } =>
  typeof value === 'function' && 'roundHalfEven' in value;

function parts(value: unknown, depth: number): unknown {
  if (typeof value === 'string') return `'${value}`;
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : String(value);
  if (value == null || typeof value === 'boolean') return String(value);
  if (makesDecimals(value)) return ['Decimal', value.RM, value.strict];
  const maker: unknown = Object.getOwnPropertyDescriptor(value, 'constructor')?.value;
  const kind = KINDS.get(Object.getPrototypeOf(value)) ?? (makesDecimals(maker) && 'decimal');
  if (!kind || depth > MAX_DEPTH) return '?';
  const inner = (item: unknown) => parts(item, depth + 1);
  const own = Object.entries(Object.getOwnPropertyDescriptors(value)).flatMap(([key, property]) => [
    key,
    'value' in property ? inner(property.value) : '?',
  ]);
  const held =
    value instanceof Date
      ? [value.getTime()]
      : value instanceof Map
        ? [...value].flat()
        : value instanceof Set
          ? [...value]
          : [];
  return [kind, own, held.map(inner)];
}

/**
 * Text that is the same for two constants or tables only if a body could not tell them apart. It is
 * stored in records, so a change to it sends published formulas to the loop.
 */
export const describeValue = (value: unknown): string => JSON.stringify(parts(value, 0));
