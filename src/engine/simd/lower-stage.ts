import { DataType } from 'apache-arrow';
import { typeText } from '../../columns/declared.js';
import { typeName } from '../../columns/type-names.js';
import { attempt, Refusal, refuse } from '../body/refusal.js';
import type { Trace } from '../body/trace-step.js';
import type { Cell, Stage, Task } from '../stages.js';
import { cellForm, type CellForm } from './cell-forms.js';
import { Graph, type Term } from './graph.js';
import type { Scales } from './guess-scales.js';
import { KernelConstants } from './kernel-constants.js';
import { lowerTrace } from './lower-body.js';
import { lowerCells } from './lower-cells.js';
import { lowerResult, resultForm, type Result, type ResultForm } from './lower-results.js';
import type { Scalar } from './scalar.js';
import { Semantics } from './semantics.js';
import type { Vocabulary } from './vocabulary.js';

/** Columns are copied in a block at a time: small enough to stay in the cache, long enough to copy at full speed. */
const BLOCK_BYTES = 1 << 20;
const MIN_BLOCK_ROWS = 64;
const MAX_MEMORY_BYTES = 1 << 29;

/** What a kernel differs by, apart from the stage itself. */
export interface Inputs {
  /** By feed. */
  readonly types: readonly DataType[];
  /** By task. */
  readonly traces: readonly Trace[];
  readonly hasNulls: boolean;
  readonly scales: Scales | undefined;
}

/** The addresses of one column in the kernel's memory. A boolean output's values are a bitmap. */
export interface Slot {
  readonly values: number;
  readonly validity: number;
}

export interface Output extends Slot {
  readonly task: number;
  /** Set for a field of a task's object. */
  readonly field?: string;
  /** Absent for the object itself, which has only a validity. */
  readonly form?: ResultForm;
  readonly nullable: boolean;
}

export interface Program extends Pick<KernelConstants, 'fills' | 'texts'> {
  readonly graph: Graph;
  readonly vocabulary: Vocabulary;
  readonly blockRows: number;
  readonly memoryBytes: number;
  /** By feed. */
  readonly feeds: readonly (Slot & { readonly form: CellForm })[];
  readonly outputs: readonly Output[];
  /** The address of a bitmap of the rows that the loop must do again, if there can be any. */
  readonly doubts: number | undefined;
}

/** The task that keeps a stage from being a kernel. */
export interface Obstacle {
  readonly task: Task;
  readonly refusal: Refusal;
}

interface Column {
  readonly value: Scalar;
  readonly absent: Term;
}

/** A task's result, or a field of it. */
interface Part extends Pick<Output, 'task' | 'field'> {
  readonly result?: Result;
  readonly absent: Term;
}

function storedBytes(type: DataType | undefined): number {
  if (DataType.isStruct(type)) return type.children.reduce((sum, field) => sum + storedBytes(field.type), 0);
  return (type && resultForm(type)?.bytes) ?? 0;
}

class StageLowering {
  readonly graph = new Graph();
  readonly js = new Semantics(this.graph);
  readonly constants = new KernelConstants(this.js, (bytes) => this.#allocate(bytes));
  readonly blockRows: number;
  readonly feeds: Program['feeds'];
  readonly #fed: Column[] = [];
  readonly #results: Column[] = [];
  readonly #stored: Part[] = [];
  #doubt = this.graph.never;
  #used = 0;

  constructor(
    readonly stage: Stage,
    readonly inputs: Inputs,
  ) {
    const forms = stage.feeds.map(({ view }, f) => cellForm(inputs.types[f], view.type));
    const sizes = [
      ...forms.map((form) => form?.bytes ?? 0),
      ...stage.tasks.map(({ stored, step }) => (stored ? storedBytes(step.type) : 0)),
    ];
    const rowBytes = Math.max(
      8,
      sizes.reduce((a, b) => a + b),
    );
    this.blockRows = Math.max(MIN_BLOCK_ROWS, 2 ** Math.floor(Math.log2(BLOCK_BYTES / rowBytes)));
    this.feeds = forms.map((form) => ({ ...this.#slot(form?.bytes ?? 0), form: form! }));
  }

  /** Each place has room after it, since the store of a pair of small cells writes past them. */
  #allocate(bytes: number): number {
    const address = this.#used;
    this.#used += bytes <= 8 ? 8 : 64 * Math.ceil((address + bytes + 8) / 64) - address;
    return this.#used > MAX_MEMORY_BYTES ? refuse('has tables that are too large for a kernel') : address;
  }

  #slot(bytes: number): Slot {
    this.#used = 64 * Math.ceil(this.#used / 64);
    return {
      values: this.#allocate(this.blockRows * (bytes || 1 / 8) + 1),
      validity: this.#allocate(this.blockRows / 8 + 1),
    };
  }

  #feed({ index, source, declared }: Cell): Column {
    const { graph, js, inputs } = this;
    const { form, values, validity } = this.feeds[index];
    if (!form)
      refuse(
        `reads ${source.name}, whose ${typeName(inputs.types[index])} cells a kernel cannot hold as ${typeText(declared)}`,
      );
    const absent = inputs.hasNulls ? graph.not(graph.bitmap(validity)) : graph.never;
    const column = { value: lowerCells(js, form, values, absent, inputs.scales?.feeds[index] ?? 0), absent };
    if (form.allowed) this.#requireAmong(column, form.allowed);
    // Later formulas read it too, so these doubts stand whether or not this one skips the row.
    this.#doubt = graph.or(this.#doubt, js.takeDoubts());
    return column;
  }

  #requireAmong({ value, absent }: Column, members: readonly (number | string)[]): void {
    const { graph } = this;
    this.#doubt = graph.or(this.#doubt, graph.not(graph.or(absent, this.constants.isAmong(value, members))));
  }

