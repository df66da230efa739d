import { Decimal } from '../../columns/exact-decimal.js';
import type { Graph, Term } from './graph.js';

// `div` keeps 18 places, which no double can hold. So a kernel keeps a quotient as an exact fraction, with a bound
// on how far the function's rounded value is from it. A later `round` or `cmp` has the same answer for both, unless
// the fraction is within that bound of where the answer changes. Such a row is left to the function.

export const DIVISION_PLACES = Decimal.DP;

/** What makes a Decimal a fraction. Its integer is then the numerator. */
export interface Quotient {
  /** The denominator, an integer above 0. */
  readonly over: Term;
  /** Twice the most that the function's value can differ from the fraction. */
  readonly slack: Term;
  /** Whether the function's value is just the fraction, rounded once to 18 places. */
  readonly isDirect: boolean;
}

/** The whole quotient of two integers below 2^53, and the rest. No such quotient is so near the next integer as to be rounded up to it. */
export function divide(graph: Graph, size: Term, step: Term): { down: Term; rest: Term } {
  const down = graph.apply('floor', graph.apply('/', size, step));
  return { down, rest: graph.apply('-', size, graph.apply('*', down, step)) };
}

/** `size / step`, rounded to an integer in one of `Decimal`'s modes. `margin` is how far `size` is from giving another. */
export function roundedQuotient(
  graph: Graph,
  size: Term,
  step: Term,
  mode: number,
): { rounded: Term; margin: Term } {
  const { down, rest } = divide(graph, size, step);
  const half = graph.apply('*', step, graph.number(0.5));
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
  const fromHalf = graph.apply('abs', graph.apply('-', rest, half));
  const isToNearest = mode === Decimal.roundHalfUp || mode === Decimal.roundHalfEven;
  return {
    rounded: graph.selectNumber(goesUp, graph.apply('+', down, graph.number(1)), down),
    margin: isToNearest ? fromHalf : graph.apply('-', half, fromHalf),
  };
}

/** A size with the sign of another value. */
export const withSignOf = (graph: Graph, size: Term, signed: Term): Term =>
  graph.apply('or', size, graph.apply('and', signed, graph.number(-0)));
