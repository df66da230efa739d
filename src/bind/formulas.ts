import { bindError, type Message } from '../errors/from-facts.js';
import { isObject } from '../errors/option-rules.js';
import { isPlainObject, preview } from '../errors/preview.js';
import { isMarkedMethod } from '../udf/decorator.js';
import { definitionOf, type AnyFunction, type Definition } from '../udf/definition.js';
import { hasMarks, markedMethods, needingInstance, type Formula, type LeftOut } from '../udf/methods.js';
import { looseName } from '../udf/name-index.js';
import { resultFields } from '../udf/result-type.js';
import { signatureOf } from '../udf/signature.js';
import { unknownFormula } from './names.js';

export type { Formula };

/** The key of what `override` makes. Registered, so that one made by another copy of autoudf is still one. */
export const OVERRIDE = Symbol.for('autoudf.override');

export interface Override {
  readonly of: object;
  readonly overrides: Readonly<Record<string, unknown>>;
}

export const isOverride = (value: unknown): value is Override => isObject(value) && OVERRIDE in value;

const named = (name: string, definition: Definition): Formula => ({ name, definition, fn: definition.fn });
const ownName = ({ options, record, fn }: Definition) => options.name ?? record?.name ?? fn.name;

/** One UDF as a formula of one column, under the given name or else its own. */
export function formulaOf(value: unknown, name?: string): Formula {
  return { ...memberOf(value, name), whole: true };
}

/** The fields that a formula gives as columns in place of one of its own, if it does. */
export function unnestedFields({ definition, whole }: Formula): string[] {
  return definition.options.unnest && !whole ? resultFields(definition) : [];
}

/** The names of the columns that a formula adds. */
export function columnsAdded(formula: Formula): string[] {
  const fields = unnestedFields(formula);
  return fields.length > 0 ? fields.filter((name) => !formula.overridden?.includes(name)) : [formula.name];
}

function memberOf(value: unknown, name?: string): Formula {
  const definition = definitionOf(value);
  if (definition) return named(name ?? (ownName(definition) || 'result'), definition);
  const subject = name === undefined ? 'This' : preview(name);
  const problem = isMarkedMethod(value)
    ? 'is a method taken off its class. Pass the class, or an instance of it, to derive.'
    : typeof value === 'function'
      ? 'is a plain function, so its parameters cannot bind. Wrap it: udf((price: number) => …).'
      : `is ${preview(value)}, not a UDF. Formulas are functions wrapped in udf(); constants go in the arguments.`;
  throw bindError('NOT_A_UDF', { problem: `${subject} ${problem}` });
}

/** The formulas of a record, a module namespace, a class, an instance or a list of those, in declared order. */
export function collectFormulas(source: unknown): readonly Formula[] {
  if (definitionOf(source)) {
    const problem = 'Formulas need output names: pass a record, such as { revenue }, not one UDF.';
    throw bindError('NOT_A_UDF', { problem });
  }
  if (Array.isArray(source)) return distinct(source.flatMap(collectFormulas));
  if (isOverride(source)) return overridden(source);
  if (isPlainObject(source) && isModule(source)) {
    if (isModel(source.default)) return collectFormulas(source.default);
    const groups = exportGroups(source).filter((group) => group.length > 0);
    const serial = (group: Formula[]) => Math.max(...group.map((formula) => formula.definition.serial));
    return nonEmpty(groups.sort((a, b) => serial(a) - serial(b)).flat(), 'The module exports no UDF.');
  }
  if (isPlainObject(source)) {
    const entries = Object.entries(source);
    if (isModel([source[0]]) && !isClassLike(source[0]))
      throw bindError('NOT_A_UDF', {
        problem: 'A list of parts was spread into an object. Put it in another list: [model, { extra }].',
      });
    return distinct(
      entries.flatMap(([key, value]) => (isClassLike(value) ? membersOf(value) : memberOf(value, key))),
    );
  }
  if (isClassLike(source)) return membersOf(source);
  const fields = isObject(source) || typeof source === 'function' ? classMembers(source) : [];
  return fields.length > 0 ? fields : refuseSource(source);
}

