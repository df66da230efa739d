import type { Step } from '../../bind/plan.js';
import { isSet } from '../../columns/bitmap.js';
import { misfit } from '../../columns/faults.js';
import { nullAs } from '../../columns/read-cells.js';
import { SKIP } from '../../columns/reader.js';
import type { Kernel, OpenFeed, Work } from '../kernel.js';
import type { Cell, Stage, Task } from '../stages.js';

/** Arranges one value per input into the function's argument list. */
export function argumentsOf({ call, inputs }: Step, values: readonly unknown[]): unknown[] {
  return call.flatMap((argument) => {
    if (argument.kind === 'absent') return [undefined];
    if (argument.kind === 'object') {
      return [Object.fromEntries(argument.inputs.map((input) => [inputs[input].param.name, values[input]]))];
    }
    return argument.kind === 'spread' ? (values[argument.input] as unknown[]) : [values[argument.input]];
  });
}

/** The plain meaning of a stage: the reference for the other kernels, and what runs where they cannot be made. */
export function interpreter(stage: Stage): Kernel {
  return (work, start, end) => {
    const results: unknown[] = [];
    for (let row = start; row < end; row++) {
      for (let t = 0; t < stage.tasks.length; t++) {
        results[t] = runTask(stage, work, t, row, results) ?? null;
        if (results[t] === null) work.sinks[t]?.set(row, null);
      }
    }
  };
}

/** Reads the inputs of one task, a row at a time. */
export class RowInputs {
  /** One per input, as far as they have been read. */
  values: unknown[] = [];
  /** The position, among the task's cells, of the one being read. */
  reading = 0;

  /** False where a null means that the function is not called. @param results Those of the stage's earlier tasks. */
  read(
    { operands, cells }: Task,
    feeds: readonly Pick<OpenFeed, 'reader' | 'validity'>[],
    constants: readonly unknown[],
    row: number,
    results: readonly unknown[] = [],
  ): boolean {
    const isNull = ({ kind, index }: Cell) => {
      const validity = kind === 'feed' && feeds[index].validity;
      return kind === 'task' ? results[index] === null : !!validity && !isSet(validity, row);
    };
    if (cells.some((cell) => cell.onNull === 'skip' && isNull(cell))) return false;
    const read = new Map<Cell, unknown>();
    for (const cell of cells) {
      const { kind, index, onNull, check = (value) => value } = cell;
      read.set(
        cell,
        isNull(cell)
          ? nullAs(onNull)
          : kind === 'task'
            ? check(results[index])
            : feeds[index].reader.get(row),
      );
      if (read.get(cell) === SKIP) return false;
      this.reading++;
    }
    this.values = operands.map((operand) => {
      if (operand.kind === 'list') return operand.items.map((item) => read.get(item));
      if (operand.kind === 'constant') return constants[operand.index];
      return operand.kind === 'default' ? undefined : read.get(operand);
    });
    return true;
  }
}

function runTask(stage: Stage, work: Work, t: number, row: number, results: readonly unknown[]): unknown {
  const { step, primitive } = stage.tasks[t];
  const inputs = new RowInputs();
  try {
    if (!inputs.read(stage.tasks[t], work.feeds, work.constants, row, results)) return null;
    const { fn, self } = work.callees[t];
    const result: unknown = Reflect.apply(fn, self, argumentsOf(step, inputs.values));
    if (result == null) return null;
    if (primitive && typeof result !== primitive) throw misfit(result, step.type!);
    work.sinks[t]?.set(row, result);
    return result;
  } catch (error) {
    work.fail(t, row, error, inputs.values, inputs.reading);
    return null;
  }
}
