import type { DatePart } from '../body/operations.js';
import type { Graph, Term } from './graph.js';

/** From 1 March of the year 0 to 1970. In years that start in March, the leap day comes last. */
const EPOCH = 719_468;
const DAYS_IN_400_YEARS = 146_097;
const DAYS_IN_4_YEARS = 1461;
/** The months repeat their lengths every five: 31, 30, 31, 30, 31. */
const DAYS_IN_5_MONTHS = 153;

/** A part of the date that is whole days after 1970, in the Gregorian calendar. */
export function datePart(graph: Graph, part: DatePart, days: Term): Term {
  const plus = (x: Term, n: number) => graph.apply('+', x, graph.number(n));
  const times = (x: Term, n: number) => graph.apply('*', x, graph.number(n));
  /** `floor((a * x + b) / d)`. The half keeps the product clear of whole numbers, so it needs no division. */
  const quotient = (a: number, x: Term, b: number, d: number) =>
    graph.apply('floor', plus(times(x, a / d), (b + 0.5) / d));
  /** How many whole quarters of a period have passed, and the days since then. */
  const split = (x: Term, period: number) => {
    const count = quotient(4, x, 3, period);
    return [count, graph.apply('-', x, graph.apply('floor', times(count, period / 4)))];
  };
  const [centuries, inCentury] = split(plus(days, EPOCH), DAYS_IN_400_YEARS);
  const [years, inYear] = split(inCentury, DAYS_IN_4_YEARS);
  const sinceMarch = quotient(5, inYear, 2, DAYS_IN_5_MONTHS);
  if (part === 'day') return plus(graph.apply('-', inYear, quotient(DAYS_IN_5_MONTHS, sinceMarch, 2, 5)), 1);
  const isNextYear = graph.apply('<=', graph.number(10), sinceMarch);
  const either = (then: number, otherwise: number) =>
    graph.selectNumber(isNextYear, graph.number(then), graph.number(otherwise));
  if (part === 'month') return graph.apply('+', sinceMarch, either(-10, 2));
  return graph.apply('+', graph.apply('+', times(centuries, 100), years), either(1, 0));
}
