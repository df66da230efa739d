import type { Field } from 'apache-arrow';
import type { Binding } from '../../bind/bind.js';
import { collectFormulas, formulaOf } from '../../bind/formulas.js';
import { onNullParam } from '../../bind/null-policy.js';
import { columnSources, stepLabel, type Input, type Step } from '../../bind/plan.js';
import { typeText } from '../../columns/declared.js';
import { typeName } from '../../columns/type-names.js';
import { choosePath } from '../../engine/paths.js';
import { runPlan } from '../../engine/run-plan.js';
import { expectedTypes, scheduleOf, type Schedule, type TypeOf } from '../../engine/schedule.js';
import type { Stage, Task } from '../../engine/stages.js';
import { explainEngines } from '../../engine/translate/explain-engines.js';
import { usageError } from '../../errors/errors.js';
import { asWarning, bindError, labelOf, type Message } from '../../errors/from-facts.js';
import { checkOptions, type OptionRules } from '../../errors/option-rules.js';
import { preview } from '../../errors/preview.js';
import { definitionOf, type Args } from '../../udf/definition.js';
import { DataFrame, type TableInput } from '../dataframe.js';
import { Derivation } from '../derivation.js';
import { DERIVE_OPTIONS, type DeriveOptions } from '../derive-options.js';
import { INSPECT } from '../print.js';
import { explanationText } from './explanation-text.js';
import type {
  BriefFormula,
  ExplainedFormula,
  ExplainedParameter,
  ExplainedSource,
  Explanation,
  BriefExplanation,
} from './explanation.js';
import { modelInputs, type ModelInputs } from './model-inputs.js';
import { rowRun, type Trace } from './trace-row.js';

export interface ExplainOptions extends Pick<DeriveOptions, 'only' | 'supplied' | 'strict'> {
  /** Runs this row, counted from 0, and shows its values through every formula. */
  readonly row?: number;
  /** Leaves out positions in files and the engines' paths, for a snapshot test. */
  readonly brief?: boolean;
}

const OPTIONS: OptionRules = {
  ...DERIVE_OPTIONS,
  row: [(value) => Number.isSafeInteger(value) && Number(value) >= 0, 'a whole number from 0 up'],
  brief: [(value) => typeof value === 'boolean', 'true or false'],
};

function explainSource({ param, source }: Input, constants: readonly unknown[]): ExplainedSource {
  switch (source.kind) {
    case 'column':
      return { kind: 'column', name: source.name };
    case 'formula':
      return {
        kind: 'formula',
        name: source.name,
        ...(source.within !== undefined && { within: source.within }),
        index: source.index,
      };
    case 'list':
      return {
        kind: 'list',
        items: source.items.map((item) => explainSource({ param, source: item }, constants)),
      };
    case 'constant':
      return { kind: 'constant', text: preview(constants[source.index]) };
    case 'default':
      return { kind: 'default', text: param.default?.replace(/\s+/g, ' ') ?? 'undefined' };
  }
}

function explainParameter(
  step: Step,
  input: Input,
  constants: readonly unknown[],
  trace?: Trace,
): ExplainedParameter {
  const { param, argument } = input;
  const source = explainSource(input, constants);
  const values = trace ? columnSources(input.source).map(trace.valueOf) : [];
  return {
    name: param.name,
    type: typeText(param.type),
    source,
    ...(argument !== undefined && { argument }),
    ...(step.mode === 'row' && 'name' in source && { onNull: onNullParam(param, step.nulls) }),
    ...(values.length > 0 && { value: source.kind === 'list' ? values : values[0] }),
    ...(values[0] === null &&
      step.mode === 'row' &&
      param.default !== undefined && { default: param.default.replace(/\s+/g, ' ') }),
  };
}

function explainStep({ plan, constants }: Binding, index: number, trace?: Trace): BriefFormula {
  const step = plan.steps[index];
  const { name, within, type, mode, inputs, concurrency } = step;
  const keys = (role: Input['role']) =>
    inputs
      .filter((input) => input.role === role)
      .flatMap(({ source }) => columnSources(source))
      .map((column) => column.name);
  const error = trace?.errors.get(index);
  return {
    name,
    ...(within !== undefined && { within }),
    type: type ? String(type) : null,
    typeName: type ? typeName(type) : null,
    output: plan.outputs.includes(index),
    parameters: inputs
      .filter(({ role }) => !role)
      .map((input) => explainParameter(step, input, constants, trace)),
    ...(mode === 'field' && { fieldOf: inputs[0].param.name }),
    ...(concurrency && { concurrency }),
    ...(inputs.some(({ role }) => role) && { over: { by: keys('by'), orderBy: keys('orderBy') } }),
    ...(trace && (error === undefined ? { value: trace.valueOf({ kind: 'formula', index }) } : { error })),
  };
}

