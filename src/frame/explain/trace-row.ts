import type { Data } from 'apache-arrow';
import type { Binding } from '../../bind/bind.js';
import type { ColumnSource } from '../../bind/plan.js';
import { countRows, sliceBatch, type Batches } from '../../columns/batch.js';
import { quoteLongNumbers } from '../../columns/parse-value.js';
import { jsonOf } from '../../columns/print-cells.js';
import type { RunOptions } from '../../engine/context.js';
import { usageError } from '../../errors/errors.js';
import { SERIES_CODEC } from '../series/series.js';
import type { ExplainedValue } from './explanation.js';

/** One row's way through a plan. */
export interface Trace {
  valueOf(source: Pick<ColumnSource, 'kind' | 'index'>): ExplainedValue;
  /** By step. */
  readonly errors: ReadonlyMap<number, string>;
}

export function noSuchRow(row: number, rows: number): Error {
  return usageError(`There is no row ${row}: the table has ${rows}, counted from 0.`);
}

/**
 * What to run so as to see a row, and how to read the results. A Series UDF needs the whole table; otherwise no
 * other row is computed.
 * @param firstRow The number of the first row of these batches.
 */
export function rowRun({ plan, ...binding }: Binding, table: Batches, row: number, firstRow = 0) {
  let [batch, at] = [0, row - firstRow];
  if (at >= countRows(table)) throw noSuchRow(row, firstRow + countRows(table));
  while (at >= table[batch].length) at -= table[batch++].length;
  const isWhole = plan.steps.some(({ mode }) => mode === 'series');
  const batches = isWhole ? table : [sliceBatch(table[batch], at, 1)];
  if (!isWhole) [batch, at] = [0, 0];
  const errors = new Map<number, string>();
  const options: RunOptions = {
    series: SERIES_CODEC,
    firstRow: isWhole ? firstRow : row,
    into: new Map(),
    onFailure: (step, failed, _, reason) => void (failed === row && errors.set(step, reason())),
  };
  const trace = (results: readonly (readonly Data[])[]): Trace => ({
    errors,
    valueOf: ({ kind, index }) =>
      JSON.parse(
        quoteLongNumbers(
          jsonOf(kind === 'column' ? batches[batch].columns[index] : results[index][batch])(at),
        ),
      ) as ExplainedValue,
  });
  return {
    run: [{ ...binding, plan: { ...plan, outputs: [...plan.steps.keys()] } }, batches, options] as const,
    trace,
  };
}
