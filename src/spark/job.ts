import type { Advice } from '../bind/advice.js';
import type { FailedRows } from '../engine/failures.js';
import type { Warning } from '../errors/errors.js';
import type { ErrorCode } from '../errors/facts.js';
import type { DeriveOptions } from '../frame/derive-options.js';
import type { CsvReadOptions, CsvWriteOptions } from '../io/csv/csv-options.js';
import type { Layout } from '../io/csv/read/csv-layout.js';
import type { ReadOptions } from '../io/file-options.js';
import type { Constant } from './constants.js';

// All of this crosses to and from Python as JSON.

export interface Delimited<Options> {
  readonly format: 'csv' | 'tsv';
  readonly options: Options;
}

export interface Job {
  readonly args: Readonly<Record<string, Constant>>;
  readonly options: Pick<DeriveOptions, 'only' | 'supplied' | 'strict' | 'onError' | 'errorColumn'>;
  readonly advice: Advice;
  /** How messages name the formulas file. */
  readonly file: string;
  /** The `key=value` folders that the input lies in, which give it no columns. */
  readonly folders?: readonly (readonly [key: string, value: string])[];
  /** Present where the input is the bytes of files, not Arrow batches. */
  readonly read?: Delimited<CsvReadOptions & Pick<ReadOptions, 'columns'>>;
  /** Present where the output is text, not Arrow batches. */
  readonly write?: Delimited<CsvWriteOptions>;
  /** Present where Spark may compute formulas itself. Its SQL calls a column by this and its position. */
  readonly prefix?: string;
  /** Absent on the driver, whose part is to make it. */
  readonly settled?: Settled;
}

/** What the driver settles before any task starts. The result's schema goes beside it, as Arrow. */
export interface Settled {
  /** The positions of the input columns that formulas read. */
  readonly reads: readonly number[];
  /** The position in the result of each output, and then of any error column. */
  readonly outputs: readonly number[];
  /** How each of those is computed, where Spark may do it. */
  readonly ways: readonly Way[];
  /** What is left to Node, where Spark computes some outputs: the others, and the columns that they read. */
  readonly rest?: { readonly only: readonly string[]; readonly reads: readonly number[] };
  /** How to decode every file of delimited input. */
  readonly layout?: Layout;
  /** The first line of delimited output. */
  readonly header?: string;
  /** Gives every executor the driver's time zone and locale. */
  readonly environment: Readonly<Record<string, string>>;
  readonly warnings: readonly Warning[];
}

export interface Way {
  /** As `explain` has it. */
  readonly text: string;
  /** Present where Spark computes it. */
  readonly sql?: string;
}

export interface TaskReport {
  readonly failed: readonly FailedRows[];
  readonly warnings: readonly Warning[];
}

/** An `AutoUdfError` on its way between processes. */
export interface Failure {
  readonly name: string;
  readonly code: ErrorCode | (string & {});
  readonly message: string;
}
