/** What `strict`, `--strict` and `--strict-all` stop. No other file decides that. */
import { AutoUdfError, type Warning } from './errors.js';

export type Strictness = boolean | 'all' | undefined;

export const stopsEveryWarning = (strict: Strictness): boolean => strict === 'all';

/** Released programs pass `strict: true`, so it stops no further codes. */
export const stops = (strict: Strictness, { code }: Warning): boolean =>
  stopsEveryWarning(strict) || (strict === true && code === 'NEAR_MISS');

/** Whether a query may not read a stored column in place of the formula of its name. */
export const stopsStoredColumn = (strict: Strictness): boolean => !!strict;

/** Makes a warning an error with the same code. */
export function refuseWarning({ code, message }: Warning): never {
  throw new AutoUdfError(code, message);
}

export function refuseIfStopped(strict: Strictness, warning: Warning): void {
  if (stops(strict, warning)) refuseWarning(warning);
}
