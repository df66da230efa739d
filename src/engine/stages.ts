import { Type } from 'apache-arrow';
import { cellTypes } from '../bind/check-types.js';
import { onNullCell } from '../bind/null-policy.js';
import { columnSources, type ColumnSource, type Input, type Plan, type Step } from '../bind/plan.js';
import { isFloat64 } from '../columns/families.js';
import { memberCheck } from '../columns/read-cells.js';
import type { OnNull, View } from '../columns/reader.js';
import type { ValueType } from '../columns/value-type.js';

/** Steps that run together in one loop. */
export interface Stage {
  readonly tasks: readonly Task[];
  /** The stored columns that the tasks read. */
  readonly feeds: readonly Feed[];
}

export interface Feed {
  readonly source: ColumnSource;
  readonly view: View;
}

/** A step, with its inputs in the terms of its stage. */
export interface Task {
  /** Its position in the plan. */
  readonly index: number;
  readonly step: Step;
  /** One per input. */
  readonly operands: readonly Operand[];
  /** Every cell among the operands, in order. */
  readonly cells: readonly Cell[];
  /** Whether it is an output, or a later stage reads it. */
  readonly stored: boolean;
  /** Set where its result can go to the next function as it is. */
  readonly primitive: Primitive | undefined;
}

export type Primitive = 'number' | 'string' | 'boolean';

/** One value of the current row: from a feed, or from an earlier task of the same stage. */
export interface Cell {
  readonly kind: 'feed' | 'task';
  readonly index: number;
  readonly declared: ValueType;
  /** For a value from a task, which no reader has checked against a literal union. Cells of one type share it. */
  readonly check?: (value: unknown) => unknown;
  readonly onNull: OnNull;
  readonly input: Input;
  readonly source: ColumnSource;
}

export type Operand =
  | Cell
  | { readonly kind: 'list'; readonly items: readonly Cell[] }
  | { readonly kind: 'constant'; readonly index: number }
  | { readonly kind: 'default' };

/** Whether a step is something other than one synchronous call a row, and so a stage by itself. */
export const runsAlone = (step: Step): boolean => step.mode !== 'row' || step.concurrency !== undefined;

function primitiveOf(step: Step): Primitive | undefined {
  const { type } = step;
  if (runsAlone(step)) return undefined;
  if (isFloat64(type)) return 'number';
  return type?.typeId === Type.Utf8 ? 'string' : type?.typeId === Type.Bool ? 'boolean' : undefined;
}

/** What is known of a step that a kernel can take. */
export interface Suited {
  /** In the terms of its graph. */
  readonly size: number;
  readonly usesDecimals: boolean;
}

/** The time to compile a kernel grows faster than its size, so a large model gets several. */
const MAX_KERNEL_SIZE = 12_000;

/**
 * A formula must see just what it would read from the stored column. That holds without storing
 * for a primitive of the declared kind; anything else is stored, and read by a later stage.
 */
function passesDirectly(producer: Step, consumer: Step, declared: ValueType, suited?: Suited): boolean {
  const primitive = primitiveOf(producer);
  if (runsAlone(consumer) || !primitive) return false;
  // The places of a number are guessed from its column.
  if (primitive === 'number' && suited?.usesDecimals) return false;
  return declared.kind === 'unknown' || declared.kind === primitive;
}

/** A value is stored on its way into or out of a kernel. */
function levelsOf(steps: readonly Step[], suited: readonly (Suited | undefined)[]): number[] {
  const levels: number[] = [];
  for (const [s, step] of steps.entries()) {
    let level = 0;
    for (const input of step.inputs) {
      const declared = cellTypes(step.mode, input);
      columnSources(input.source).forEach(({ kind, index }, i) => {
        if (kind === 'column') return;
        const together =
          !suited[index] === !suited[s] && passesDirectly(steps[index], step, declared[i]!, suited[s]);
        level = Math.max(level, levels[index] + (together ? 0 : 1));
      });
    }
    levels.push(level);
  }
  return levels;
}

