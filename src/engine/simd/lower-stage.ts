import { DataType, type Decimal as DecimalType } from 'apache-arrow';
import { typeText } from '../../columns/declared.js';
import { Decimal } from '../../columns/exact-decimal.js';
import { typeName } from '../../columns/type-names.js';
import type { Cell, Operand, Stage, Task } from '../stages.js';
import { cellForm, type CellForm } from './cell-forms.js';
import { Graph, type Term } from './graph.js';
import type { Scales } from './guess-scales.js';
import { lowerStep } from './lower-body.js';
import { lowerCells } from './lower-cells.js';
import { attempt, refuse } from '../body/refusal.js';
import type { Scalar, Value } from './scalar.js';
import { placesOf } from './scaled-integers.js';
import { Semantics } from './semantics.js';
import type { Vocabulary } from './vocabulary.js';
import { fitted, widened } from './wide-decimals.js';

export const MEMORY_BYTES = 4 << 20;

/** Columns are copied in a block at a time: small enough to stay in the cache, long enough to copy at full speed. */
const BLOCK_BYTES = 1 << 20;
const MIN_BLOCK_ROWS = 64;

/** What a kernel differs by, apart from the stage itself. */
export interface Inputs {
  /** By feed. Absent where only the values will tell. */
  readonly types: readonly (DataType | undefined)[];
  /** By constant, as `constantKind` gives it. */
  readonly constants: readonly string[];
  readonly hasNulls: boolean;
  readonly scales: Scales | undefined;
}

export function constantKind(value: unknown): string {
  if (value === null || typeof value === 'boolean') return String(value);
  if (value instanceof Decimal && value.constructor === Decimal && placesOf(value) !== undefined)
    return 'decimal';
  // A subclass, or a property of its own, could answer for getTime.
  const isDate =
    value instanceof Date &&
    Object.getPrototypeOf(value) === Date.prototype &&
    Reflect.ownKeys(value).length === 0;
  return isDate ? 'date' : typeof value;
}

/** The addresses of one column in the kernel's memory. A boolean output's values are a bitmap. */
export interface Slot {
  readonly values: number;
  readonly validity: number;
}

export interface Program {
  readonly graph: Graph;
  readonly vocabulary: Vocabulary;
  readonly blockRows: number;
  /** By feed. */
  readonly feeds: readonly (Slot & { readonly form: CellForm })[];
  /** Constant `i` is at eight times `i`. */
  readonly constants: readonly number[];
  readonly outputs: readonly (Slot & { readonly task: number; readonly nullable: boolean })[];
  /** The address of a bitmap of the rows that the loop must do again, if there can be any. */
  readonly doubts: number | undefined;
}

interface Column {
  readonly value: Scalar;
  readonly absent: Term;
}

const outputBytes = ({ step }: Task) => (DataType.isDecimal(step.type) ? 16 : 8);

