// Both engines take 0 and -0 for equal, and JavaScript's `min` and `max` do not. Most operands can be shown
// never to be one of the two, and then need no test for it.

/** The kinds of number, apart from NaN, that a value may be. Each is one bit. */
export type Signs = number;

export const [NEGATIVE, MINUS_ZERO, PLUS_ZERO, POSITIVE] = [1, 2, 4, 8];
export const ANY_SIGN = NEGATIVE | MINUS_ZERO | PLUS_ZERO | POSITIVE;
/** Of an integer or a decimal, which has one zero. */
export const NO_MINUS_ZERO = ANY_SIGN & ~MINUS_ZERO;

export function signOf(x: number): Signs {
  if (x === 0) return Object.is(x, 0) ? PLUS_ZERO : MINUS_ZERO;
  return x < 0 ? NEGATIVE : x > 0 ? POSITIVE : 0;
}

/** Between them, these make each operation cancel, underflow and round to every kind that it can. */
const SAMPLES = [0, Number.MIN_VALUE, 2, Infinity].flatMap((x) => [x, -x]);

const samplesOf = (signs: Signs) => SAMPLES.filter((x) => signOf(x) & signs);

/** What an operation may give, on operands of these kinds. */
export function signsAfter(operation: (a: number, b: number) => number, a: Signs, b = PLUS_ZERO): Signs {
  let signs = 0;
  for (const x of samplesOf(a)) for (const y of samplesOf(b)) signs |= signOf(operation(x, y));
  return signs;
}
