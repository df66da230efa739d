import { DataType } from 'apache-arrow';
import { GETTER } from '../columns/batch.js';
import { familyOf, plainType, SCALAR_TYPES } from '../columns/families.js';
import type { Warning } from '../errors/errors.js';
import { warningOf, type Message } from '../errors/from-facts.js';
import { preview } from '../errors/preview.js';
import { looseName, NameIndex } from '../udf/name-index.js';
import { resultFields } from '../udf/result-type.js';
import { PASS } from './advice.js';
import { AlikeNames } from './alike-names.js';
import { couldBeMeant } from './candidates.js';
import { isNearMiss, isSlip } from './names.js';
import { mention, paramFacts, type Fits } from './problems.js';
import { paramNamesOf, type Argument, type Column } from './resolve.js';
import {
  couldTake,
  takesDefault,
  usageOf,
  type Defaulted,
  type ResolvedCall,
  type Usage,
} from './resolved-call.js';
import { unusedArguments } from './unused-arguments.js';

const isGetter = ({ fields }: ResolvedCall, each: Argument | Column) =>
  each.kind === 'argument'
    ? each.isGetter
    : each.kind === 'column' && fields[each.index].metadata.has(GETTER);

const insideFolder: Message<'FOLDER_NOT_READ'> = ({ folder, pass, ...of }) =>
  `${takesDefault(of)}, while the data is inside the folder ${preview(folder)}. Read the folder above that one, which makes it a column, or pass ${pass}.`;
const goesUnused: Message<'NEAR_MISS'> = ({ source, fix, ...of }) =>
  `${takesDefault(of)}, while ${source} goes unused. If that was meant, ${fix}.`;
const othersTake: Message<'SIMILAR_NAME', { other: string }> = ({ source, other, ...of }) =>
  `${takesDefault(of)}, while other formulas take ${source}. If that was meant, spell the parameter ${other}.`;
const insideStruct: Message<'NESTED_FIELD'> = ({ source, fix, ...of }) =>
  `${takesDefault(of)}, while ${source} has a field of that name. If that was meant, ${fix}.`;

/** Warnings where a default wins while something that may have been meant for it goes unused. */
export function defaultDoubts(call: ResolvedCall): Warning[] {
  const usage = usageOf(call);
  const reported = new Set<Argument | Column>();
  const warnings = usage.defaulted.length > 0 ? missedSources(call, usage, reported) : [];
  return [...warnings, ...unusedArguments(call, usage, reported)];
}

/** @param reported Gets what the warnings name. */
function missedSources(
  call: ResolvedCall,
  { used, named, defaulted }: Usage,
  reported: Set<Argument | Column>,
): Warning[] {
  const { resolver, advice } = call;
  const columns = new AlikeNames(resolver.columns.items);
  const callArguments = new AlikeNames(resolver.callScope.items);
  const isFormula = ({ kind }: Column) => kind === 'formula';
  const unnamed = new AlikeNames(
    columns.items.filter(
      (column) =>
        !used.has(column) &&
        !named.has(looseName(column.name)) &&
        (isFormula(column) || resolver.columns.find(column.name, isFormula).length === 0),
    ),
  );
  const fields = fieldsInside(call);
  // Text may be numbers or dates that have not been parsed.
  const mayFit: Fits = (param, column) =>
    call.fits(param, column) || familyOf(call.typeOf(column) ?? SCALAR_TYPES.string) === 'string';
  return defaulted.flatMap((each): Warning | [] => {
    const { node, param } = each;
    const folder = call.folders.find(([key]) => looseName(key) === looseName(param.name));
    if (folder) {
      const facts = {
        ...paramFacts(node, param),
        folder: folder.join('='),
        pass: PASS[advice].constant(param.name),
      };
      return warningOf('FOLDER_NOT_READ', facts, insideFolder);
    }
    const nearColumns = columns.nearMisses(param.name);
    const nearArguments = callArguments.nearMisses(param.name);
    const unused = (code: 'NEAR_MISS' | 'SIMILAR_NAME' | 'SIMILAR_COLUMN', other: Argument | Column) => {
      reported.add(other);
      const fix =
        other.kind === 'argument'
          ? `spell it ${param.name}`
          : `pass ${PASS[advice].columns(param.name, [other.name])}`;
      return warningOf(code, { ...paramFacts(node, param), source: mention(other), fix }, goesUnused);
    };
    const near =
      node.scopes
        .flatMap((scope) => (scope === resolver.callScope ? nearArguments : scope.items))
        .find((other) => !used.has(other) && isNearMiss(param.name, other.name)) ??
      nearColumns.find(
        (other) => !used.has(other) && mayFit(param, other) && couldBeMeant(resolver, node, param, other),
      );
    // NEAR_MISS can stop a job, which is too much for a getter that a class may have for any purpose.
    if (near) return unused(isGetter(call, near) ? 'SIMILAR_NAME' : 'NEAR_MISS', near);
    const similar = unnamed
      .extensions(param.name)
      .find((other) => call.fits(param, other) && couldBeMeant(resolver, node, param, other));
    if (similar) return unused('SIMILAR_COLUMN', similar);
    return (
      nestedField(call, each, fields) ?? sharedNearName(call, each, [...nearArguments, ...nearColumns]) ?? []
    );
  });
}

/** A name that other formulas take, and that this one misses by a letter. */
function sharedNearName(
  call: ResolvedCall,
  each: Defaulted,
  near: readonly (Argument | Column)[],
): Warning | undefined {
  const { node, param } = each;
  const own = new Set(paramNamesOf(node.definition).map(looseName));
  const other = near
    .filter(({ name }) => isSlip(param.name, name) && !own.has(looseName(name)))
    .find((source) =>
      source.kind === 'argument'
        ? couldTake(call, param, source.value)
        : call.fits(param, source) && couldBeMeant(call.resolver, node, param, source),
    );
  if (!other) return undefined;
  const facts = { ...paramFacts(node, param), source: mention(other), other: other.name };
  return warningOf('SIMILAR_NAME', facts, othersTake);
}

type Fields = NameIndex<{ readonly name: string; readonly holder: Column }>;

/** The fields of every column and formula that is a struct. */
function fieldsInside({ resolver, typeOf }: ResolvedCall): Fields {
  const fieldsOf = (column: Column) => {
    if (column.kind === 'formula' && !column.parent) return resultFields(column.definition);
    const type = typeOf(column);
    return type && DataType.isStruct(plainType(type))
      ? plainType(type).children.map((field) => field.name)
      : [];
  };
  return new NameIndex(
    resolver.columns.items.flatMap((holder) => fieldsOf(holder).map((name) => ({ name, holder }))),
  );
}

/** A parameter does not look inside a struct. */
function nestedField({ resolver }: ResolvedCall, each: Defaulted, fields: Fields): Warning | undefined {
  const { node, param } = each;
  const holder = fields.find(param.name, (field) => couldBeMeant(resolver, node, param, field.holder))[0]
    ?.holder;
  if (!holder) return undefined;
  const fix =
    holder.kind === 'formula'
      ? `give ${holder.name} the option { unnest: true }`
      : `add a formula ${param.name} that takes it from there`;
  const facts = { ...paramFacts(node, param), source: mention(holder), fix };
  return warningOf('NESTED_FIELD', facts, insideStruct);
}