function stepsRead({ inputs }: Step): number[] {
  return inputs
    .flatMap((input) => columnSources(input.source))
    .flatMap(({ kind, index }) => (kind === 'formula' ? index : []));
}

function layOut(plan: Plan, members: readonly number[], stored: ReadonlySet<number>): Stage {
  const feeds: Feed[] = [];
  const feedIndex = new Map<string, number>();
  const taskIndex = new Map(members.map((index, position) => [index, position]));
  const checks = new Map<string, Cell['check']>();
  const checkFor = (declared: ValueType) => {
    const key = JSON.stringify(declared);
    return checks.get(key) ?? checks.set(key, memberCheck(declared)).get(key);
  };
  const operandOf = (step: Step, input: Input): Operand => {
    const { source: whole } = input;
    if (whole.kind === 'constant' || whole.kind === 'default') return whole;
    const declared = cellTypes(step.mode, input);
    const items = columnSources(whole).map((source, i): Cell => {
      const view: View = { type: declared[i]!, nulls: step.nulls };
      const cell = { declared: view.type, onNull: onNullCell(step, input, view.type), input, source };
      const task = source.kind === 'formula' ? taskIndex.get(source.index) : undefined;
      if (task !== undefined) return { kind: 'task', index: task, check: checkFor(view.type), ...cell };
      const key = JSON.stringify([source.kind, source.index, view]);
      if (!feedIndex.has(key)) feedIndex.set(key, feeds.push({ source, view }) - 1);
      return { kind: 'feed', index: feedIndex.get(key)!, ...cell };
    });
    return whole.kind === 'list' ? { kind: 'list', items } : items[0];
  };
  const tasks = members.map((index): Task => {
    const step = plan.steps[index];
    const operands = step.inputs.map((input) => operandOf(step, input));
    const cells = operands.flatMap((each) =>
      each.kind === 'list' ? each.items : 'onNull' in each ? each : [],
    );
    return { index, step, operands, cells, stored: stored.has(index), primitive: primitiveOf(step) };
  });
  return { tasks, feeds };
}

export const stageOfOne = (plan: Plan, index: number): Stage => layOut(plan, [index], new Set([index]));

/** @param suited By step. Without it there are only loops, and the caller's bundle needs no compiler of kernels. */
export function stagesOf(plan: Plan, suited: readonly (Suited | undefined)[] = []): Stage[] {
  const { steps } = plan;
  const levels = levelsOf(steps, suited);
  const sizes: number[] = [];
  const groupOf = steps.map((step, i) => {
    const [level, size] = [levels[i], suited[i]?.size];
    if (size === undefined) return `${level} ${runsAlone(step) ? i : 'loop'}`;
    sizes[level] = (sizes[level] ?? 0) + size;
    return `${level} kernel ${Math.floor(sizes[level] / MAX_KERNEL_SIZE)}`;
  });
  const groups = new Map<string, number[]>();
  const stored = new Set(plan.outputs);
  steps.forEach((step, i) => {
    if (!groups.get(groupOf[i])?.push(i)) groups.set(groupOf[i], [i]);
    for (const index of stepsRead(step)) if (groupOf[index] !== groupOf[i]) stored.add(index);
  });
  const ordered = [...groups.values()].sort((a, b) => levels[a[0]] - levels[b[0]]);
  return ordered.map((members) => layOut(plan, members, stored));
}

/** The feed whose value alone decides a task's result, if there is one. */
export function soleFeed({ step, cells, operands }: Task, constants: readonly unknown[]): number | undefined {
  if (!step.signature.pure || cells.length === 0) return undefined;
  // An object could have a getter, or be changed by another formula between rows.
  const isObject = (operand: Operand) =>
    operand.kind === 'constant' && Object(constants[operand.index]) === constants[operand.index];
  const alone = cells.every((cell) => cell.kind === 'feed' && cell.index === cells[0].index);
  return alone && !operands.some(isObject) ? cells[0].index : undefined;
}
