import { Decimal } from '../../columns/exact-decimal.js';
import { DOUBLE_DIGITS, EXACT_POWER, placesOf } from '../body/places.js';
import type { DecimalMethod } from '../body/operations.js';
import type { Graph, Term } from './graph.js';
import { refuse } from '../body/refusal.js';
import { DIVISION_PLACES, roundedQuotient, withSignOf, type Quotient } from './quotients.js';
import type { Scalar, Rules } from './scalar.js';

const MAX_SCALE = 76;

export const powerOfTen = (exponent: number): number => Number(`1e${exponent}`);

/** A value for each row, and whether it is just what the function would have. */
export interface Converted {
  readonly term: Term;
  readonly isSound: Term;
}

export const isWithin = (graph: Graph, term: Term, limit: number): Term =>
  graph.apply('<=', graph.apply('abs', term), graph.number(limit));

const timesTen = (graph: Graph, term: Term, exponent: number) =>
  exponent === 0 ? term : graph.apply('*', term, graph.number(powerOfTen(exponent)));

/** The shortest text of each double without its point, where that has at most `scale` places. */
export function unitsOfDouble(graph: Graph, double: Term, scale: number): Converted {
  if (scale > EXACT_POWER) refuse('makes a Decimal of a number with too many places');
  const term = graph.apply('nearest', timesTen(graph, double, scale));
  const back = scale === 0 ? term : graph.apply('/', term, graph.number(powerOfTen(scale)));
  const limit = scale === 0 ? Number.MAX_SAFE_INTEGER : powerOfTen(DOUBLE_DIGITS);
  return { term, isSound: graph.and(graph.apply('===', back, double), isWithin(graph, term, limit)) };
}

/** Integers without their last digits, where those are zeros. */
export function withoutZeros(graph: Graph, units: Term, digits: number): Converted {
  if (digits === 0) return { term: units, isSound: graph.always };
  const term = graph.apply('trunc', graph.apply('/', units, graph.number(powerOfTen(digits))));
  return { term, isSound: graph.apply('===', timesTen(graph, term, digits), units) };
}

/**
 * The rules of `Decimal`. Each is an integer in a double, with a scale that is the same for all rows.
 * Sums and products of integers are exact below 2^53, and a row that gets past that is doubted.
 */
export class ScaledIntegers {
  constructor(readonly js: Rules) {}

  of(units: Term, scale: number, quotient?: Quotient): Scalar {
    if (Math.abs(scale) > MAX_SCALE) refuse('makes a Decimal with too many places');
    return { ...this.js.of('decimal', units), scale, quotient };
  }

  /** `Decimal(value)` */
  from(value: Scalar): Scalar {
    const { js } = this;
    const { graph } = js;
    const { type, constant, scale } = value;
    if (type === 'nothing') return js.nothing('undefined');
    if (type === 'decimal') return this.#unlessMissing(value, value);
    if (constant !== undefined) return this.#literal(constant);
    if (type !== 'number') refuse(`makes a Decimal of a ${type} that is not a literal`);
    if (scale === undefined) refuse('makes a Decimal of a number that may have any number of places');
    const { term, isSound } = unitsOfDouble(graph, value.term, scale);
    js.doubt(graph.not(graph.or(isSound, js.isMissing(value))));
    return this.#unlessMissing(this.of(term, scale), value);
  }

  /** The integers of a value at a scale that is no less than its own. */
  unitsAt({ term, scale }: Scalar, wanted: number): Term {
    return wanted === scale ? term : this.#exact(timesTen(this.js.graph, term, wanted - scale!));
  }

  apply(op: DecimalMethod, operands: readonly Scalar[]): Scalar {
    const { js } = this;
    const decimals = op === 'decimal.round' ? operands.slice(0, 1) : operands;
    if (decimals.some(({ type }) => type === 'nothing')) return js.nothing('undefined');
    if (decimals.some(({ type }) => type !== 'decimal'))
      refuse('calls a method of Decimal on what is not one');
    return this.#unlessMissing(this.#compute(op, operands), ...decimals);
  }

