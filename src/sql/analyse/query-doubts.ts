/** Warnings and refusals for names that have one meaning by the rules, and may have another to a reader. */
import { relisted } from '../../bind/problems.js';
import { BindError } from '../../errors/errors.js';
import { bindError } from '../../errors/from-facts.js';
import { looseName, NameIndex } from '../../udf/name-index.js';
import { folded } from '../identifiers.js';
import type { Meanings } from './meanings.js';
import { namedIn } from './named-below.js';
import {
  reachable,
  type Column,
  type Named,
  type Reference,
  type Relation,
  type Row,
  type Select,
  type Use,
} from './relations.js';
import { isExcluded, isReplaced } from './stars.js';
import { defaultsOf } from './uses.js';

/** A parameter that takes its default in one use of a formula, and not in another. */
const lostFrom = (other: Use, use: Use) =>
  other.formula === use.formula
    ? defaultsOf(use).find((name) => !defaultsOf(other).includes(name))
    : undefined;

/** The places where a query below named the formula, and had a column for a parameter that now takes its default. */
export const lostBelow = (use: Use, relations: readonly Relation[]): Named[] =>
  namedIn(relations).filter((below) => lostFrom(below.use, use));

/** The columns that may be among those which only DuckDB can name. */
const unnamedIn = (relations: readonly Relation[]) => [
  ...reachable(
    relations.flatMap(({ rest }) => rest),
    ({ among = [] }) => among,
  ),
];

/**
 * A default may be taken for want of a column that a query below had. Where that was a column of the
 * formula's own rows, the value would be wrong.
 */
export function doubtDefaults({ binder }: Meanings, use: Use, relations: readonly Relation[]): void {
  const { name } = use.formula;
  const defaults = defaultsOf(use);
  if (defaults.length === 0) return;
  const doubt = (isWrong: boolean, param: string, why: string) => {
    const problem = `${name} ${isWrong ? 'would take' : 'takes'} the default of ${param}, ${why}`;
    if (isWrong) throw bindError('AMBIGUOUS_NAME', { problem });
    binder.warn('DEFAULT_BESIDE_COLUMN', problem);
  };
  const isOwn = (origin?: Relation) => !!origin && use.inputs.some((input) => input.origin === origin);
  const isStored = ({ origin }: Column) => isOwn(origin) && origin!.source.kind === 'table';
  const leftOut = `since a query below left that column out. To use it, keep it there, or select ${name} there.`;
  const left = new NameIndex(relations.flatMap(({ columns }) => columns.filter(({ dropped }) => dropped)));
  for (const param of defaults)
    if (left.find(param).length > 0) doubt(left.find(param).some(isStored), param, leftOut);
  for (const below of lostBelow(use, relations))
    doubt(below.origins.some(isOwn), lostFrom(below.use, use)!, leftOut);
  const unnamed = unnamedIn(relations);
  if (unnamed.length === 0) return;
  const names = new NameIndex(unnamed);
  const likely = defaults.find((param) => names.find(param).length > 0);
  const param = likely ?? defaults[0];
  doubt(
    !!likely,
    param,
    `beside columns whose names only DuckDB knows. If ${param} is among them, list them in a subquery.`,
  );
}

/** A formula reads the columns of FROM, as any expression does, and in a join's condition only those so far. */
export function doubtSight(meanings: Meanings, select: Select, reference: Reference): void {
  const { use, row, relation, qualified, name } = reference;
  const defaults = new Set(defaultsOf(use).map(looseName));
  if (defaults.size === 0) return;
  const warn = (param: string, why: string) =>
    meanings.binder.warn(
      'DEFAULT_BESIDE_COLUMN',
      `${use.formula.name} takes the default of ${param}, since ${why}`,
    );
  const alias = select.node.select_list?.find(
    (item) => item.alias && defaults.has(looseName(item.alias)),
  )?.alias;
  if (alias)
    warn(alias, 'it does not see the aliases of its own SELECT. To use that one, give it in a subquery.');
  const [other] = [...reference.nearer, ...select.correlated].flatMap((each) =>
    meanings.passedOver(use, each),
  );
  if (other)
    warn(
      other.name,
      `that column belongs to another SELECT. To use it, join the two, or pass it in a call: ${name}(…).`,
    );
  if (row === select.row) return;
  if (qualified) return void meanings.qualified(use.formula, relation!, select.row);
  const [later] = meanings
    .passedOver(use, select.row)
    .filter((column) => !row.relations.includes(column.relation!));
  if (!later) return;
  const fix = 'Join that table first, or move the condition to WHERE.';
  if (select.references.some((each) => !each.qualified && lostFrom(each.use, use))) {
    const problem = `${name} would have two values in one row, since ${later.name} is joined after the condition that names it.\n${fix}`;
    throw bindError('AMBIGUOUS_NAME', { problem });
  }
  warn(later.name, `that column is joined after the condition that names it. ${fix}`);
}

/** The result's `*` may show a formula beside another value of its input than the one that it read. */
export function doubtReplaced(
  { binder }: Meanings,
  { listedStars }: Select,
  { name, use, relation }: Reference,
): void {
  const showing = listedStars.filter((star) => !isExcluded(star, name, relation) && !isReplaced(star, name));
  const input = use.inputs.find((column) => showing.some((star) => isReplaced(star, column.name)));
  if (!input) return;
  const message = `* shows ${name} as computed from the ${input.name} of FROM, beside the one that REPLACE gives. Replace it in a subquery, or write * EXCLUDE (${name}).`;
  binder.warn('AMBIGUOUS_NAME', message);
}

/** An alias wins over a formula, where SQL would have a column win over the alias. */
export function doubtAlias(meanings: Meanings, name: string, row: Row): void {
  try {
    const formula = row.relations.length > 0 && meanings.binder.catalog.find(name);
    if (!formula || meanings.unqualified(formula, row) instanceof BindError) return;
  } catch (error) {
    // It binds in more ways than one.
    if (!(error instanceof BindError)) throw error;
  }
  const message = `${name} is both a formula and an alias in one SELECT, and is read as the alias. Choose another alias.`;
  meanings.binder.warn('AMBIGUOUS_NAME', message);
}

/** Why a formula does not bind, with a word on the columns that it was not offered. */
export function besideUnnamed(error: BindError, relations: readonly Relation[]): BindError {
  const way =
    'It cannot read columns whose names only DuckDB knows. List those in a subquery, each under its name.';
  if (unnamedIn(relations).length === 0) return error;
  // The binder's own advice is about a table that lacks the column.
  return relisted(error, { fix: way });
}

/** A formula cannot hide a stored column that only DuckDB knows to be there. */
export function refuseUnnamed(name: string, relations: readonly Relation[]): void {
  if (!unnamedIn(relations).some((column) => column.table && folded(column.name) === folded(name))) return;
  const problem = `${name} would be a stored column, and not the formula, if a pattern below passes that on. List the columns there, or use *.`;
  throw bindError('STORED_COLUMN', { problem });
}
