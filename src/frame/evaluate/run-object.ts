import { Data, DataType } from 'apache-arrow';
import type { Callee } from '../../bind/bind.js';
import { checkColumnTypes } from '../../bind/check-types.js';
import { stepLabel, type ColumnSource, type Plan } from '../../bind/plan.js';
import { mention } from '../../bind/problems.js';
import { untypedCells } from '../../bind/untyped-doubt.js';
import { validityOf, isSet } from '../../columns/bitmap.js';
import { CellFault, misfit } from '../../columns/faults.js';
import { nullAs, valueReader } from '../../columns/read-cells.js';
import { SKIP, type View } from '../../columns/reader.js';
import { fromValues } from '../../columns/values.js';
import { cellError, callError } from '../../engine/failures.js';
import { argumentsOf } from '../../engine/loop/interpret.js';
import { lossOf, lossWarning } from '../../engine/lost-digits.js';
import { stagesOf, type Cell, type Task } from '../../engine/stages.js';
import type { Warning } from '../../errors/errors.js';
import { declaredPart, plainCell, shownCell, storedResult, UNUSUAL } from './object-cells.js';

/** A task, with the declared type of each of its cells. */
interface Call extends Task {
  readonly views: readonly View[];
  /** Each input is one argument, in order. */
  readonly isFlat: boolean;
}

/** A plan's steps in order, as the engine has laid them out. */
export function callsOf(plan: Plan): Call[] {
  const calls: Call[] = [];
  for (const { tasks } of stagesOf(plan)) {
    for (const task of tasks) {
      const views = task.cells.map(({ declared }): View => ({ type: declared, nulls: task.step.nulls }));
      calls[task.index] = { ...task, views, isFlat: task.step.call.every(({ kind }) => kind === 'value') };
    }
  }
  return calls;
}

/** A result is kept as it is if it is a primitive, and otherwise as a column of one cell. */
const isStored = (value: unknown): value is Data => value instanceof Data;

/** By way of a column of one cell, so that every rule and every message is a table's. */
function cellByColumn(call: Call, c: number, value: unknown, doubts: Warning[]): unknown {
  const [cell, view] = [call.cells[c], call.views[c]];
  const data = isStored(value) ? value : fromValues(cell.source.name, [declaredPart(view.type, value)]);
  const step = { ...call.step, inputs: [cell.input] };
  checkColumnTypes([step], (source: ColumnSource) => (source === cell.source ? data.type : undefined));
  const doubt = untypedCells(stepLabel(step), cell.input.param, mention(cell.source), data.type);
  if (doubt) doubts.push(doubt);
  const loss = lossOf(view.type, [data], () => mention(cell.source));
  if (loss) doubts.push(lossWarning(step, cell.input, loss));
  return valueReader(data, view).get(0);
}

function fieldOf(struct: unknown, name: string): Data | null {
  const position =
    isStored(struct) && DataType.isStruct(struct.type)
      ? struct.type.children.findIndex((field) => field.name === name)
      : -1;
  const child = (struct as Data | null)?.children?.[position];
  const validity = child && validityOf(child);
  return child && (!validity || isSet(validity, 0)) ? child : null;
}

function runCall(
  call: Call,
  callee: Callee,
  constants: readonly unknown[],
  valueOf: (cell: Cell) => unknown,
  doubts: Warning[],
): unknown {
  const { step, cells, views, operands, primitive } = call;
  const read = cells.map(valueOf);
  if (step.mode === 'field') return fieldOf(read[0], step.name);
  let [c, skips] = [0, false];
  for (let i = 0; i < cells.length; i++) skips ||= read[i] == null && cells[i].onNull === 'skip';
  try {
    for (; c < cells.length; c++) {
      const value = read[c];
      if (value == null) {
        if (!skips) read[c] = nullAs(cells[c].onNull);
        continue;
      }
      const plain = plainCell(views[c].type, value);
      read[c] = plain === UNUSUAL ? cellByColumn(call, c, value, doubts) : plain;
    }
  } catch (error) {
    if (!(error instanceof CellFault)) throw error;
    if (!skips) throw cellError(step, cells[c], undefined, error);
  }
  if (skips || read.includes(SKIP)) return null;

  let next = 0;
  const values = operands.map((operand) => {
    if (operand.kind === 'list') return read.slice(next, (next += operand.items.length));
    return operand.kind === 'constant'
      ? constants[operand.index]
      : operand.kind === 'default'
        ? undefined
        : read[next++];
  });
  try {
    const result: unknown = Reflect.apply(
      callee.fn,
      callee.self,
      call.isFlat ? values : argumentsOf(step, values),
    );
    if (result == null) return null;
    if (!primitive) return storedResult(result, step.type);
    if (typeof result !== primitive) throw misfit(result, step.type!);
    return result;
  } catch (error) {
    throw callError(step, undefined, error, values);
  }
}

/** The outputs of a plan for one object, by name. Adds to `doubts` those that the object's values raise. */
export function runOnObject(
  plan: Plan,
  calls: readonly Call[],
  callees: readonly Callee[],
  constants: readonly unknown[],
  object: object,
  doubts: Warning[],
): Record<string, unknown> {
  const results: unknown[] = [];
  const valueOf = ({ source }: Cell): unknown =>
    source.kind === 'formula' ? results[source.index] : (object as Record<string, unknown>)[source.name];
  for (let i = 0; i < calls.length; i++)
    results.push(runCall(calls[i], callees[i], constants, valueOf, doubts));
  const outputs: Record<string, unknown> = {};
  for (const index of plan.outputs) {
    const [{ name }, result] = [plan.steps[index], results[index]];
    const value = typeof result === 'object' && result !== null ? shownCell(result as Data) : result;
    if (name === '__proto__') Object.defineProperty(outputs, name, { value, enumerable: true });
    else outputs[name] = value;
  }
  return outputs;
}