  /** The fraction that a choice between two Decimals is, if either is one. */
  chooseQuotient(test: Term, then: Scalar, otherwise: Scalar): Quotient | undefined {
    if (!then.quotient && !otherwise.quotient) return undefined;
    const { graph } = this.js;
    const [a, b] = [this.#fraction(then), this.#fraction(otherwise)];
    const isDirect = [then, otherwise].every(
      ({ quotient, scale = 0 }) => quotient?.isDirect ?? scale <= DIVISION_PLACES,
    );
    return {
      over: graph.selectNumber(test, a.over, b.over),
      slack: graph.selectNumber(test, a.slack, b.slack),
      isDirect,
    };
  }

  /** A value's size with `places` places, as one integer over another. */
  ratioAt(value: Scalar, places: number): { size: Term; step: Term } {
    const { graph } = this.js;
    const size = graph.apply('abs', this.unitsAt(value, Math.max(places, value.scale!)));
    const step = powerOfTen(Math.max(0, value.scale! - places));
    return {
      size,
      step: value.quotient ? this.#times(value.quotient.over, graph.number(step)) : graph.number(step),
    };
  }

  #compute(op: DecimalMethod, [a, b, c]: readonly Scalar[]): Scalar {
    const { graph } = this.js;
    switch (op) {
      case 'decimal.round':
        return this.#round(a, setting(graph, b, 0), setting(graph, c, Decimal.RM));
      case 'decimal.neg':
      case 'decimal.abs':
        return this.of(graph.apply(op === 'decimal.neg' ? 'negate' : 'abs', a.term), a.scale!, a.quotient);
      case 'decimal.plus':
      case 'decimal.minus':
        return this.#sum(op === 'decimal.plus' ? '+' : '-', a, b);
      case 'decimal.times':
        return this.#product(a, b);
      case 'decimal.div':
        return this.#quotient(a, b);
      case 'decimal.cmp':
        return this.#order(a, b);
    }
  }