function pathsIn(
  stage: Stage,
  schedule: Schedule,
  typeOf: TypeOf,
  rows: number,
): (task: Task) => Pick<ExplainedFormula, 'path' | 'reason'> {
  const { mode, concurrency, inputs } = stage.tasks[0].step;
  if (mode === 'field') return () => ({ path: mode, reason: 'taken from its struct, not copied' });
  if (mode === 'series') {
    const reason = inputs.some(({ role }) => role)
      ? 'called once for each group'
      : 'called once, on whole columns';
    return () => ({ path: mode, reason });
  }
  if (concurrency) return () => ({ path: 'async', reason: `up to ${concurrency} calls under way` });
  const formulas = stage.tasks.map(({ index }) => schedule.formulas[index]);
  const { path, reasonFor } = choosePath(stage, {
    types: expectedTypes(stage, typeOf),
    hasNulls: false,
    formulas,
    rows,
  });
  return (task) => ({ path, reason: reasonFor(task) });
}

function printable<Formula extends BriefFormula>(formulas: Formula[], warnings: Explanation['warnings']) {
  const data = { formulas, warnings };
  const show = { value: () => explanationText(data) };
  return Object.defineProperties(data, { toString: show, [INSPECT]: show });
}

/** @param fields The columns that it was bound to. @param rows How many rows a batch has. */
export function explainBinding(
  binding: Binding,
  fields: readonly Field[],
  rows: number,
  trace?: Trace,
): Explanation {
  const { plan } = binding;
  const engines = explainEngines(binding, fields);
  const formulas: ExplainedFormula[] = [];
  const typeOf: TypeOf = ({ kind, index }) => (kind === 'column' ? fields : plan.steps)[index].type;
  const schedule = scheduleOf(binding, typeOf, rows);
  for (const stage of schedule.stages) {
    const pathFor = pathsIn(stage, schedule, typeOf, rows);
    for (const task of stage.tasks) {
      const { index, step } = task;
      const { position } = step.signature;
      formulas[index] = {
        ...explainStep(binding, index, trace),
        ...(position && { position }),
        ...pathFor(task),
        ...engines[index],
      };
    }
  }
  return printable(
    formulas,
    plan.warnings.map((warning) => ({ ...warning })),
  );
}

const cannotWait: Message<'ASYNC_UDF'> = ({ formula }) =>
  `explain cannot wait for ${formula}.\nUse autoudf explain --row, or leave the formula out with only.`;

export function explainBriefly(binding: Binding, trace?: Trace): BriefExplanation {
  const { steps, warnings } = binding.plan;
  const names = new Map<string | undefined, string>(steps.map((step) => [stepLabel(step), step.name]));
  return printable(
    steps.map((_, index) => explainStep(binding, index, trace)),
    warnings.map((warning) => asWarning(warning, { label: names.get(labelOf(warning)) ?? labelOf(warning) })),
  );
}

/**
 * Binds, and says where each argument comes from and which path will run it. It runs nothing, unless given a `row`.
 *
 * @example
 * console.log(explain({ revenue, profit }, sales, { costs: cols('packaging', 'labour') }, { row: 2 }));
 */
export function explain(
  formulas: object,
  data: TableInput,
  args?: Args,
  options?: ExplainOptions & { readonly brief?: false },
): Explanation;
export function explain(
  formulas: object,
  data: TableInput,
  args: Args | undefined,
  options: ExplainOptions,
): BriefExplanation;
/**
 * With no data: the inputs that the formulas need, each with its type, its default and its readers.
 *
 * @example
 * console.log(explain([pricing, new Costs(settings)]));
 */
export function explain(
  formulas: object,
  data?: undefined,
  args?: Args,
  options?: Pick<ExplainOptions, 'only' | 'supplied'>,
): ModelInputs;
export function explain(
  formulas: object,
  data?: TableInput,
  args?: Args,
  options: ExplainOptions = {},
): BriefExplanation | ModelInputs {
  checkOptions('explain', options, OPTIONS);
  const { row, brief, ...rest } = options;
  const list = definitionOf(formulas) ? [formulaOf(formulas)] : collectFormulas(formulas);
  const derivation = new Derivation(list, args, { ...rest, onWarning: () => {} }, { awaits: 'declared' });
  if (data === undefined) {
    if (row !== undefined) throw usageError('explain needs data to run a row of.');
    return modelInputs(derivation);
  }
  const batches = DataFrame.from(data).bindable;
  const [{ fields, length }] = batches;
  const binding = derivation.bind(fields);
  let trace: Trace | undefined;
  if (row !== undefined) {
    const awaited = binding.plan.steps.find(({ concurrency }) => concurrency);
    if (awaited) throw bindError('ASYNC_UDF', { formula: stepLabel(awaited) }, cannotWait);
    const one = rowRun(binding, batches, row);
    trace = one.trace(runPlan(...one.run));
  }
  return brief ? explainBriefly(binding, trace) : explainBinding(binding, fields, length, trace);
}
