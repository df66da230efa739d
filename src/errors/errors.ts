import type { ErrorCode } from './facts.js';

/**
 * The base of every error that autoudf raises. `code` is stable across releases; messages are not.
 *
 * @example
 * try { df.derive(formulas); } catch (error) { if (error instanceof AutoUdfError) console.error(error.code); }
 */
export class AutoUdfError extends Error {
  override name = 'AutoUdfError';
  readonly code: ErrorCode | (string & {});

  constructor(code: string, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/**
 * Formulas do not fit the columns and arguments they were given.
 *
 * @example
 * error instanceof BindError && error.code === 'UNBOUND_PARAMETER';
 */
export class BindError extends AutoUdfError {
  override name = 'BindError';
}

export interface UdfFailure {
  readonly formula: string;
  readonly row?: number;
  readonly args: Readonly<Record<string, unknown>>;
  readonly cause?: unknown;
}

/**
 * A formula threw, or returned a value that its column cannot hold.
 *
 * @example
 * if (error instanceof UdfError) console.error(error.formula, error.row, error.args, error.cause);
 */
export class UdfError extends AutoUdfError {
  override name = 'UdfError';
  readonly formula: string;
  /** Counted from 0. Absent for a Series UDF, which has no single row. */
  readonly row: number | undefined;
  /** The values that the function was called with, by parameter name. */
  readonly args: Readonly<Record<string, unknown>>;

  constructor(code: string, message: string, failure: UdfFailure) {
    super(code, message, 'cause' in failure ? { cause: failure.cause } : undefined);
    this.formula = failure.formula;
    this.row = failure.row;
    this.args = failure.args;
  }
}

export interface DataPlace {
  readonly file?: string;
  readonly line?: number;
  readonly row?: number;
  readonly column?: string;
  readonly cause?: unknown;
}

/**
 * A file or a cell cannot be read or written without a guess or a loss.
 *
 * @example
 * if (error instanceof DataError) console.error(error.file, error.line, error.column);
 */
export class DataError extends AutoUdfError {
  override name = 'DataError';
  readonly file: string | undefined;
  /** The line of a text file, counted from 1. */
  readonly line: number | undefined;
  /** The row of a table, counted from 0. */
  readonly row: number | undefined;
  /** The column's name. */
  readonly column: string | undefined;

  constructor(code: string, message: string, place: DataPlace = {}) {
    super(code, message, 'cause' in place ? { cause: place.cause } : undefined);
    this.file = place.file;
    this.line = place.line;
    this.row = place.row;
    this.column = place.column;
  }
}

/** A call or a flag was used wrongly, whatever the data. The command exits with 2 on this code. */
export function usageError(problem: string): AutoUdfError {
  return new AutoUdfError('INVALID_USAGE', problem);
}

/** Something worth a look that does not stop the job. */
export interface Warning {
  readonly code: ErrorCode | (string & {});
  readonly message: string;
  /** For `ROWS_FAILED`: how many rows became null. */
  readonly count?: number;
}
