/** What a query learns of the formulas that the queries below it name. */
import { identityOf } from '../../bind/owned-cache.js';
import { bindError } from '../../errors/from-facts.js';
import { folded } from '../identifiers.js';
import type { Column, Named, Relation, Select, Source } from './relations.js';
import { isChanged, isExcluded, relationsOf } from './stars.js';

export const namedIn = (relations: readonly Relation[]): Named[] =>
  relations.flatMap(({ source }) => source.named ?? []);

/** A WITH query that is read twice brings its formulas twice, and a chain of those would double them at each step. */
function distinctNamed(all: readonly Named[]): Named[] {
  const keyOf = ({ use, origins, passes }: Named) =>
    String([identityOf(use), passes, origins.map((each) => each && identityOf(each))]);
  return [...new Map(all.map((each) => [keyOf(each), each])).values()];
}

/** What the queries above learn of the formulas that a SELECT names, and of those that it has from below. */
export function namedBy({ listedStars, references, row }: Select): Named[] | undefined {
  if (listedStars.length === 0) return undefined;
  const passes = (name: string, relation?: Relation) =>
    listedStars.some(
      (star) =>
        (relation ? relationsOf(star, row).includes(relation) : !star.relation_name) &&
        !isExcluded(star, name, relation) &&
        !isChanged(star, name, relation),
    );
  const inherited = row.relations.flatMap((relation) =>
    namedIn([relation]).map((each) => ({ ...each, passes: each.passes && passes(each.name, relation) })),
  );
  const own = references.map(({ name, use, relation, hides }) => ({
    name,
    use,
    hides: !!hides,
    origins: use.inputs.map(({ origin }) => origin),
    passes: passes(name, relation),
  }));
  return distinctNamed([...inherited, ...own]);
}

/** A stacked column has the origin of its first cell, so those of the other sides' formulas change. */
export function namedOnSides(sides: readonly Source[], columns: readonly Column[]): Named[] {
  const all = sides.flatMap(({ named = [] }, side) => {
    const stackedWith = (origin?: Relation) =>
      columns.find(({ from }) => from[side].origin === origin)?.origin;
    return named.map((each) => ({ ...each, origins: each.origins.map(stackedWith) }));
  });
  return distinctNamed(all);
}

/** Refuses a result that would show a stored column, where a query below used the formula that hides it. */
export function refuseStale({ columns, named = [] }: Source): void {
  for (const { name, hides, passes, origins } of named) {
    const isStale = (column: Column) =>
      column.table &&
      !column.dropped &&
      origins.includes(column.origin) &&
      folded(column.name) === folded(name);
    if (!hides || !passes || !columns.some(isStale)) continue;
    const problem = `* would show the stored ${name}, since the formula cannot be carried up to it.\nSelect ${name} by name where the query uses it, or write * EXCLUDE (${name}).`;
    throw bindError('AMBIGUOUS_NAME', { problem });
  }
}
