import type { Decimal } from '../../columns/exact-decimal.js';

/** No two decimals of this many digits are the same double. */
export const DOUBLE_DIGITS = 15;
/** The largest power of ten that a double holds exactly. */
export const EXACT_POWER = 22;

/** How many places a Decimal has. Nothing if the nearest double does not stand for it alone. */
export function placesOf({ c: digits, e: exponent }: Decimal): number | undefined {
  const places = Math.max(0, digits.length - 1 - exponent);
  return places <= EXACT_POWER && exponent + 1 + places <= DOUBLE_DIGITS ? places : undefined;
}
