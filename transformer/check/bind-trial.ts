import { Field } from 'apache-arrow';
import { bind } from '../../src/bind/bind.js';
import { collectFormulas, formulaOf, type Formula } from '../../src/bind/formulas.js';
import { resolveNames, type BindOptions } from '../../src/bind/template.js';
import { relisted, showArgument } from '../../src/bind/problems.js';
import { typeText } from '../../src/columns/declared.js';
import { SCALAR_TYPES } from '../../src/columns/families.js';
import type { ValueType } from '../../src/columns/value-type.js';
import { BindError, type Warning } from '../../src/errors/errors.js';
import { asWarning } from '../../src/errors/from-facts.js';
import { checkOptions } from '../../src/errors/option-rules.js';
import { preview } from '../../src/errors/preview.js';
import { DERIVE_OPTIONS, type DeriveOptions } from '../../src/frame/derive-options.js';
import { evaluate } from '../../src/frame/evaluate/evaluate.js';
import { requireBoolean } from '../../src/frame/filter-rows.js';
import { Warner } from '../../src/frame/warner.js';
import { definitionOf } from '../../src/udf/definition.js';
import type { CheckedProgram } from './checked-program.js';
import { columnOf } from './known-table.js';
import type { Known, KnownColumn, KnownTable } from './known.js';
import { sampleFor } from './sample-value.js';
import { StandIns } from './stand-ins.js';

/** A call that binds formulas, as far as the source shows it. */
export interface VerbCall {
  readonly verb: string;
  readonly formulas: Known;
  /** Whether `formulas` is one UDF, several, or may be either. */
  readonly takes: 'one' | 'many' | 'any';
  readonly name?: string;
  readonly table: KnownTable;
  readonly args: Known;
  readonly options: Pick<DeriveOptions, 'only' | 'supplied' | 'strict' | 'errorColumn'>;
  readonly awaits: BindOptions['awaits'];
  /** It has no table, and leaves its inputs to a later call. */
  readonly tableless?: boolean;
  /** Why calls of this verb cannot be bound here, if they cannot. */
  readonly unchecked?: string;
}

/** One way in which the run might turn out. */
export interface Scenario {
  readonly columns: readonly Pick<KnownColumn, 'name' | 'type'>[];
  omits(argument: string): boolean;
}

export interface Trial {
  readonly standIns: StandIns;
  readonly error?: Warning;
  readonly warnings: readonly Warning[];
  readonly outputs?: readonly KnownColumn[];
}

function formulasOf({ formulas, takes, name }: VerbCall, standIns: StandIns): readonly Formula[] {
  const source = standIns.formulas(formulas);
  const isOne = takes === 'one' || (takes === 'any' && definitionOf(source));
  return isOne ? [formulaOf(source, name)] : collectFormulas(source);
}

/** Runs the binder on stand-ins. Throws `Unknowable` where there can be none. */
export function tryBinding(project: CheckedProgram, call: VerbCall, { columns, omits }: Scenario): Trial {
  const standIns = new StandIns(project, { omits });
  const fields = columns.map(({ name, type }) => new Field(name, type, true));
  let [used, samples] = [standIns, [] as unknown[]];
  // A sample is no value of the user's, so a message shows the type in its place.
  const showType = (key: string, value: unknown) => {
    const constant = standIns.constants.find(
      (each, i) => each.key === key && preview(samples[i]) === preview(value),
    );
    return constant ? `${key}: ${typeText(constant.type)}` : showArgument(key, value);
  };
  try {
    checkOptions(call.verb, call.options, DERIVE_OPTIONS);
    let [args, formulas] = [standIns.args(call.args), formulasOf(call, standIns)];
    if (standIns.constants.length > 0) {
      const names = columns.map(({ name }) => name);
      const wanted = new Map<unknown, ValueType[]>(standIns.constants.map((constant) => [constant, []]));
      for (const { inputs } of resolveNames(formulas, names, args, call.options).nodes)
        for (const { argument, param } of inputs!) wanted.get(argument?.value)?.push(param.type);
      samples = standIns.constants.map((constant) => sampleFor(constant.type, wanted.get(constant)!));
      used = new StandIns(project, { omits, samples });
      [args, formulas] = [used.args(call.args), formulasOf(call, used)];
    }
    const warnings: Warning[] = [];
    const onWarning = (warning: Warning) => void warnings.push(warning);
    // An earlier call's error column may be added to, and a scenario's fields do not say which that is.
    const { errorColumn, ...options } = call.options;
    const { only, supplied, strict } = options;
    const isOneObject = call.verb === 'evaluate';
    const { plan } = bind(formulas, fields, args, { only, supplied, awaits: call.awaits, isOneObject });
    new Warner({ strict, onWarning }).ofPlan(plan);
    const outputs = plan.outputs.map((i) => columnOf(plan.steps[i].name, plan.steps[i].type));
    if (call.verb === 'filter') requireBoolean(plan);
    if (errorColumn !== undefined) outputs.push(columnOf(errorColumn, SCALAR_TYPES.string));
    // It refuses whole columns before it reads the object.
    if (isOneObject && plan.steps.some(({ mode }) => mode === 'series')) {
      const object = Object.fromEntries(columns.map(({ name }) => [name, null]));
      evaluate(used.formulas(call.formulas) as object, object, args, { ...options, onWarning });
    }
    return { standIns, warnings, outputs };
  } catch (error) {
    if (!(error instanceof BindError)) throw error;
    return { standIns, error: asWarning(relisted(error, { showArgument: showType })), warnings: [] };
  }
}
