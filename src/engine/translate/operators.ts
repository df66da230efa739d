import { ARITHMETIC, DATE_PARTS, DECIMAL_METHODS, each, MATH_FUNCTIONS } from '../body/operations.js';
import { refuse } from '../body/refusal.js';
import type { Target } from '../body/walk.js';
import { compare, negate, type Doubles } from './doubles.js';
import {
  and,
  choose,
  constant,
  FALSE,
  firstOf,
  not,
  or,
  strict,
  TRUE,
  truth,
  type Term,
} from './sql-term.js';

export type ScalarType = 'number' | 'boolean' | 'string' | 'date' | 'null' | 'undefined';

/** What a value is on the rows where `when` holds. A Date's term is its milliseconds. */
interface Variant {
  readonly type: ScalarType;
  readonly when: Term;
  readonly term: Term;
}

/** A JavaScript value for each row: a variant for each type that it may have, of which just one holds. */
export type Scalar = readonly Variant[];

export const scalarOf = (type: ScalarType, term: Term = FALSE): Scalar => [{ type, when: TRUE, term }];

export const variantOf = (value: Scalar, type: ScalarType): Variant | undefined =>
  value.find((variant) => variant.type === type);

export const isNothing = ({ type }: Variant): boolean => type === 'null' || type === 'undefined';

export function isMissing(value: Scalar): Term {
  return value.every(isNothing) ? TRUE : or(...value.filter(isNothing).map(({ when }) => when));
}

export function either(test: Term, then: Scalar, otherwise: Scalar): Scalar {
  if (test.constant !== undefined) return test.constant ? then : otherwise;
  const variants = [...new Set([...then, ...otherwise].map(({ type }) => type))]
    .map((type): Variant => {
      const [a, b] = [variantOf(then, type), variantOf(otherwise, type)];
      const term = a && b ? choose(test, a.term, b.term) : (a ?? b)!.term;
      return { type, when: choose(test, a?.when ?? FALSE, b?.when ?? FALSE), term };
    })
    .filter(({ when }) => when !== FALSE);
  return variants.length === 1 ? scalarOf(variants[0].type, variants[0].term) : variants;
}

function variantNumber({ type, term }: Variant): Term {
  if (type === 'number' || type === 'date') return term;
  if (type === 'string') refuse('turns text into a number');
  return type === 'boolean' ? choose(term, constant(1), constant(0)) : constant(type === 'null' ? 0 : NaN);
}

export function toNumber(value: Scalar): Term {
  const branches = value.map((variant) => [variant.when, variantNumber(variant)] as const);
  return firstOf(branches.slice(0, -1), branches.at(-1)![1]);
}

function sameText(a: Term, b: Term): Term {
  return a.constant === undefined || b.constant === undefined
    ? strict`(${a} = ${b})`
    : truth(a.constant === b.constant);
}

export function isTruthy(value: Scalar): Term {
  const test = ({ type, term }: Variant): Term => {
    if (type === 'number') return and(compare('===', term, term), not(compare('===', term, constant(0))));
    if (type === 'string') return not(sameText(term, constant('')));
    return type === 'boolean' ? term : truth(type === 'date');
  };
  return or(...value.map((variant) => and(variant.when, test(variant))));
}

function variantsEqual(isStrict: boolean, a: Variant, b: Variant): Term {
  if (a.type !== b.type && isStrict) return FALSE;
  if (isNothing(a) || isNothing(b)) return truth(isNothing(a) && isNothing(b));
  if (a.type === 'date' || b.type === 'date') refuse('compares a Date as an object');
  if (a.type === 'string' && b.type === 'string') return sameText(a.term, b.term);
  return compare('===', variantNumber(a), variantNumber(b));
}

const has = (value: Scalar, type: ScalarType) => variantOf(value, type) !== undefined;
const textOf = (value: Scalar) => (value.length === 1 ? variantOf(value, 'string')?.term : undefined);

function join(a: Scalar, b: Scalar): Scalar {
  const [x, y] = [textOf(a), textOf(b)];
  if (!x || !y) refuse('turns another value into text');
  const known = x.constant !== undefined && y.constant !== undefined;
  return scalarOf('string', known ? constant(`${x.constant}${y.constant}`) : strict`(${x} || ${y})`);
}

/** UTF-16 and UTF-8 order text alike, except where both sides reach U+D800. */
function orderText(op: '<' | '<=', a: Term, b: Term): Term {
  const isLow = ({ constant: text }: Term) => typeof text === 'string' && !/[\ud800-\uffff]/.test(text);
  if (!isLow(a) && !isLow(b)) refuse('orders text, which JavaScript does by UTF-16');
  return op === '<' ? strict`(${a} < ${b})` : strict`(${a} <= ${b})`;
}

/** The operations of a body, as JavaScript defines them. */
export function sqlOperations(doubles: Doubles): Target<Scalar>['operations'] {
  const number = (term: Term) => scalarOf('number', term);
  return {
    ...each(MATH_FUNCTIONS, (op) => (x: Scalar) => number(doubles.unary(op, toNumber(x)))),
    ...each(
      ARITHMETIC,
      (op) => (a: Scalar, b: Scalar) =>
        op === '+' && [a, b].some((side) => has(side, 'string') || has(side, 'date'))
          ? join(a, b)
          : number(doubles.binary(op, toNumber(a), toNumber(b))),
    ),
    ...each(['<', '<='], (op) => (a: Scalar, b: Scalar) => {
      const [x, y] = [textOf(a), textOf(b)];
      return scalarOf('boolean', x && y ? orderText(op, x, y) : compare(op, toNumber(a), toNumber(b)));
    }),
    ...each(['==', '==='], (op) => (a: Scalar, b: Scalar) => {
      const pairs = a.flatMap((x) => b.map((y) => and(x.when, y.when, variantsEqual(op === '===', x, y))));
      return scalarOf('boolean', or(...pairs));
    }),
    ...each([...DECIMAL_METHODS, 'decimal'], () => () => refuse('computes with Decimals')),
    negate: (x) => number(negate(toNumber(x))),
    toNumber: (x) => number(toNumber(x)),
    '!': (x) => scalarOf('boolean', not(isTruthy(x))),
    '?:': (test, then, otherwise) => either(isTruthy(test), then, otherwise),
    getTime(x) {
      const date = variantOf(x, 'date');
      return date ? either(date.when, number(date.term), scalarOf('undefined')) : scalarOf('undefined');
    },
    date: (time) => scalarOf('date', toNumber(time)),
    ...each(DATE_PARTS, (part) => (days: Scalar) => number(doubles.datePart(part, toNumber(days)))),
  };
}
