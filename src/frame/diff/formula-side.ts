import type { Data } from 'apache-arrow';
import type { Binding, Callee } from '../../bind/bind.js';
import { onNullCell } from '../../bind/null-policy.js';
import {
  columnSources,
  itemType,
  stepName,
  type ColumnSource,
  type Plan,
  type Step,
} from '../../bind/plan.js';
import { isSet, validityOf } from '../../columns/bitmap.js';
import { isNumeric } from '../../columns/floats.js';
import { UNKNOWN } from '../../columns/value-type.js';
import { hasTrace } from '../../engine/body/specialise.js';
import { explainBriefly } from '../explain/explain.js';
import type { BriefFormula } from '../explain/explanation.js';
import { Total } from './amounts.js';
import { valueAt } from './cell-gaps.js';
import type { Value } from './diff-report.js';
import { codeOf, hasParts } from './changed-constants.js';
import { LARGE, type Parameter } from './parameter-changes.js';
import { withSources } from './with-sources.js';
import type { Trace, Version } from './version.js';

const MOST_TEXT = 120;

/** One version of one column, with its figures so far. */
export class FormulaSide {
  /** The step whose function makes the column. For a field of an unnested formula, that is the formula. */
  readonly maker: number;
  readonly step: Step;
  readonly output: boolean;
  readonly within: string | undefined;
  readonly parameters: readonly Parameter[];
  total?: Total;
  nulls = 0;
  failures = 0;
  /** Whether its function has been called on any row. */
  ran = false;

  constructor(
    readonly binding: Binding,
    readonly index: number,
    explained: readonly BriefFormula[],
  ) {
    const { steps } = binding.plan;
    const { mode, inputs, within } = steps[index];
    this.maker = mode === 'field' ? columnSources(inputs[0].source)[0].index : index;
    this.step = steps[this.maker];
    this.output = explained[index].output;
    this.within = within;
    this.parameters = parametersOf(this.step, explained[this.maker], binding.constants);
  }

  get callee(): Callee {
    return this.binding.callees[this.maker];
  }

  /** Whether it can be called once more with no harm done. A trace shows that too. */
  get isRepeatable(): boolean {
    const { signature, mode, concurrency } = this.step;
    return mode === 'row' && !concurrency && (signature.pure ?? hasTrace(this.binding, this.maker));
  }

  /** All that its author wrote of it, but for what it calls. */
  get code(): string {
    const { mode, signature, nulls, type } = this.step;
    return JSON.stringify([codeOf(this.callee.fn), mode, signature.params, nulls, String(type)]);
  }

  chunksIn(trace: Trace): readonly Data[] {
    return trace.chunksOf({ kind: 'formula', index: this.index });
  }

  add(trace: Trace): void {
    const failures = trace.failures[this.maker]?.size ?? 0;
    this.failures += failures;
    this.nulls -= failures;
    this.ran ||= this.#runsIn(trace);
    for (const data of this.chunksIn(trace)) {
      const validity = validityOf(data);
      if (validity) for (let row = 0; row < data.length; row++) if (!isSet(validity, row)) this.nulls++;
      if (isNumeric(data)) (this.total ??= new Total()).add(data);
    }
  }

  /** A row is skipped where a parameter that takes no null meets one. */
  #runsIn(trace: Trace): boolean {
    const { step } = this;
    const needed = (step.mode === 'series' ? [] : step.inputs).flatMap((input) =>
      columnSources(input.source).filter(
        (_, i, { length }) =>
          onNullCell(step, input, itemType(input.param.type, i, length) ?? UNKNOWN) === 'skip',
      ),
    );
    return trace.batches.some(({ length }, batch) => {
      const bitmaps = needed.flatMap((source) => validityOf(trace.chunksOf(source)[batch]) ?? []);
      for (let row = 0; row < length; row++) if (bitmaps.every((bits) => isSet(bits, row))) return true;
      return false;
    });
  }

  inputsAt(trace: Trace, batch: number, row: number): Record<string, Value> {
    return Object.fromEntries(
      this.parameters.map(({ name, source, columns }) => {
        const cells = columns.map((each) => valueAt(trace.chunksOf(each)[batch], row));
        return [name, 'text' in source ? literal(source.text) : source.kind === 'list' ? cells : cells[0]];
      }),
    );
  }
}

/** The columns of `.over()` count as two more parameters. */
function parametersOf(
  { inputs }: Step,
  { parameters }: BriefFormula,
  constants: readonly unknown[],
): Parameter[] {
  const own = parameters.map(({ name, source, argument }, i) => {
    const planned = inputs[i].source;
    const constant = planned.kind === 'constant' && constants[planned.index];
    const isLong = hasParts(constant) && 'text' in source && source.text.length > MOST_TEXT;
    const shown = isLong ? { ...source, text: LARGE } : source;
    return { name, source: shown, constant, argument, columns: columnSources(planned) };
  });
  const over = (['by', 'orderBy'] as const).flatMap((role): Parameter[] => {
    const columns = inputs.flatMap((input) => (input.role === role ? columnSources(input.source) : []));
    const items = columns.map(({ kind, name, within, index }) =>
      kind === 'column' ? { kind, name } : { kind, name, ...(within !== undefined && { within }), index },
    );
    return columns.length > 0 ? [{ name: `over ${role}`, source: { kind: 'list', items }, columns }] : [];
  });
  return [...own, ...over];
}

/** A default or a constant is known by its text, which is often a plain value. */
function literal(text: string): Value {
  try {
    return JSON.parse(text.replace(/^'([^"]*)'$/, '"$1"')) as Value;
  } catch {
    return text;
  }
}

/** UDFs given as arguments can share a name with each other or with an output, and are numbered then. */
function withDistinctNames({ steps, outputs }: Plan): Plan {
  const kept = new Set(outputs);
  const taken = new Set(outputs.map((index) => steps[index].name));
  const names = steps.map((step, index) => {
    let { name } = step;
    const label = () => stepName({ name, within: step.within });
    for (let n = 2; taken.has(label()) && !kept.has(index); n++) name = `${step.name} (${n})`;
    taken.add(label());
    return name;
  });
  const renamed = (source: ColumnSource) =>
    source.kind === 'formula' ? { ...source, name: names[source.index] } : source;
  return {
    warnings: [],
    outputs,
    steps: steps.map((step, i) => ({ ...withSources(step, renamed), name: names[i] })),
  };
}

/** The columns of a version by name. An unnested formula stands in its fields, unless it is read whole. */
export function sidesOf(version: Version): Map<string, FormulaSide> {
  const plan = withDistinctNames(version.binding.plan);
  const binding = { ...version.binding, plan };
  const { formulas } = explainBriefly(binding);
  const sides = formulas.map((_, index) => new FormulaSide(binding, index, formulas));
  const read = new Set(
    sides
      .flatMap(({ parameters }) => parameters.flatMap(({ columns }) => columns))
      .flatMap(({ kind, index }) => (kind === 'formula' ? index : [])),
  );
  return new Map(
    sides
      .filter(({ output, index }) => output || read.has(index))
      .map((side) => [stepName(plan.steps[side.index]), side]),
  );
}
