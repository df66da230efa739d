import { DataType, type Data } from 'apache-arrow';
import { takesSeriesList } from '../bind/check-types.js';
import { stepLabel, type Input, type Step } from '../bind/plan.js';
import { builderFor } from '../columns/build-cells.js';
import type { Builder } from '../columns/builder.js';
import { outputType } from '../columns/declared.js';
import { asExact } from '../columns/exact-decimal.js';
import { familyOf, isFloat64, isInt64 } from '../columns/families.js';
import { ValueFault } from '../columns/faults.js';
import { asFloat64, floatData, isNumeric } from '../columns/floats.js';
import { joinChunks } from '../columns/join-chunks.js';
import { take } from '../columns/take.js';
import { typeName } from '../columns/type-names.js';
import { isReadable } from '../columns/type-rules.js';
import { retype } from '../columns/type-tree.js';
import { isSequence } from '../columns/types/list.js';
import type { ValueType } from '../columns/value-type.js';
import { countCells, eachValue, fromValues, splitData, toValues } from '../columns/values.js';
import { udfError, warningOf, type Message } from '../errors/from-facts.js';
import type { Context } from './context.js';
import { callError } from './failures.js';
import { groupRows } from './group-rows.js';
import { argumentsOf } from './loop/interpret.js';
import { groupKeys, sortKeys } from './row-keys.js';
import { intoBuffer } from './run-field.js';
import type { Cell, Operand, Stage, Task } from './stages.js';

const sameType = (a: DataType, b: DataType) => (isFloat64(a) && isFloat64(b)) || String(a) === String(b);

/** A `Series<number>` is Float64 whatever the column's width, so that it holds what a row UDF would see. */
function asSeriesOf(name: string, chunks: readonly Data[], declared: ValueType): readonly Data[] {
  const [{ type: stored }] = chunks;
  const { kind } = declared;
  const type = outputType(declared);
  if (!('values' in declared)) {
    if (isNumeric(chunks[0]) && (kind === 'number' || kind === 'unknown')) return [asFloat64(name, chunks)];
    if (kind === 'decimal' && DataType.isDecimal(stored))
      return chunks.map((chunk) => retype(chunk, asExact(stored)));
    const readsAlike =
      kind === 'bigint'
        ? isInt64(stored)
        : kind === familyOf(stored) && kind !== 'decimal' && !stored.children;
    if (readsAlike) return chunks;
  }
  if (!type) return chunks;
  const builder = builderFor(type, countCells(chunks));
  eachValue(name, chunks, (value, row) => builder.set(row, value), { type: declared, nulls: 'pass' });
  return [builder.finish(countCells(chunks))];
}

/** One call's result, with the arguments for a message. */
interface Called {
  readonly result: unknown;
  readonly args: unknown[];
}

function call(
  task: Task,
  { series, binding }: Context,
  chunksOf: (cell: Cell) => readonly Data[],
  row?: number,
): Called {
  const valueOf = (operand: Operand): unknown => {
    if (operand.kind === 'default') return undefined;
    if (operand.kind === 'constant') return binding.constants[operand.index];
    if (operand.kind !== 'list') return series.wrap(operand.source.name, chunksOf(operand));
    const [{ input }] = operand.items;
    if (takesSeriesList(input)) return operand.items.map(valueOf);
    const columns = operand.items.map((item) => toValues(item.source.name, chunksOf(item)));
    const lists = columns[0].map((_, row) => columns.map((column) => column[row]));
    return series.wrap(input.param.name, [fromValues(input.param.name, lists)]);
  };
  const args = task.operands.filter((_, i) => !task.step.inputs[i].role).map(valueOf);
  const { fn, self } = binding.callees[task.index];
  try {
    return { result: Reflect.apply(fn, self, argumentsOf(task.step, args)), args };
  } catch (error) {
    throw callError(task.step, row, error, args);
  }
}

const wrongLength: Message<'LENGTH_MISMATCH', { label: string }> = ({ label, length, rows }) =>
  `${label} returned ${length} values for ${rows} rows. Return one for each row, or a single value.`;

/** The chunks of a returned Series, once the result is known to suit this many rows. */
function checkedChunks(step: Step, { result, args }: Called, rows: number, context: Context) {
  const chunks = context.series.unwrap(result);
  const length = chunks ? countCells(chunks) : isSequence(result) ? result.length : rows;
  if (length !== rows) {
    const facts = {
      formula: step.name,
      args: callError(step, undefined, null, args).args,
      label: stepLabel(step),
      length,
      rows,
    };
    throw udfError('LENGTH_MISMATCH', facts, wrongLength);
  }
  if (chunks && !isReadable(chunks[0].type)) {
    const fault = new ValueFault(
      result,
      `holds ${typeName(chunks[0].type)}, which a formula cannot give`,
      'Return a Series of another type.',
    );
    throw callError(step, undefined, fault, args);
  }
  return chunks;
}