  #column(cell: Cell): Column {
    return cell.kind === 'task' ? this.#results[cell.index] : (this.#fed[cell.index] ??= this.#feed(cell));
  }

  #cell(cell: Cell): Scalar {
    const { kind, onNull, declared } = cell;
    const column = this.#column(cell);
    const { value, absent } = column;
    if (kind === 'task' && 'values' in declared && declared.values)
      this.#requireAmong(column, declared.values);
    if (onNull === 'error') this.#doubt = this.graph.or(this.#doubt, absent);
    return onNull === 'skip' || onNull === 'error'
      ? value
      : this.js.choose(absent, this.js.nothing(onNull), value);
  }

  add(task: number): void {
    const { graph, js, inputs } = this;
    const { step, cells, stored } = this.stage.tasks[task];
    const type = step.type ?? refuse('has no declared type for its result');
    const values = cells.map((cell) => this.#cell(cell));
    const { result, fields, unanswered } = lowerTrace(
      inputs.traces[task],
      task,
      values,
      this.constants,
      inputs.scales?.reads[task],
    );
    js.doubt(js.toBoolean(unanswered));
    const skipped = cells.reduce(
      (any, cell) => (cell.onNull === 'skip' ? graph.or(any, this.#column(cell).absent) : any),
      graph.never,
    );
    const absent = graph.or(skipped, js.isMissing(result));
    const whole = DataType.isStruct(type) ? undefined : lowerResult(js, result, type);
    const parts = fields.map((value, i): Part => {
      const { name, type: ofField } = type.children[i];
      return {
        task,
        field: name,
        result: lowerResult(js, value, ofField),
        absent: graph.or(absent, js.isMissing(value)),
      };
    });
    this.#doubt = graph.or(this.#doubt, graph.and(graph.not(skipped), js.takeDoubts()));
    this.#results[task] = { value: whole?.value ?? result, absent };
    if (stored) this.#stored.push({ task, result: whole, absent }, ...parts);
  }

  finish(): Program {
    const { graph, blockRows, feeds } = this;
    const doubt = this.#doubt;
    const doubts = doubt === graph.never ? undefined : this.#slot(0).values;
    if (doubts !== undefined) graph.storeBitmap(doubts, doubt);
    const outputs = this.#stored.map(({ task, field, result, absent }): Output => {
      const output = {
        ...this.#slot(result?.form.bytes ?? 0),
        task,
        field,
        form: result?.form,
        nullable: absent !== graph.never,
      };
      result?.store(output.values, graph.or(absent, doubt));
      // The loop takes a row for valid until it finds otherwise.
      if (output.nullable) graph.storeBitmap(output.validity, graph.or(graph.not(absent), doubt));
      return output;
    });
    const { fills, texts } = this.constants;
    return {
      graph,
      vocabulary: this.js.vocabulary,
      blockRows,
      memoryBytes: this.#used,
      feeds,
      fills,
      texts,
      outputs,
      doubts,
    };
  }
}

/** A whole stage as one graph, or what stands in the way. */
export function lowerStage(stage: Stage, inputs: Inputs): Program | Obstacle {
  let task = 0;
  const program = attempt(() => {
    const lowering = new StageLowering(stage, inputs);
    stage.tasks.forEach((_, t) => lowering.add((task = t)));
    return lowering.finish();
  });
  return program instanceof Refusal ? { task: stage.tasks[task], refusal: program } : program;
}