  #fraction({ quotient }: Scalar): Quotient {
    const { graph } = this.js;
    return quotient ?? { over: graph.number(1), slack: graph.number(0), isDirect: true };
  }

  #times(a: Term, b: Term): Term {
    const { graph } = this.js;
    const one = graph.number(1);
    return a === one ? b : b === one ? a : this.#exact(graph.apply('*', a, b));
  }

  /** Near enough for a bound on an error. */
  #magnitude(value: Scalar): Term {
    const { graph } = this.js;
    const { over, slack } = this.#fraction(value);
    return graph.apply(
      '+',
      graph.apply('/', graph.apply('abs', value.term), timesTen(graph, over, value.scale!)),
      slack,
    );
  }

  #sum(op: '+' | '-', a: Scalar, b: Scalar): Scalar {
    const { graph } = this.js;
    const scale = Math.max(a.scale!, b.scale!);
    const [x, y] = [this.#fraction(a), this.#fraction(b)];
    const units = graph.apply(
      op,
      this.#times(this.unitsAt(a, scale), y.over),
      this.#times(this.unitsAt(b, scale), x.over),
    );
    const quotient = {
      over: this.#times(x.over, y.over),
      slack: graph.apply('+', x.slack, y.slack),
      isDirect: false,
    };
    return this.of(this.#exact(units), scale, (a.quotient ?? b.quotient) && quotient);
  }

  #product(a: Scalar, b: Scalar): Scalar {
    const { graph } = this.js;
    const [units, scale] = [this.#times(a.term, b.term), a.scale! + b.scale!];
    if (!a.quotient && !b.quotient) return this.of(units, scale);
    const [x, y] = [this.#fraction(a), this.#fraction(b)];
    const slack = graph.apply(
      '+',
      graph.apply('*', x.slack, this.#magnitude(b)),
      graph.apply('*', y.slack, this.#magnitude(a)),
    );
    return this.of(units, scale, { over: this.#times(x.over, y.over), slack, isDirect: false });
  }

  #quotient(a: Scalar, b: Scalar): Scalar {
    const { js } = this;
    const { graph } = js;
    if (b.quotient) refuse('divides by a quotient that is not rounded');
    const inverse = !a.quotient && b.inverse;
    if (inverse && a.scale! + inverse.scale! <= DIVISION_PLACES) return this.#product(a, inverse);
    const { over, slack } = this.#fraction(a);
    const result = this.of(
      graph.apply('xor', a.term, graph.apply('and', b.term, graph.number(-0))),
      a.scale! - b.scale!,
      {
        over: this.#times(over, graph.apply('abs', b.term)),
        slack: graph.apply(
          '+',
          graph.number(powerOfTen(-DIVISION_PLACES)),
          a.quotient ? graph.apply('/', slack, this.#magnitude(b)) : slack,
        ),
        isDirect: !a.quotient,
      },
    );
    return js.choose(graph.apply('===', b.term, graph.number(0)), js.nothing('undefined'), result);
  }

  #order(a: Scalar, b: Scalar): Scalar {
    const { js } = this;
    const { graph } = js;
    const scale = Math.max(a.scale!, b.scale!);
    const gap = a.quotient || b.quotient ? this.#sum('-', a, b) : undefined;
    if (gap) {
      const { over, slack } = gap.quotient!;
      js.doubt(
        graph.apply('<', graph.apply('abs', gap.term), timesTen(graph, graph.apply('*', slack, over), scale)),
      );
    }
    // Only one side grows, and if it is rounded it is still beyond the other.
    const [x, y] = gap
      ? [gap.term, graph.number(0)]
      : [a, b].map((side) => timesTen(graph, side.term, scale - side.scale!));
    const above = graph.selectNumber(graph.apply('<', y, x), graph.number(1), graph.number(0));
    return {
      ...js.of('number', graph.selectNumber(graph.apply('<', x, y), graph.number(-1), above)),
      scale: 0,
    };
  }

  #round(value: Scalar, places: number, mode: number): Scalar {
    const { js } = this;
    const { graph } = js;
    const { quotient } = value;
    if (
      !Number.isInteger(places) ||
      Math.abs(places) > (quotient ? DOUBLE_DIGITS : MAX_SCALE) ||
      ![0, 1, 2, 3].includes(mode)
    )
      refuse('rounds to places, or in a mode, that a kernel does not have');
    if (places >= value.scale! && !quotient) return value;
    const { size, step } = this.ratioAt(value, places);
    const { rounded, margin } = roundedQuotient(graph, size, step, mode);
    if (quotient) {
      const isNear = graph.apply(
        '<',
        margin,
        timesTen(graph, graph.apply('*', quotient.slack, step), places),
      );
      // A fraction that is right on the edge has so few places that `div` did not round it.
      js.doubt(quotient.isDirect ? graph.and(isNear, graph.apply('<', graph.number(0), margin)) : isNear);
    }
    return this.of(withSignOf(graph, rounded, value.term), places);
  }

  #literal(source: number | string): Scalar {
    let value: Decimal;
    try {
      value = new Decimal(source);
    } catch {
      return this.js.nothing('undefined');
    }
    const known = (exact: Decimal, scale: number) =>
      this.of(this.js.graph.number(exact.times(`1e${scale}`).toNumber()), scale);
    const scale = placesOf(value) ?? refuse(`has a Decimal of over ${DOUBLE_DIGITS} digits`);
    const inverse = value.eq(0) ? undefined : new Decimal(1).div(value);
    const places = inverse?.times(value).eq(1) ? placesOf(inverse) : undefined;
    return { ...known(value, scale), inverse: places === undefined ? undefined : known(inverse!, places) };
  }

  /** NaN passes: it is what a missing operand leaves, and the result is then missing too. */
  #exact(units: Term): Term {
    const { graph } = this.js;
    this.js.doubt(graph.apply('<', graph.number(Number.MAX_SAFE_INTEGER), graph.apply('abs', units)));
    return units;
  }

  #unlessMissing(result: Scalar, ...operands: Scalar[]): Scalar {
    const { js } = this;
    const missing = operands.reduce((any, each) => js.graph.or(any, js.isMissing(each)), js.graph.never);
    return js.choose(missing, js.nothing('undefined'), result);
  }
}

/** An argument of `round`. */
function setting(graph: Graph, { constant, isUndefined }: Scalar, byDefault: number): number {
  if (isUndefined === graph.always) return byDefault;
  return typeof constant === 'number' ? constant : refuse('rounds to places, or in a mode, that can vary');
}