/** A parameter of a formula's own name reads the input column. With a default, it would miss the old formula in silence. */
const wantsOld = (name: string, definition: Definition) =>
  definition.whatIf?.name === name ||
  (!definition.args.some((args) => name in args) &&
    signatureOf(definition).params.some(
      (param) => param.name === name && (param.optional || param.default !== undefined),
    ));

const readsReplaced: Message<'CYCLE'> = ({ names: [name] }) =>
  `The override of ${name} cannot read the formula that it replaces by that name.\nHand it the old UDF: udf((old: number) => …).with({ old: ${name} }).`;

function overridden({ of, overrides }: Override): readonly Formula[] {
  const formulas = collectFormulas(of);
  const names = new Set(formulas.flatMap((formula) => [formula.name, ...columnsAdded(formula)]));
  const stray = Object.keys(overrides).find((name) => !names.has(name));
  if (stray !== undefined) throw unknownFormula('override', stray, [...names]);
  const isReplaced = (name: string) => Object.hasOwn(overrides, name);
  const replacement = (name: string) => memberOf(overrides[name], name);
  for (const { name, definition } of formulas)
    if (isReplaced(name) && wantsOld(name, replacement(name).definition) && !wantsOld(name, definition))
      throw bindError('CYCLE', { names: [name] }, readsReplaced);
  return distinct(
    formulas.flatMap((formula) => {
      const columns = columnsAdded(formula);
      const fields = unnestedFields(formula).length > 0 ? columns.filter(isReplaced) : [];
      if (isReplaced(formula.name) && !fields.includes(formula.name))
        return { ...replacement(formula.name), leftOut: formula.leftOut };
      if (fields.length === 0) return formula;
      const rest = { ...formula, overridden: [...(formula.overridden ?? []), ...fields] };
      return [...(fields.length < columns.length ? [rest] : []), ...fields.map(replacement)];
    }),
  );
}

/** Whether a default export is a list of parts, and not of data. */
function isModel(value: unknown): boolean {
  const holdsUdf = (part: unknown) =>
    isModel(part) ||
    isOverride(part) ||
    isClassLike(part) ||
    (isObject(part) &&
      !Array.isArray(part) &&
      Object.values(part).some((member) => definitionOf(member) ?? (isClassLike(member) || isModel(member))));
  return Array.isArray(value) && value.some(holdsUdf);
}

/**
 * The formulas of a file: those of the list that it exports by default, or else its exported UDFs, classes and
 * instances, in the order given. Other exports are left alone.
 */
export function exportedFormulas(
  exports: Readonly<Record<string, unknown>>,
  file: string,
): readonly Formula[] {
  if (isModel(exports.default)) return collectFormulas(exports.default);
  return nonEmpty(exportGroups(exports).flat(), `${file} exports no UDF.`);
}

function refuseSource(source: unknown): never {
  const expected =
    'Formulas are a record of functions wrapped in udf(), a module, a class with @udf methods, or a list of those';
  throw bindError('NOT_A_UDF', { problem: `${expected}, not ${preview(source)}.` });
}

/** Bundlers imitate a namespace with a tag, a flag, getters, or a frozen object with no prototype. */
function isModule(source: object): boolean {
  if (Reflect.get(source, Symbol.toStringTag) === 'Module' || Reflect.get(source, '__esModule') === true)
    return true;
  if (Object.getPrototypeOf(source) === null && Object.isFrozen(source)) return true;
  const keys = Object.keys(source);
  return keys.length > 0 && keys.every((key) => Object.getOwnPropertyDescriptor(source, key)!.get);
}

function exportGroups(exports: Readonly<Record<string, unknown>>): Formula[][] {
  const groups = Object.entries(exports).map(([key, value]) => {
    const definition = definitionOf(value);
    if (!definition) return isClassLike(value) ? classMembers(value) : [];
    return [
      named(definition.options.name ?? (key === 'default' ? ownName(definition) || key : key), definition),
    ];
  });
  const classes = Object.values(exports).filter(
    (value): value is AnyFunction => typeof value === 'function' && hasMarks(value),
  );
  const leftOut = [...unmarkedIn(exports).map((name) => ({ name })), ...classes.flatMap(needingInstance)];
  return groups.map((group) => beside(leftOut, group));
}

