import type { Binding } from '../bind/bind.js';
import { checkColumnTypes } from '../bind/check-types.js';
import { countRows, type Batch, type Batches } from '../columns/batch.js';
import { take } from '../columns/take.js';
import { nullData } from '../columns/types/null.js';
import type { OnFailure } from '../engine/context.js';
import { runPlanAsync } from '../engine/run-plan.js';
import type { Derivation } from '../frame/derivation.js';
import { withColumns } from '../frame/pick-columns.js';
import { SERIES_CODEC } from '../frame/series/series.js';
import type { Warning } from '../errors/errors.js';
import { warningOf, type Message } from '../errors/from-facts.js';
import { phasesOf } from './phases.js';
import { renumbered } from './row-errors.js';

/** A row on which formulas failed. It survives `postMessage`. */
export interface Failure {
  /** Its place among the rows that the formulas were given. */
  readonly index: number;
  readonly reason: string;
}

/** The batches less the rows at these places, which count through them all. */
export function withoutRows(batches: Batches, failures: readonly Pick<Failure, 'index'>[]): Batches {
  if (failures.length === 0) return batches;
  const gone = new Set(failures.map(({ index }) => index));
  let end = 0;
  return batches.map((batch): Batch => {
    const start = (end += batch.length) - batch.length;
    const rows = counting(batch.length).filter((row) => !gone.has(start + row));
    if (rows.length === batch.length) return batch;
    return { ...batch, length: rows.length, columns: batch.columns.map((column) => take(column, rows)) };
  });
}

function counting(length: number): Int32Array {
  const rows = new Int32Array(length);
  for (let row = 0; row < length; row++) rows[row] = row;
  return rows;
}

/**
 * `derive`, where a row that fails leaves the table at the end of its phase: no later async UDF is
 * called for it, and no later Series UDF counts it.
 *
 * @param rowOf The number in the input of the row at a place, for an error that ends the job.
 */
export async function sift(
  derivation: Derivation,
  input: Batches,
  rowOf: (index: number) => number,
  warn: (warning: Warning) => void,
): Promise<{ batches: Batches; failures: Failure[] }> {
  const binding = derivation.bind(input[0].fields);
  const { steps, outputs } = binding.plan;
  const width = input[0].fields.length;
  /** Each result stands after the input's columns, at the position of its step. */
  let table: Batches = input.map((batch) => ({
    ...batch,
    columns: [...batch.columns, ...steps.map(() => nullData(batch.length))],
  }));
  let places = counting(countRows(input));
  let counter: string | undefined;
  const failures: Failure[] = [];

  for (const { members, plan } of phasesOf(binding.plan, width)) {
    const own = members.map((index) => steps[index]);
    checkColumnTypes(own, ({ kind, index }) =>
      kind === 'formula' ? table[0].columns[width + index].type : undefined,
    );
    const reasons = new Map<number, string[]>();
    const onFailure: OnFailure = (step, row, _, reason) => {
      if (!reasons.has(row)) reasons.set(row, []);
      reasons.get(row)![step] = `${plan.steps[step].name}: ${reason()}`.replace(/\p{Surrogate}/gu, '\ufffd');
    };
    const part: Binding = { ...binding, plan, callees: members.map((index) => binding.callees[index]) };
    const { onProgress } = derivation.settings;
    const options = { series: SERIES_CODEC, firstRow: 0, into: new Map(), onFailure, onProgress, warn };
    const results = await runPlanAsync(part, table, options).catch((error: unknown) => {
      throw renumbered(error, (row) => rowOf(places[row]));
    });
    table = table.map((batch, b) => {
      const columns = [...batch.columns];
      plan.outputs.forEach((step, i) => (columns[width + members[step]] = results[i][b]));
      return { ...batch, columns };
    });
    if (own[0].mode === 'series') counter ??= own[0].name;
    if (reasons.size === 0) continue;

    if (counter !== undefined) warn(countedWarning(counter, reasons.size));
    for (const [row, texts] of reasons)
      failures.push({ index: places[row], reason: texts.filter(Boolean).join('; ') });
    table = withoutRows(
      table,
      [...reasons.keys()].map((index) => ({ index })),
    );
    places = places.filter((_, row) => !reasons.has(row));
  }
  const added = outputs.map((index) => ({
    name: steps[index].name,
    chunks: table.map(({ columns }) => columns[width + index]),
  }));
  const kept = table.map((batch) => ({ ...batch, columns: batch.columns.slice(0, width) }));
  return { batches: withColumns(kept, added), failures: failures.sort((a, b) => a.index - b.index) };
}

const rejectsCounted: Message<'REJECTS_COUNTED'> = ({ series, count }) =>
  `${count === 1 ? '1 row was' : `${count} rows were`} set aside after the Series UDF ${series} had run, so its results count rows that are not in the output.`;

function countedWarning(series: string, count: number): Warning {
  return warningOf('REJECTS_COUNTED', { series, count }, rejectsCounted);
}
