import type { Data } from 'apache-arrow';
import type { Binding } from '../bind/bind.js';
import type { ColumnSource } from '../bind/plan.js';
import type { DataError, UdfError, Warning } from '../errors/errors.js';
import type { Schedule } from './schedule.js';

export type RowPath = 'simd' | 'loop' | 'interpreter';

/** `Series` lives above the engine, which is given this way to make and open one. */
export interface SeriesCodec {
  wrap(name: string, chunks: readonly Data[]): unknown;
  unwrap(value: unknown): readonly Data[] | undefined;
}

/**
 * @param step Its position in the plan.
 * @param error Makes the error, and `reason` one line that names neither the formula nor the row.
 */
export type OnFailure = (
  step: number,
  row: number,
  error: () => DataError | UdfError,
  reason: () => string,
) => void;

export interface RunOptions {
  readonly series: SeriesCodec;
  /** The number of the first row, for messages. */
  readonly firstRow: number;
  /** Where given, a row that fails is reported here and becomes null. */
  readonly onFailure?: OnFailure;
  readonly warn?: (warning: Warning) => void;
  /** Stops async UDFs. */
  readonly signal?: AbortSignal;
  /** Told after each row of an async UDF how many of the rows at hand are done. */
  readonly onProgress?: (done: number, rows: number) => void;
  /** The caller's buffers, by step, each as long as the table. */
  readonly into: ReadonlyMap<number, Float64Array>;
  /** Takes this path wherever it is able to run, in place of the fastest. For comparing paths. */
  readonly path?: RowPath;
}

/** The state of one run of a plan. */
export interface Context extends RunOptions {
  readonly binding: Binding;
  schedule: Schedule;
  /** By batch. */
  readonly lengths: readonly number[];
  readonly rows: number;
  /** By step, then by batch. Stages fill in what they store. */
  readonly results: (readonly Data[])[];
  chunksOf(source: ColumnSource): readonly Data[];
}
