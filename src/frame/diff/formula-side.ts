import type { Data } from 'apache-arrow';
import type { Binding, Callee } from '../../bind/bind.js';
import { columnSources, stepName, type ColumnSource, type Plan, type Step } from '../../bind/plan.js';
import { isSet, validityOf } from '../../columns/bitmap.js';
import { isNumeric } from '../../columns/floats.js';
import { hasTrace } from '../../engine/body/specialise.js';
import { explainBriefly } from '../explain/explain.js';
import type { BriefFormula } from '../explain/explanation.js';
import { Total } from './amounts.js';
import { valueAt } from './cell-gaps.js';
import type { Value } from './diff-report.js';
import { codeOf, type Parameter } from './parameter-changes.js';
import { withSources } from './with-sources.js';
import type { Trace, Version } from './version.js';

/** One version of one column, with its figures so far. */
export class FormulaSide {
  /** The step whose function makes the column. For a field of an unnested formula, that is the formula. */
  readonly maker: number;
  readonly step: Step;
  readonly output: boolean;
  readonly parameters: readonly Parameter[];
  total?: Total;
  nulls = 0;
  failures = 0;

  constructor(
    readonly binding: Binding,
    readonly index: number,
    explained: readonly BriefFormula[],
  ) {
    const { steps, outputs } = binding.plan;
    const { mode, inputs } = steps[index];
    this.maker = mode === 'field' ? columnSources(inputs[0].source)[0].index : index;
    this.step = steps[this.maker];
    this.output = outputs.includes(index);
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
    for (const data of this.chunksIn(trace)) {
      const validity = validityOf(data);
      if (validity) for (let row = 0; row < data.length; row++) if (!isSet(validity, row)) this.nulls++;
      if (isNumeric(data)) (this.total ??= new Total()).add(data);
    }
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
  const own = parameters.map(({ name, source }, i) => {
    const planned = inputs[i].source;
    const constant = planned.kind === 'constant' && constants[planned.index];
    return { name, source, constant, columns: columnSources(planned) };
  });
  const over = (['by', 'orderBy'] as const).flatMap((role): Parameter[] => {
    const columns = inputs.flatMap((input) => (input.role === role ? columnSources(input.source) : []));
    const items = columns.map(({ kind, name, index }) =>
      kind === 'column' ? { kind, name } : { kind, name, index },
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
function withDistinctNames({ steps, outputs, ...rest }: Plan): Plan {
  const taken = new Set(outputs.map((index) => steps[index].name));
  const names = steps.map((step, index) => {
    let { name } = step;
    const label = () => stepName({ name, within: step.within });
    for (let n = 2; taken.has(label()) && !outputs.includes(index); n++) name = `${step.name} (${n})`;
    taken.add(label());
    return name;
  });
  const renamed = (source: ColumnSource) =>
    source.kind === 'formula' ? { ...source, name: names[source.index] } : source;
  return {
    ...rest,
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