/** A whole stage as one graph, or the reason why it cannot be. */
export function lowerStage(stage: Stage, inputs: Inputs): Program | string {
  const forms = stage.feeds.map(({ view }, f) => inputs.types[f] && cellForm(inputs.types[f], view.type));
  const rowBytes = forms.reduce(
    (sum, form) => sum + (form?.bytes ?? 0),
    stage.tasks.reduce((sum, task) => sum + (task.stored ? outputBytes(task) : 0), 0) || 8,
  );
  const blockRows = Math.max(MIN_BLOCK_ROWS, 2 ** Math.floor(Math.log2(BLOCK_BYTES / rowBytes)));
  let used = 64 * Math.ceil(inputs.constants.length / 8);
  const allocate = (bytes: number) => (used += 64 * Math.ceil(bytes / 64)) - 64 * Math.ceil(bytes / 64);
  const slot = (bytes = 8): Slot => ({
    values: allocate(blockRows * bytes),
    validity: allocate(blockRows / 8),
  });

  const graph = new Graph();
  const js = new Semantics(graph);
  const feeds = forms.map((form) => ({ ...slot(form?.bytes), form: form! }));
  const constants = new Set<number>();
  const fed: Column[] = [];
  const results: Column[] = [];
  let doubt = graph.never;

  const feed = ({ index, source }: Cell): Column => {
    const { form, values, validity } = feeds[index];
    const type = inputs.types[index];
    if (!form)
      refuse(
        `reads ${source.name}, whose ${type ? typeName(type) : 'untyped'} cells a kernel cannot hold as ${typeText(stage.feeds[index].view.type)}`,
      );
    const absent = inputs.hasNulls ? graph.not(graph.bitmap(validity)) : graph.never;
    const value = lowerCells(js, form, values, absent, inputs.scales?.feeds[index] ?? 0);
    // Later formulas read it too, so these doubts stand whether or not this one skips the row.
    doubt = graph.or(doubt, js.takeDoubts());
    return { value, absent };
  };
  const read = (cell: Cell) =>
    cell.kind === 'task' ? results[cell.index] : (fed[cell.index] ??= feed(cell));
  const cellValue = (cell: Cell): Scalar => {
    const { value, absent } = read(cell);
    if (cell.onNull === 'error') doubt = graph.or(doubt, absent);
    return cell.onNull === 'skip' || cell.onNull === 'error'
      ? value
      : js.choose(absent, js.nothing(cell.onNull), value);
  };
  const operandValue = (operand: Operand): Value => {
    if (operand.kind === 'default') return js.nothing('undefined');
    if (operand.kind === 'list') return operand.items.map(cellValue);
    if (operand.kind !== 'constant') return cellValue(operand);
    const kind = inputs.constants[operand.index];
    if (kind === 'null') return js.nothing(kind);
    if (kind === 'true' || kind === 'false') return js.literal(kind === 'true');
    if (kind !== 'number' && kind !== 'string' && kind !== 'date' && kind !== 'decimal')
      refuse(
        'is given a constant that is not a number, a boolean, text, a Date or a Decimal of up to 15 digits',
      );
    constants.add(operand.index);
    const double = graph.scalar(8 * operand.index);
    const scale = inputs.scales?.constants[operand.index] ?? 0;
    return kind === 'decimal'
      ? js.decimals.from({ ...js.of('number', double), scale })
      : { ...js.of(kind, double), scale };
  };

  for (const { step, primitive, operands, cells } of stage.tasks) {
    const refusal = attempt(() => {
      const result = lowerStep(step, primitive, js, () => operands.map(operandValue));
      const skipped = cells.reduce(
        (any, cell) => (cell.onNull === 'skip' ? graph.or(any, read(cell).absent) : any),
        graph.never,
      );
      const value = DataType.isDecimal(step.type)
        ? fitted(js, result, step.type)
        : primitive === 'number'
          ? js.of('number', js.toNumber(result))
          : js.of('boolean', result.term);
      doubt = graph.or(doubt, graph.and(graph.not(skipped), js.takeDoubts()));
      results.push({ value, absent: graph.or(skipped, js.isMissing(result)) });
    });
    if (refusal) return `${step.name} ${refusal.message}`;
  }

  const outputs: Program['outputs'][number][] = [];
  const doubts = doubt === graph.never ? undefined : allocate(blockRows / 8);
  const tooLarge = attempt(() => {
    if (doubts !== undefined) graph.storeBitmap(doubts, doubt);
    results.forEach(({ value, absent }, task) => {
      if (!stage.tasks[task].stored) return;
      const output = { ...slot(outputBytes(stage.tasks[task])), task, nullable: absent !== graph.never };
      if (value.type === 'decimal') {
        // A doubted row may turn out null, and then nothing else is written there.
        const units = graph.selectNumber(graph.or(absent, doubt), graph.number(0), value.term);
        const zeros = (stage.tasks[task].step.type as DecimalType).scale - value.scale!;
        widened(graph, units, zeros).forEach((cell, k) =>
          graph.storeColumn(output.values + 16 * k, cell, 16),
        );
      } else if (value.type === 'number')
        graph.storeColumn(output.values, graph.selectNumber(absent, graph.number(NaN), value.term));
      else graph.storeBitmap(output.values, value.term);
      // The loop takes a row for valid until it finds otherwise.
      if (output.nullable) graph.storeBitmap(output.validity, graph.or(graph.not(absent), doubt));
      outputs.push(output);
    });
  });
  if (tooLarge || used > MEMORY_BYTES) return 'the formulas are too many for one kernel';
  return { graph, vocabulary: js.vocabulary, blockRows, feeds, constants: [...constants], outputs, doubts };
}
