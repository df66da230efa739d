import type { Field } from 'apache-arrow';
import { FOLDERS, GETTER, LOOKS, REPEATED, ZONELESS } from '../columns/batch.js';
import { getterKeys } from '../udf/args.js';
import { definitionOf, type AnyFunction, type Args } from '../udf/definition.js';
import { settleConstants } from './check-types.js';
import { isColumnReference } from './col.js';
import { withConstantDoubts } from './field-doubts.js';
import type { Formula } from './formulas.js';
import { identityOf, OwnedCache } from './owned-cache.js';
import type { Plan } from './plan.js';
import { makeTemplate, type BindOptions, type Template } from './template.js';

export type { BindOptions };

export interface Callee {
  readonly fn: AnyFunction;
  readonly self?: object;
}

/** A plan, with one call's functions (one per step) and constants. */
export interface Binding {
  readonly plan: Plan;
  readonly callees: readonly Callee[];
  readonly constants: readonly unknown[];
  /** The name of a formula that runs beside these, under another binding, and may change objects. */
  readonly changer?: string;
}

const templates = new OwnedCache<Template>();

/** Throws a `BindError` unless every needed parameter has a source that fits it. */
export function bind(
  formulas: readonly Formula[],
  fields: readonly Field[],
  args: Args,
  options: BindOptions = {},
): Binding {
  const make = () => makeTemplate(formulas, fields, args, options);
  const template =
    formulas.length > 0
      ? templates.get(formulas[0].definition, cacheKey(formulas, fields, args, options), make)
      : make();
  const callees = template.callees.map((callee) => (typeof callee === 'number' ? formulas[callee] : callee));
  const constants = constantsOf(template, args, options);
  return { plan: withConstantDoubts(template.plan, constants), callees, constants };
}

/** The constants of one call, checked. */
export function constantsOf(
  template: Template,
  args: Args,
  { advice = 'code' }: BindOptions = {},
): unknown[] {
  const constants = template.constants.map((each): unknown =>
    'key' in each ? Reflect.get(args, each.key) : each.value,
  );
  if (constants.length > 0) settleConstants(template.plan.steps, constants, advice);
  return constants;
}

const fieldKeys = new WeakMap<Field, string>();

function fieldKey(field: Field): string {
  let key = fieldKeys.get(field);
  if (!key) {
    const { name, type, metadata } = field;
    const marks = JSON.stringify([
      name,
      ...[LOOKS, GETTER, REPEATED, FOLDERS, ZONELESS].map((mark) => metadata.get(mark)),
    ]);
    fieldKeys.set(field, (key = `${marks}${type}(${type.children?.map(fieldKey)})`));
  }
  return key;
}

/** As much of an argument as a plan depends on: what it points at, or the type of a constant. */
export function argumentKey(value: unknown): string | number {
  if (typeof value !== 'object' || value === null) {
    const definition = definitionOf(value);
    return definition ? identityOf(definition) : value === null ? 'null' : typeof value;
  }
  return isColumnReference(value) ? JSON.stringify(value) : String(value.constructor?.name);
}

/** Everything that a plan depends on. The values of constants are not among it. */
function cacheKey(
  formulas: readonly Formula[],
  fields: readonly Field[],
  args: Args,
  options: BindOptions,
): string {
  const given = Object.entries(args).map(([key, value]) => [key, argumentKey(value)]);
  const names = formulas.map(({ name, definition, whole, overridden }) => [
    name,
    identityOf(definition),
    whole,
    overridden,
  ]);
  const leftOut = [...new Set(formulas.map((formula) => formula.leftOut))];
  return JSON.stringify([names, leftOut, given, getterKeys(args), options]) + fields.map(fieldKey).join();
}
