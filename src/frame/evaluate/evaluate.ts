import { Field, Null } from 'apache-arrow';
import { constantsOf } from '../../bind/bind.js';
import { withConstantDoubts } from '../../bind/field-doubts.js';
import { columnsAdded, type Formula } from '../../bind/formulas.js';
import { stepLabel, type Input } from '../../bind/plan.js';
import { findingsError } from '../../bind/problems.js';
import { makeTemplate, type Template } from '../../bind/template.js';
import { mentions } from '../../columns/value-type.js';
import { usageError, type Warning } from '../../errors/errors.js';
import { checkOptions, isObject } from '../../errors/option-rules.js';
import { isPlainObject, preview } from '../../errors/preview.js';
import { stops, stopsEveryWarning } from '../../errors/strict.js';
import { ownArgs } from '../../udf/args.js';
import type { Args } from '../../udf/definition.js';
import { gettersOf } from '../../udf/getters.js';
import { looseName } from '../../udf/name-index.js';
import { DERIVE_OPTIONS, type DeriveOptions } from '../derive-options.js';
import type { Extended, Kept, Outputs } from '../row-types.js';
import { Warner } from '../warner.js';
import { storedResult } from './object-cells.js';
import { CallKey, isUndefined, PlanCache, type Choice } from './plan-cache.js';
import { callsOf, runOnObject } from './run-object.js';

/** A plan, for calls whose `CallKey` is the same. */
interface Prepared {
  readonly template: Template;
  readonly calls: ReturnType<typeof callsOf>;
  /** The doubts about values that the console has had. */
  readonly shown: Set<string>;
}

const { only, supplied, strict, onWarning } = DERIVE_OPTIONS;
const OPTIONS = { only, supplied, strict, onWarning };
const NONE = Object.freeze({});
const OUTLINE_DEPTH = 3;

const plans = new PlanCache<Prepared>();

/** Types are checked value by value, so fields bind as Null, which fits any. Only a field in doubt is looked at. */
function templateOf(
  formulas: readonly Formula[],
  object: object,
  args: Args,
  { only, supplied }: Choice,
): Template {
  // A field that is undefined supplies nothing, as such an argument does not.
  const added = new Set(supplied ? formulas.flatMap(columnsAdded).map(looseName) : []);
  const keys = Object.keys(object).filter((key) => !added.has(looseName(key)) || !isUndefined(object, key));
  const names = [...new Set([...keys, ...gettersOf(Object.getPrototypeOf(object))])];
  const options = { only, supplied, isOneObject: true };
  const bound = (field: (name: string) => Field) => makeTemplate(formulas, names.map(field), args, options);
  const blind = bound((name) => new Field(name, new Null()));
  const { steps } = blind.plan;
  const mayMiss = ({ param, source }: Input) => source.kind === 'default' || mentions(param.type, 'struct');
  if (!steps.some(({ inputs }) => inputs.some(mayMiss))) return blind;
  const { warnings } = makeTemplate(
    formulas,
    names.map((name) => fieldOf(object, name)),
    args,
    { ...options, checksTypes: false },
  ).plan;
  // Those about values are raised for each object as it runs.
  const isOfValues = ({ code }: Warning) => code.startsWith('UNTYPED_');
  const kept = [...warnings.filter((each) => !isOfValues(each)), ...blind.plan.warnings.filter(isOfValues)];
  return { ...blind, plan: { ...blind.plan, warnings: kept } };
}

const ownValue = (object: object, key: string): unknown =>
  Object.getOwnPropertyDescriptor(object, key)?.value;

/** The keys of a nested value, to a depth that a circle cannot outrun. The first item stands for a list. */
function outline(value: unknown, depth: number): unknown {
  const inner = (key: string) => (depth > 0 ? outline(ownValue(value as object, key), depth - 1) : null);
  if (Array.isArray(value)) return [inner('0')];
  return isPlainObject(value) ? Object.fromEntries(Object.keys(value).map((key) => [key, inner(key)])) : null;
}

/** From an own value alone, so that no getter runs. */
function fieldOf(object: object, name: string): Field {
  const value = ownValue(object, name);
  const shallow = outline(value, OUTLINE_DEPTH) ?? value;
  try {
    return new Field(name, storedResult(shallow, undefined).type);
  } catch {
    return new Field(name, new Null());
  }
}

function prepare(formulas: readonly Formula[], object: object, args: Args, choice: Choice): Prepared {
  const template = templateOf(formulas, object, args, choice);
  const findings = template.plan.steps
    .filter(({ mode }) => mode === 'series')
    .map((step) => ({
      code: 'NEEDS_WHOLE_COLUMN' as const,
      label: stepLabel(step),
      text: 'it takes whole columns, and evaluate sees one object.',
      fix: 'Leave it out with only, and pass its value as an argument if other formulas need it.',
    }));
  if (findings.length > 0) throw findingsError(findings);
  return { template, calls: callsOf(template.plan), shown: new Set() };
}

/**
 * The outputs of formulas for one object, by the rules of `derive` and with no table. Any field of the object can
 * fill a parameter, so pick the fields of a request's body first.
 *
 * @example
 * const { revenue: total } = evaluate({ revenue }, { price: 25, quantity: 4 }, { shipping: 6 });
 */
export function evaluate<Formulas extends object, const Only extends string = string>(
  formulas: Formulas,
  object: object,
  args: Args = NONE,
  options: Pick<DeriveOptions<Only>, 'only' | 'supplied' | 'strict' | 'onWarning'> = NONE,
): Extended<object, Kept<Outputs<Formulas>, Only, Formulas>> {
  if (!isObject(object) || Symbol.iterator in object || object instanceof Promise) {
    throw usageError(
      `evaluate takes one object of fields, not ${preview(object)}. For many rows, use DataFrame.from(rows).derive.`,
    );
  }
  if (options !== NONE) checkOptions('evaluate', options, OPTIONS);
  const given = args === NONE ? args : ownArgs(args);
  const call = new CallKey(formulas, object, given, options);
  // Some warnings depend on the types of fields that nobody reads. As errors, they must not depend on an earlier call.
  if (stopsEveryWarning(options.strict))
    for (const key of Object.keys(object)) call.shape.push(String(fieldOf(object, key).type));
  const [{ template, calls, shown }, members] = plans.get(call, (all) =>
    prepare(all, object, given, options),
  );
  const callees = template.callees.map((callee) => (typeof callee === 'number' ? members[callee] : callee));
  const constants = constantsOf(template, given);
  const plan = withConstantDoubts(template.plan, constants);
  if (plan.warnings.length > 0) new Warner(options).ofPlan(plan, []);
  const doubts: Warning[] = [];
  const outputs = runOnObject(plan, calls, callees, constants, object, doubts);
  for (const doubt of doubts) {
    // One of each kind is enough.
    if (doubts.find(({ code }) => code === doubt.code) !== doubt) continue;
    if (stops(options.strict, doubt) || options.onWarning || !shown.has(doubt.message))
      new Warner(options).warn(doubt);
    shown.add(doubt.message);
  }
  return outputs as never;
}
