import type { BindError } from '../../errors/errors.js';
import { bindError, type Message } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import { folded } from '../identifiers.js';
import { twoMeanings } from './ambiguities.js';
import type { Analysis } from './analysis.js';
import { doubtReplaced, doubtSight } from './query-doubts.js';
import { namedIn } from './named-below.js';
import type { Reference, Row, Select } from './relations.js';
import { patternShows, placeIn, showsFormula } from './shown-formulas.js';
import { needsRoute, needsTable } from './uses.js';
import type { ExpressionWalk } from './walk-expressions.js';

const outputNames = ({ node }: Select) =>
  new Set(
    (node.select_list ?? []).flatMap((item) => item.alias ?? item.column_names?.at(-1) ?? []).map(folded),
  );

const misplaced: Message<'MISPLACED_FORMULA'> = ({ name, problem }) =>
  `Cannot use ${name} here: ${problem}.\nSelect ${name} in a subquery or a WITH clause, and use that column.`;

function refusal(name: string, problem: string): BindError {
  return bindError('MISPLACED_FORMULA', { name, problem }, misplaced);
}

const SEES_ALL = 'its SELECT takes columns by pattern, by position or as a row';

/** Whether it may use a column without naming it, other than to pass it on with `*`. */
const takesUnnamed = ({ patterns, stars, listedStars }: Select, name: string) =>
  stars.length > listedStars.length || patterns.some(({ matches }) => matches.test(name));

/** A stored column stays hidden above a query that names its formula, also from patterns and whole rows. */
export function keepHidden(walk: ExpressionWalk): void {
  const { select, row } = walk.scope;
  for (const relation of row.relations) {
    for (const { name, hides, passes } of namedIn([relation])) {
      if (!hides || !passes || !takesUnnamed(select, name)) continue;
      if (relation.alias === undefined) walk.name(name);
      else walk.name(relation.alias, name);
    }
  }
}

/** A new column would be one more for NATURAL to join on, and a replaced one would change what it compares. */
function checkNaturalJoins({ naturalJoins }: Select): void {
  const has = ({ relations }: Row, key: string) =>
    relations.some((relation) => relation.exposed.has(key) || relation.find(key).length > 0);
  for (const sides of naturalJoins) {
    const exposed = sides.flatMap(({ relations }) =>
      relations.flatMap((relation) => [...relation.exposed.keys()]),
    );
    const key = exposed.find((each) => sides.every((side) => has(side, each)));
    const problem = `A NATURAL JOIN would also join on the formula ${preview(key)}. Name the columns with USING (…).`;
    if (key) throw bindError('AMBIGUOUS_NAME', { problem });
  }
}

/**
 * Decides how each formula that a SELECT names reaches it. As a rule its relation is wrapped, to have
 * it as a column. An expression stands in for the name where that cannot be, or would be seen.
 */
export function settle(select: Select, { placement, lookup }: Analysis, isFound: boolean): void {
  const listed = outputNames(select);
  const seesAll = select.seesAll || (select.stars.length > 0 && !isFound);
  const inPlace: Reference[] = [];
  for (const reference of select.references) {
    const { name, use, relation, hides, span, column } = reference;
    const key = folded(name);
    const isShown = showsFormula(select, reference);
    const isOutOfReach = () =>
      !relation?.span || (needsRoute(use) && !placement.routes.exists(relation, use));
    if (reference.implied && (!isShown || isOutOfReach())) continue;
    if (hides && select.storedUsed.has(hides)) throw twoMeanings(use.formula, hides);
    if (select.aliasesUsed.has(key)) {
      const problem = `${name} is both a formula and an alias in one SELECT, and a clause uses the name. Choose another alias.`;
      throw bindError('AMBIGUOUS_NAME', { problem });
    }
    if (isShown && (hides || !listed.has(key))) doubtReplaced(lookup.meanings, select, reference);
    doubtSight(lookup.meanings, select, reference);
    const matching = select.patterns.filter(({ matches }) => matches.test(hides?.name ?? name));
    // A pattern that spells the name out asks for the formula, and nothing may compute with a column that it hides.
    const isPicked = hides
      ? takesUnnamed(select, hides.name)
      : matching.some(({ spelt }) => spelt.includes(key));
    const needsColumn =
      !span || needsRoute(use) || isPicked || (!listed.has(key) && patternShows(select, reference));
    if (!relation?.span || (seesAll && !needsColumn)) {
      inPlace.push(reference);
      continue;
    }
    const isSeen =
      !isFound || matching.some(({ spelt }) => !spelt.includes(key)) || (hides && select.stars.length > 0);
    if (seesAll && isSeen && !select.outermost && !(hides && isPicked)) throw refusal(name, SEES_ALL);
    const value = placement.compute(relation, use, reference.inCondition);
    if (hides && span && select.stars.length > 0 && !isShown && !isPicked) {
      select.substituted.push({ span, name, value: placement.expose(relation, value) });
      continue;
    }
    const place = isShown && !hides ? placeIn(relation, use) : undefined;
    const exposed = relation.exposed.get(key) ?? { name, value, column, replaces: !!hides, place };
    relation.exposed.set(key, exposed);
    if (isShown && !listed.has(key)) select.shown.add(exposed);
  }
  for (const reference of inPlace) {
    const { name, use, span, shadows, repeated } = reference;
    // A pivot groups by the columns that it does not use.
    if (!span || (select.node.aggregates && !select.node.groups))
      throw refusal(
        name,
        'only a column can stand there, and its inputs are not those of one table or subquery',
      );
    const value = placement.inPlace(use, select.relations, !seesAll, shadows);
    if (seesAll && !select.outermost && use.plan.steps.some(needsTable)) throw refusal(name, SEES_ALL);
    value.site.evaluations += repeated ? 2 : 1;
    select.substituted.push({ span, name, value });
    const hasStar = select.node.select_list?.some(
      (item) => item.class === 'STAR' && !item.relation_name && !item.expr,
    );
    if (!hasStar || !isFound || reference.hides || listed.has(folded(name))) continue;
    if (!showsFormula(select, reference)) continue;
    listed.add(folded(name));
    value.site.evaluations++;
    select.added.push({ name, value });
  }
  checkNaturalJoins(select);
}
