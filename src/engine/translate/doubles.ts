import type { Arithmetic, DatePart, MathFunction } from '../body/operations.js';
import type { Dialect } from './sql-dialect.js';
import { and, bounded, choose, constant, FALSE, not, sql, strict, truth, type Term } from './sql-term.js';

export type Comparison = '<' | '<=' | '===';

const FOLD: Record<Arithmetic, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  min: Math.min,
  max: Math.max,
};

const MAX_DAYS = 1e8;
const ZERO = constant(0);

const known = (term: Term) => term.constant as number | undefined;
const boundOf = (term: Term) => term.bound ?? Infinity;

function isNumber(x: Term): Term {
  if (x.constant !== undefined) return truth(!Number.isNaN(x.constant));
  return x.bound === undefined ? not(sql`isnan(${x})`) : truth(true);
}

export const negate = (x: Term): Term =>
  x.constant === undefined ? bounded(strict`(-${x})`, boundOf(x)) : constant(-x.constant);

/** Both engines put NaN above all numbers, and equal to itself. */
export function compare(op: Comparison, a: Term, b: Term): Term {
  const [x, y] = [known(a), known(b)];
  if (x !== undefined && y !== undefined) return truth(op === '<' ? x < y : op === '<=' ? x <= y : x === y);
  if (Number.isNaN(x) || Number.isNaN(y)) return FALSE;
  if (op === '===' && a === b) return isNumber(a);
  // Given a bare `x = 0`, optimisers put 0 for x nearby, and Parquet's filters pass over -0.
  const side = (term: Term, other: Term) =>
    term.constant === 0 ? ZERO : other.constant === 0 && op !== '<' ? strict`(${term} - ${ZERO})` : term;
  const [left, right] = [side(a, b), side(b, a)];
  if (op === '<') return and(strict`(${left} < ${right})`, isNumber(b));
  if (op === '<=') return and(strict`(${left} <= ${right})`, isNumber(b));
  return and(strict`(${left} = ${right})`, isNumber(x !== undefined || a.bound !== undefined ? a : b));
}

/** JavaScript's arithmetic. Constants are folded here, so that no engine's folding matters. */
export class Doubles {
  constructor(readonly dialect: Dialect) {}

  unary(op: MathFunction, x: Term): Term {
    if (x.constant !== undefined) return constant(Math[op](known(x)!));
    if (op === 'abs') return bounded(strict`abs(${x})`, boundOf(x));
    const result = this.dialect[op](x);
    return op === 'sqrt' || op === 'fround' ? result : bounded(result, Math.ceil(boundOf(x)));
  }

  /** Days outside the range of a Date are on rows that have no answer, and must only raise no error. */
  datePart(part: DatePart, days: Term): Term {
    const within = sql`CAST(greatest(least(${days}, ${constant(MAX_DAYS)}), ${constant(-MAX_DAYS)}) AS INTEGER)`;
    const date = this.dialect.dateAfter(within);
    const whole = { year: sql`year(${date})`, month: sql`(month(${date}) - 1)`, day: sql`day(${date})` }[
      part
    ];
    return bounded(sql`CAST(${whole} AS DOUBLE)`, MAX_DAYS);
  }

  binary(op: Arithmetic, a: Term, b: Term): Term {
    const [x, y] = [known(a), known(b)];
    if (x !== undefined && y !== undefined) return constant(FOLD[op](x, y));
    if (Number.isNaN(x) || Number.isNaN(y)) return constant(NaN);
    const { dialect } = this;
    switch (op) {
      case '+':
        return bounded(dialect.add(a, b), boundOf(a) + boundOf(b));
      case '-':
        return bounded(strict`(${a} - ${b})`, boundOf(a) + boundOf(b));
      case '*':
        return bounded(dialect.multiply(a, b), boundOf(a) * boundOf(b));
      case '/':
        return y ? bounded(strict`(${a} / ${b})`, boundOf(a) / Math.abs(y)) : dialect.divide(a, b);
      case '%':
        return y ? bounded(strict`(${a} % ${b})`, boundOf(a)) : dialect.remainder(a, b);
      default: {
        const result = x === undefined ? this.#extreme(op, a, b) : this.#extreme(op, b, a);
        return bounded(result, Math.max(boundOf(a), boundOf(b)));
      }
    }
  }

  /** `greatest` gives NaN as JavaScript does, where `least` does not. Neither tells 0 from -0. */
  #extreme(op: 'min' | 'max', a: Term, b: Term): Term {
    if (Object.is(b.constant, 0)) {
      return op === 'min' ? choose(compare('<', b, a), b, a) : this.dialect.add(sql`greatest(${a}, ${b})`, b);
    }
    if (op === 'min') return negate(this.#extreme('max', negate(a), negate(b)));
    const zeros = and(compare('===', a, ZERO), compare('===', b, ZERO));
    return choose(zeros, this.dialect.add(a, b), sql`greatest(${a}, ${b})`);
  }
}