/** A wrapper around a UDF is a plain function, and is left out like any other. */
function unmarkedIn(holder: object): string[] {
  const isPlain = (value: unknown) =>
    typeof value === 'function' &&
    !definitionOf(value) &&
    !/^class\b/.test(Function.prototype.toString.call(value));
  return Object.entries(holder).flatMap(([key, value]) => (isPlain(value) ? key : []));
}

/** The methods of a class or an instance, one of which may have lost its `@udf`. */
function methodNames(target: object): string[] {
  const names: string[] = [];
  for (
    let holder = target;
    Object.getPrototypeOf(holder) && holder !== Function.prototype;
    holder = Object.getPrototypeOf(holder) as object
  ) {
    const methods = Object.entries(Object.getOwnPropertyDescriptors(holder)).filter(
      ([, { value, enumerable }]) => typeof value === 'function' && !enumerable,
    );
    names.push(...methods.map(([name]) => name).filter((name) => name !== 'constructor'));
  }
  return names;
}

function beside(functions: readonly LeftOut[], formulas: Formula[]): Formula[] {
  if (functions.length === 0) return formulas;
  const joined = formulas[0]?.leftOut?.concat(functions) ?? functions;
  return formulas.map((formula) => ({ ...formula, leftOut: joined }));
}

function classMembers(target: object): Formula[] {
  const formulas = [...markedMethods(target), ...udfFields(target)];
  const keys = new Set(formulas.map(({ key }) => key));
  const unmarked = [...unmarkedIn(target), ...methodNames(target)].filter((name) => !keys.has(name));
  const ofInstances = typeof target === 'function' ? needingInstance(target as AnyFunction) : [];
  return beside([...unmarked.map((name) => ({ name })), ...ofInstances], formulas);
}

/** The functions that are left out beside any of these formulas, by their loose names. */
export function leftOutBeside(formulas: readonly Formula[]): Map<string, LeftOut> {
  const lists = new Set(formulas.map(({ leftOut = [] }) => leftOut).filter(({ length }) => length > 0));
  return new Map([...lists].flat().map((each) => [looseName(each.name), each]));
}

function isClassLike(value: unknown): value is object {
  return (typeof value === 'function' || isObject(value)) && hasMarks(value);
}

function udfFields(holder: object): Formula[] {
  return Object.entries(holder).flatMap(([key, value]) => {
    const definition = definitionOf(value);
    return definition ? { ...named(definition.options.name ?? key, definition), self: holder, key } : [];
  });
}

function membersOf(target: object): readonly Formula[] {
  const formulas = classMembers(target);
  if (formulas.length > 0) return distinct(formulas);
  const { name } = target as { name: string };
  const problem = `${name} has only instance UDFs. Pass an instance: new ${name}(…).`;
  throw bindError('NO_FORMULAS', { problem });
}

function nonEmpty(formulas: Formula[], problem: string): readonly Formula[] {
  if (formulas.length > 0) return distinct(formulas);
  const fix =
    'Export functions wrapped in udf(), a class with static @udf methods, or an instance of a class.';
  throw bindError('NO_FORMULAS', { problem: `${problem} ${fix}` });
}

const twoFormulas: Message<'DUPLICATE_FORMULA'> = ({ name }) =>
  `Two formulas are called ${preview(name)}. Rename one, or replace one by the other with override().`;

const twoColumns: Message<'DUPLICATE_FORMULA'> = ({ name }) =>
  `Two formulas give a column called ${preview(name)}. Rename the field, or the other formula.`;

/** A class and its instance, side by side, both bring the static methods: those count once. */
function distinct(formulas: readonly Formula[]): readonly Formula[] {
  const byName = new Map<string, Formula>();
  for (const formula of formulas) {
    const other = byName.get(formula.name);
    if (
      other &&
      (other.definition !== formula.definition ||
        other.self !== formula.self ||
        String(other.overridden) !== String(formula.overridden))
    ) {
      throw bindError('DUPLICATE_FORMULA', { name: formula.name }, twoFormulas);
    }
    byName.set(formula.name, formula);
  }
  const kept = [...byName.values()];
  if (kept.some(({ definition }) => definition.options.unnest)) {
    const seen = new Set<string>();
    const repeated = kept.flatMap(columnsAdded).find((name) => seen.has(name) || !seen.add(name));
    if (repeated !== undefined) {
      throw bindError('DUPLICATE_FORMULA', { name: repeated }, twoColumns);
    }
  }
  return kept;
}