/** Puts a result's cells in a builder, from `start` on. @param rowAt The table's row for a position in the builder. */
function fill(
  builder: Builder,
  start: number,
  rows: number,
  step: Step,
  called: Called,
  context: Context,
  rowAt = (at: number) => at,
): void {
  const { result, args } = called;
  const chunks = checkedChunks(step, called, rows, context);
  const cells = chunks ? toValues(step.name, chunks) : isSequence(result) ? result : undefined;
  let i = 0;
  try {
    for (; i < rows; i++) builder.set(start + i, cells ? cells[i] : result);
  } catch (error) {
    throw callError(step, rowAt(start + i), error, args);
  }
}

function runWhole(task: Task, context: Context, columns: ReadonlyMap<Cell, readonly Data[]>): Data {
  const { step } = task;
  const called = call(task, context, (cell) => columns.get(cell)!);
  const chunks = checkedChunks(step, called, context.rows, context);
  // Anything else is rebuilt, so that the type of the column does not depend on how the table is chunked.
  if (!step.type || isFloat64(step.type)) {
    if (chunks && isFloat64(chunks[0].type)) return asFloat64(step.name, chunks);
    // A copy, since the function may fill the same array on its next call.
    if (called.result instanceof Float64Array) return floatData(called.result.slice());
  }
  if (chunks?.length === 1 && step.type && sameType(chunks[0].type, step.type)) return chunks[0];
  const builder = builderFor(step.type, context.rows);
  fill(builder, 0, context.rows, step, called, context);
  return builder.finish(context.rows);
}

const ungrouped: Message<'UNGROUPED_SERIES'> = ({ label, param }) =>
  `${label}: ${param} is given a Series with a cell for each row, which over neither groups nor orders. Add it to the table with withColumn first.`;

/** A constant goes whole to every group, which is no use for one that has a cell for each row. */
function warnOfUngrouped({ step }: Task, { binding, series, rows, warn }: Context): void {
  for (const { param, source } of step.inputs) {
    const chunks = source.kind === 'constant' && series.unwrap(binding.constants[source.index]);
    if (!chunks || countCells(chunks) !== rows) continue;
    warn?.(warningOf('UNGROUPED_SERIES', { label: stepLabel(step), param: param.name }, ungrouped));
  }
}

function runGroups(task: Task, context: Context, columns: ReadonlyMap<Cell, readonly Data[]>): Data {
  const { rows } = context;
  warnOfUngrouped(task, context);
  const sources = (role: Input['role']) =>
    task.cells.flatMap(({ input, source }) => (input.role === role ? source : []));
  const { order, starts } = groupRows(
    sources('by').map((key) => groupKeys(key.name, context.chunksOf(key))),
    sources('orderBy').map((key) =>
      sortKeys(stepLabel(task.step), key.name, context.chunksOf(key), context.warn),
    ),
    rows,
  );
  const sorted = new Map(
    [...columns].map(([cell, chunks]) => [cell, take(joinChunks(cell.source.name, chunks), order)]),
  );
  const builder = builderFor(task.step.type, rows);
  for (let group = 0; group + 1 < starts.length; group++) {
    const [start, length] = [starts[group], starts[group + 1] - starts[group]];
    const called = call(task, context, (cell) => [sorted.get(cell)!.slice(start, length)], order[start]);
    fill(builder, start, length, task.step, called, context, (at) => order[at]);
  }
  const positions = new Int32Array(rows);
  order.forEach((row, at) => (positions[row] = at));
  return take(builder.finish(rows), positions);
}

/** Calls a Series UDF on whole columns: once, or under `.over()` once for each group. */
export function runSeries({ tasks: [task], feeds }: Stage, context: Context): void {
  const cells = task.cells.filter(({ input }) => !input.role);
  const columns = new Map(
    cells.map((cell) => [
      cell,
      asSeriesOf(cell.source.name, context.chunksOf(cell.source), feeds[cell.index].view.type),
    ]),
  );
  const data = (cells.length < task.cells.length ? runGroups : runWhole)(task, context, columns);
  context.results[task.index] = intoBuffer(
    task.step.name,
    splitData(data, context.lengths),
    context,
    task.index,
  );
}
