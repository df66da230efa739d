import type { Decimal as DecimalType } from 'apache-arrow';
import { Decimal } from '../../columns/exact-decimal.js';
import { refuse } from '../body/refusal.js';
import { SHIFTER, type Graph, type Term } from './graph.js';
import { divide, DIVISION_PLACES, roundedQuotient, withSignOf } from './quotients.js';
import { isWithin, powerOfTen, withoutZeros, type Converted } from './scaled-integers.js';
import type { Scalar } from './scalar.js';
import type { Semantics } from './semantics.js';

// Between the integers that a kernel holds in doubles, and the 128 bits of a decimal cell.

const TWO_32 = 2 ** 32;
/** Below 10^34, the upper 64 bits of a cell are small enough to be estimated to within a quarter. */
const MAX_DIGITS = 34;
/** With no more, a few times the divisor is still less than 2^64. */
export const MAX_DROPPED_ZEROS = 18;

/** The cells of a pair of rows. */
export type WideCells = readonly [first: Term, second: Term];

const shifted = (graph: Graph, term: Term) => graph.apply('+', term, graph.number(SHIFTER));
const times = (graph: Graph, term: Term, factor: number) => graph.apply('*', term, graph.number(factor));

/** The lower 64 bits of integers below 2^53 with `zeros` more digits. */
export function lowerBits(graph: Graph, units: Term, zeros: number): Term {
  const high = graph.apply('floor', times(graph, units, 1 / TWO_32));
  const low = graph.apply('-', units, times(graph, high, TWO_32));
  const integer = graph.pickWords(shifted(graph, low), shifted(graph, high), [0, 4, 2, 6]);
  return zeros === 0 ? integer : graph.apply('i64x2Multiply', integer, graph.integer(10n ** BigInt(zeros)));
}

/** Integers below 2^53, which stand for themselves with `zeros` more digits. */
export interface Digits {
  readonly units: Term;
  readonly zeros: number;
}

/** The sum of the parts. The upper bits are what it has beyond the lower ones. */
export function widened(graph: Graph, parts: readonly Digits[]): WideCells {
  const sum = (op: 'i64x2Add' | '+', terms: Term[]) => terms.reduce((a, b) => graph.apply(op, a, b));
  const lower = sum(
    'i64x2Add',
    parts.map(({ units, zeros }) => lowerBits(graph, units, zeros)),
  );
  const top = graph.apply('fromUint32', graph.pickWords(lower, lower, [1, 3, 1, 3]));
  const estimate = graph.apply(
    '-',
    sum(
      '+',
      parts.map(({ units, zeros }) => times(graph, units, powerOfTen(zeros) / 2 ** 64)),
    ),
    times(graph, top, 1 / TWO_32),
  );
  const upper = graph.apply('i64x2Subtract', shifted(graph, estimate), graph.number(SHIFTER));
  return [graph.pickWords(lower, upper, [0, 1, 4, 5]), graph.pickWords(lower, upper, [2, 3, 6, 7])];
}

/**
 * Cells without their last digits, where those are zeros. The quotient is estimated to within five, and
 * multiplied back. That is within 2^64 of the cell, so it is the cell if their lower bits are the same.
 */
export function narrowed(graph: Graph, cells: WideCells, zeros: number): Converted {
  const estimate = [3, 2, 1, 0]
    .map((k) =>
      graph.apply(k === 3 ? 'fromInt32' : 'fromUint32', graph.pickWords(...cells, [k, k + 4, k, k + 4])),
    )
    .reduce((sofar, word) => graph.apply('+', times(graph, sofar, TWO_32), word));
  const term = graph.apply('nearest', graph.apply('/', estimate, graph.number(powerOfTen(zeros))));
  const isSame = graph.apply(
    'i64x2Equal',
    lowerBits(graph, term, zeros),
    graph.pickWords(...cells, [0, 1, 4, 5]),
  );
  return { term, isSound: graph.and(isSame, isWithin(graph, term, Number.MAX_SAFE_INTEGER)) };
}

/** Long division takes this many places at a time, so a divisor may have nine digits. */
const PLACES_AT_A_TIME = 6;

/** All the places that `div` gives. */
function quotientDigits(js: Semantics, result: Scalar, column: DecimalType): Digits[] {
  const { graph } = js;
  if (!result.quotient!.isDirect || column.scale !== DIVISION_PLACES)
    refuse(
      'needs a round after its div, since it computes further with the quotient or stores it in fewer places',
    );
  const { size, step } = js.decimals.ratioAt(result, 0);
  const whole = divide(graph, size, step);
  const parts: Digits[] = [{ units: whole.down, zeros: DIVISION_PLACES }];
  for (
    let zeros = DIVISION_PLACES - PLACES_AT_A_TIME, { rest } = whole;
    zeros >= 0;
    zeros -= PLACES_AT_A_TIME
  ) {
    const shifted = times(graph, rest, powerOfTen(PLACES_AT_A_TIME));
    const next = divide(graph, shifted, step);
    parts.push({
      units: zeros > 0 ? next.down : roundedQuotient(graph, shifted, step, Decimal.RM).rounded,
      zeros,
    });
    rest = next.rest;
  }
  const limit = powerOfTen(Math.min(column.precision, MAX_DIGITS - 2) - column.scale) - 1;
  const fits = graph.and(
    isWithin(graph, step, Number.MAX_SAFE_INTEGER / powerOfTen(PLACES_AT_A_TIME)),
    graph.apply('<', whole.down, graph.number(limit)),
  );
  js.doubt(graph.not(graph.or(js.isMissing(result), fits)));
  return parts.map(({ units, zeros }) => ({ units: withSignOf(graph, units, result.term), zeros }));
}

/** The digits of a result in its column. Rows that the column cannot hold are doubted. */
export function fitted(js: Semantics, result: Scalar, column: DecimalType): Digits[] {
  const { graph } = js;
  if (result.type === 'nothing') return [{ units: graph.number(0), zeros: 0 }];
  if (result.quotient) return quotientDigits(js, result, column);
  const scale = Math.min(result.scale!, column.scale);
  const { term, isSound } = withoutZeros(graph, result.term, result.scale! - scale);
  const limit = powerOfTen(Math.min(column.precision, MAX_DIGITS) - column.scale + scale);
  const hasRoom =
    limit > Number.MAX_SAFE_INTEGER
      ? graph.always
      : graph.apply('<', graph.apply('abs', term), graph.number(limit));
  js.doubt(graph.not(graph.or(js.isMissing(result), graph.and(isSound, hasRoom))));
  return [{ units: term, zeros: column.scale - scale }];
}
