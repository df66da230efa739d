import { IN_JAVASCRIPT, type Arithmetic, type DatePart, type MathFunction } from '../body/operations.js';
import { MINUS_ZERO, NEGATIVE, NO_MINUS_ZERO, PLUS_ZERO, signsAfter } from './signs.js';
import type { Dialect } from './sql-dialect.js';
import {
  and,
  bounded,
  choose,
  constant,
  FALSE,
  integer,
  not,
  sql,
  strict,
  TRUE,
  truth,
  type Term,
} from './sql-term.js';

export type Comparison = '<' | '<=' | '===';

const MAX_DAYS = 1e8;
const MAX_YEAR = 275_760;
const ZERO = constant(0);

const known = (term: Term) => term.constant as number | undefined;
const boundOf = (term: Term) => term.bound ?? Infinity;

function isNumber(x: Term): Term {
  if (x.constant !== undefined) return truth(!Number.isNaN(x.constant));
  return x.bound === undefined ? not(sql`isnan(${x})`) : truth(true);
}

export function negate(x: Term): Term {
  if (x.constant !== undefined) return constant(-x.constant);
  if (x.parts.join('x') === '(-x)') return x.operands[0];
  return bounded(
    strict`(-${x})`,
    boundOf(x),
    signsAfter((each) => -each, x.signs),
  );
}

/** Both engines put NaN above all numbers, and equal to itself. */
export function compare(op: Comparison, a: Term, b: Term): Term {
  const [x, y] = [known(a), known(b)];
  if (x !== undefined && y !== undefined) return truth(op === '<' ? x < y : op === '<=' ? x <= y : x === y);
  if (Number.isNaN(x) || Number.isNaN(y)) return FALSE;
  if (op === '===' && a === b) return isNumber(a);
  if (op !== '===' && y !== undefined && a.bound !== undefined && (op === '<' ? a.bound < y : a.bound <= y))
    return TRUE;
  // This names each side once, where a test for NaN would name `b` twice. Only equal infinities upset it.
  if (op !== '===' && b.bound === undefined && y === undefined && (op === '<' || a.bound !== undefined))
    return compare(op, strict`(${a} - ${b})`, ZERO);
  // Given a bare `x = 0`, optimisers put 0 for x nearby, and Parquet's filters pass over -0.
  const side = (term: Term, other: Term) =>
    term.constant === 0 ? ZERO : other.constant === 0 && op !== '<' ? strict`(${term} - ${ZERO})` : term;
  const [left, right] = [side(a, b), side(b, a)];
  if (op === '<') return strict`(${left} < ${right})`;
  if (op === '<=') return and(strict`(${left} <= ${right})`, isNumber(b));
  return and(strict`(${left} = ${right})`, isNumber(x !== undefined || a.bound !== undefined ? a : b));
}

/** JavaScript's arithmetic. Constants are folded here, so that no engine's folding matters. */
export class Doubles {
  constructor(readonly dialect: Dialect) {}

  unary(op: MathFunction, x: Term): Term {
    if (x.constant !== undefined) return constant(Math[op](known(x)!));
    const result = op === 'abs' ? strict`abs(${x})` : this.dialect[op](x);
    const bound = op === 'sqrt' || op === 'fround' ? Infinity : Math.ceil(boundOf(x));
    return bounded(result, bound, signsAfter(Math[op], x.signs));
  }

  datePart(part: DatePart, days: Term): Term {
    const date = this.dialect.dateAfter(integer(days, MAX_DAYS, 'INTEGER'));
    const parts = { year: sql`year(${date})`, month: sql`(month(${date}) - 1)`, day: sql`day(${date})` };
    return bounded(sql`CAST(${parts[part]} AS DOUBLE)`, part === 'year' ? MAX_YEAR : 31, NO_MINUS_ZERO);
  }

  binary(op: Arithmetic, a: Term, b: Term): Term {
    const [x, y] = [known(a), known(b)];
    const apply = IN_JAVASCRIPT[op] as (a: number, b: number) => number;
    if (x !== undefined && y !== undefined) return constant(apply(x, y));
    if (Number.isNaN(x) || Number.isNaN(y)) return constant(NaN);
    const [term, bound] = this.#binary(op, a, b);
    return bounded(term, bound, signsAfter(apply, a.signs, b.signs));
  }

  #binary(op: Arithmetic, a: Term, b: Term): [Term, bound: number] {
    const [{ dialect }, divisor] = [this, Math.abs(known(b) ?? 0)];
    switch (op) {
      case '+':
        return [dialect.add(a, b), boundOf(a) + boundOf(b)];
      case '-':
        return [strict`(${a} - ${b})`, boundOf(a) + boundOf(b)];
      case '*':
        return [dialect.multiply(a, b), boundOf(a) * boundOf(b)];
      case '/':
        return divisor ? [strict`(${a} / ${b})`, boundOf(a) / divisor] : [dialect.divide(a, b), Infinity];
      case '%':
        if (!divisor) return [dialect.remainder(a, b), Infinity];
        return [strict`(${a} % ${b})`, a.bound === undefined ? Infinity : Math.min(a.bound, divisor)];
      case 'max':
        return [this.#max(a, b), Math.max(boundOf(a), boundOf(b))];
      case 'min':
        return [negate(this.#max(negate(a), negate(b))), Math.max(boundOf(a), boundOf(b))];
    }
  }

  /** `greatest` gives NaN as JavaScript does, where `least` does not. It does not tell 0 from -0. */
  #max(a: Term, b: Term): Term {
    const { dialect } = this;
    const losesTies = (x: Term, to: Term) => x.signs & MINUS_ZERO && to.signs & PLUS_ZERO;
    const greatest = sql`greatest(${a}, ${b})`;
    if (!losesTies(a, b) && !losesTies(b, a)) return greatest;
    if (dialect.firstGreatest && !losesTies(a, b)) return dialect.firstGreatest(a, b);
    if (dialect.firstGreatest && !losesTies(b, a)) return dialect.firstGreatest(b, a);
    if ([a, b].some(({ signs }) => !(signs & (NEGATIVE | MINUS_ZERO)))) return dialect.add(greatest, ZERO);
    return choose(and(compare('===', a, ZERO), compare('===', b, ZERO)), dialect.add(a, b), greatest);
  }
}
