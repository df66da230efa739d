import { Decimal } from '../../columns/exact-decimal.js';
import type { DecimalOperation } from '../../udf/body.js';
import type { Graph, Term } from './graph.js';
import { refuse } from '../body/refusal.js';
import type { Scalar, Rules } from './scalar.js';

/** No two decimals of this many digits are the same double. */
const DOUBLE_DIGITS = 15;
/** The largest power of ten that a double holds exactly. */
const EXACT_POWER = 22;
const MAX_SCALE = 76;

export const powerOfTen = (exponent: number): number => Number(`1e${exponent}`);

/** How many places a Decimal has. Nothing if the nearest double does not stand for it alone. */
export function placesOf({ c: digits, e: exponent }: Decimal): number | undefined {
  const places = Math.max(0, digits.length - 1 - exponent);
  return places <= EXACT_POWER && exponent + 1 + places <= DOUBLE_DIGITS ? places : undefined;
}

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

  of(units: Term, scale: number): Scalar {
    if (Math.abs(scale) > MAX_SCALE) refuse('makes a Decimal with too many places');
    return { ...this.js.of('decimal', units), scale };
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

  apply(op: DecimalOperation, operands: readonly Scalar[]): Scalar {
    const { js } = this;
    const decimals = op === 'decimal.round' ? operands.slice(0, 1) : operands;
    if (decimals.some(({ type }) => type === 'nothing')) return js.nothing('undefined');
    if (decimals.some(({ type }) => type !== 'decimal'))
      refuse('calls a method of Decimal on what is not one');
    return this.#unlessMissing(this.#compute(op, operands), ...decimals);
  }

  #compute(op: DecimalOperation, [a, b, c]: readonly Scalar[]): Scalar {
    const { js } = this;
    const { graph } = js;
    if (op === 'decimal.round') return this.#round(a, setting(graph, b, 0), setting(graph, c, Decimal.RM));
    if (op === 'decimal.neg' || op === 'decimal.abs')
      return this.of(graph.apply(op === 'decimal.neg' ? 'negate' : 'abs', a.term), a.scale!);
    if (op === 'decimal.times')
      return this.of(this.#exact(graph.apply('*', a.term, b.term)), a.scale! + b.scale!);
    const scale = Math.max(a.scale!, b.scale!);
    if (op !== 'decimal.cmp') {
      const [x, y] = [this.unitsAt(a, scale), this.unitsAt(b, scale)];
      return this.of(this.#exact(graph.apply(op === 'decimal.plus' ? '+' : '-', x, y)), scale);
    }
    // Only one side grows, and if it is rounded it is still beyond the other.
    const [x, y] = [a, b].map((side) => timesTen(graph, side.term, scale - side.scale!));
    const above = graph.selectNumber(graph.apply('<', y, x), graph.number(1), graph.number(0));
    return {
      ...js.of('number', graph.selectNumber(graph.apply('<', x, y), graph.number(-1), above)),
      scale: 0,
    };
  }

  #round(value: Scalar, places: number, mode: number): Scalar {
    const { graph } = this.js;
    if (!Number.isInteger(places) || Math.abs(places) > MAX_SCALE || ![0, 1, 2, 3].includes(mode))
      refuse('rounds to places, or in a mode, that a kernel does not have');
    if (places >= value.scale!) return value;
    const step = powerOfTen(value.scale! - places);
    const size = graph.apply('abs', value.term);
    // Below 2^53 no quotient is so near the next integer as to be rounded up to it.
    const down = graph.apply('floor', graph.apply('/', size, graph.number(step)));
    const rest = graph.apply('-', size, graph.apply('*', down, graph.number(step)));
    const half = graph.number(step / 2);
    const halved = graph.apply('*', down, graph.number(0.5));
    const isOdd = graph.apply('<', graph.apply('floor', halved), halved);
    const goesUp = {
      [Decimal.roundDown]: graph.never,
      [Decimal.roundHalfUp]: graph.apply('<=', half, rest),
      [Decimal.roundHalfEven]: graph.or(
        graph.apply('<', half, rest),
        graph.and(graph.apply('===', half, rest), isOdd),
      ),
      [Decimal.roundUp]: graph.apply('<', graph.number(0), rest),
    }[mode]!;
    const rounded = graph.selectNumber(goesUp, graph.apply('+', down, graph.number(1)), down);
    return this.of(graph.apply('or', rounded, graph.apply('and', value.term, graph.number(-0))), places);
  }

  #literal(source: number | string): Scalar {
    let value: Decimal;
    try {
      value = new Decimal(source);
    } catch {
      return this.js.nothing('undefined');
    }
    const scale = placesOf(value) ?? refuse(`has a Decimal of over ${DOUBLE_DIGITS} digits`);
    return this.of(this.js.graph.number(value.times(`1e${scale}`).toNumber()), scale);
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
