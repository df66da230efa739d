import { AutoUdfError } from '../errors/errors.js';
import { setRow } from '../errors/from-facts.js';

/** The row that an error names, if it names one. */
export function rowOfError(error: unknown): number | undefined {
  return error instanceof AutoUdfError ? (Reflect.get(error, 'row') as number | undefined) : undefined;
}

/** For formulas that ran on only some of the rows, and so counted them otherwise than the input does. */
export function renumbered(error: unknown, inInput: (row: number) => number): unknown {
  const own = rowOfError(error);
  if (own !== undefined) setRow(error as AutoUdfError, inInput(own));
  return error;
}
