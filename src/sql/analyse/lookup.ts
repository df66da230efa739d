import type { Formula } from '../../bind/formulas.js';
import { BindError } from '../../errors/errors.js';
import { bindError, joinedError } from '../../errors/from-facts.js';
import { stopsStoredColumn } from '../../errors/strict.js';
import { looseName } from '../../udf/name-index.js';
import { folded, snakeCase } from '../identifiers.js';
import type { Span } from '../syntax/query-text.js';
import { appliedTwice, checkSides, distinct, twoMeanings } from './ambiguities.js';
import { besideUnnamed, doubtAlias, doubtDefaults, lostBelow, refuseUnnamed } from './query-doubts.js';
import type { Bound, Meanings } from './meanings.js';
import { ANY_NAME } from './patterns.js';
import type { Column, Named, Reference, Relation, Row, Select } from './relations.js';
import type { Candidate } from './uses.js';

/** A name that a select list gives to an expression. */
export interface Alias {
  readonly column: Column;
  /** As in `sum(revenue) AS revenue`. */
  readonly namesFormula: boolean;
  /** The calls and formulas in its expression, which DuckDB evaluates again wherever the alias is used. */
  readonly parts: readonly { repeated: boolean }[];
}

/** What a name can see: one FROM clause, and then those around it. */
export interface Scope {
  readonly select: Select;
  readonly row: Row;
  readonly aliases?: ReadonlyMap<string, Alias>;
  /** GROUP BY, ORDER BY and DISTINCT ON take an alias as the finished column. */
  readonly clause?: 'where' | 'having' | 'finished';
  readonly outer?: Scope;
}

/** A name written where a column could stand. */
export interface Mention {
  /** `a.b` is a column of a table, or else a field of a column. */
  readonly names: readonly string[];
  /** Where the first so many names are written. */
  readonly span?: (count: number) => Span | undefined;
  /** The UDFs whose calls it is inside of. */
  readonly callers?: readonly Formula[];
  /** DuckDB looks among aliases first. */
  readonly prefersAlias?: boolean;
  readonly lambdaParams?: readonly string[];
  /** Where it is not written here, but in queries whose `*` this one passes on. */
  readonly implied?: readonly Named[];
}

export interface Found {
  readonly column: Column;
  readonly reference?: Reference;
  /** How many of the names it took. */
  readonly count: number;
}

/** Says what each name means. As in SQL, it belongs to the innermost SELECT that has it. */
export class Lookup {
  /** By folded name: why a formula that the query names binds to nothing in sight. */
  readonly unbound = new Map<string, BindError>();
  readonly chosen = new Set<Candidate>();

  constructor(readonly meanings: Meanings) {}

  find(mention: Mention, start: Scope, from = start): Found | undefined {
    const obstacles: BindError[] = [];
    const { names } = mention;
    let name = names[0];
    for (let scope: Scope | undefined = from; scope; scope = scope.outer) {
      const site = { mention, scope, start, obstacles };
      const count = [4, 3, 2].find(
        (n) => n <= names.length && scope!.row.relations.some((each) => each.isCalled(names[n - 2])),
      );
      if (count) name = names[count - 1];
      const relation = count && scope.row.relations.find((each) => each.isCalled(names[count - 2]));
      const found = relation ? this.#qualified(site, relation, count) : this.#unqualified(site);
      if (!found) continue;
      for (const { select } of between(start, scope)) select.correlated.add(scope.row);
      return found;
    }
    if (obstacles.length > 0 && !this.unbound.has(folded(name)))
      this.unbound.set(folded(name), joinedError(obstacles));
    return undefined;
  }

  #qualified(site: Site, relation: Relation, count: number): Found | undefined {
    const name = site.mention.names[count - 1];
    const [column] = distinct(relation.find(name));
    if (column) return this.#column(site, column, count);
    const formula = this.meanings.binder.catalog.find(name);
    if (formula) refuseUnnamed(name, [relation]);
    const bound = formula && this.meanings.qualified(formula, relation, site.scope.row);
    return this.#formula(site, bound, count) ?? unknownIn([relation], count);
  }

  #unqualified(site: Site): Found | undefined {
    const { mention, scope } = site;
    const { row, select } = scope;
    const [name, key] = [mention.names[0], folded(mention.names[0])];
    const alias = scope.aliases?.get(key);
    const aliased = () => {
      if (scope.clause !== 'finished') for (const part of alias!.parts) part.repeated = true;
      return { column: { name, from: [], reads: [alias!.column] }, count: 1 };
    };
    const columns = row.relations.flatMap((relation) => distinct(relation.find(key)));
    if (alias && mention.prefersAlias && (scope.clause === 'finished' || columns.length === 0))
      return aliased();
    const merged = row.merged.get(key);
    if (merged?.use) return { column: merged, count: 1 };
    if (!merged && columns.length === 1 && !columns[0].table) this.meanings.refuseRival(key, columns[0], row);
    if (merged || columns.length === 1) return this.#column(site, merged ?? columns[0], 1);
    // DuckDB will call it ambiguous.
    if (columns.length > 1) return { column: columns[0], count: 1 };
    if (alias && !alias.namesFormula) {
      select.aliasesUsed.add(key);
      doubtAlias(this.meanings, name, row);
      return aliased();
    }
    const formula = row.relations.length > 0 ? this.meanings.binder.catalog.find(key) : undefined;
    if (formula) refuseUnnamed(name, row.relations);
    const bound = formula && this.meanings.unqualified(formula, row);
    // A formula that needs no column would bind even to `range(3)`, and cut the name off from a table further out.
    const isIdle =
      bound && 'use' in bound && bound.use.inputs.length === 0 && !row.columns.some(({ table }) => table);
    const found =
      (isIdle && scope.outer && this.find(mention, site.start, scope.outer)) || this.#formula(site, bound, 1);
    const whole = !found && row.relations.find((relation) => relation.isCalled(key));
    if (!whole) return found;
    select.patterns.push(ANY_NAME);
    return { column: { name, from: [], reads: [...whole.visible, ...whole.rest] }, count: 1 };
  }

  /** A column of that name is in sight. A formula hides it only if it is a table's own. */
  #column(site: Site, column: Column, count: number): Found {
    const { mention, scope } = site;
    const name = mention.names[count - 1];
    const formula = this.meanings.binder.catalog.find(name);
    const isPassed = !!formula && !!mention.callers?.includes(formula);
    if (isPassed && column.hiddenBy === formula) throw appliedTwice(formula, name);
    if (!formula || !(column.table || column.mixed)) return { column, count };
    // As a formula that names itself reads the input column, so does `price(price)`.
    if (isPassed || (name === column.name && name !== formula.name)) {
      scope.select.storedUsed.add(column);
      return { column, count };
    }
    const bound = this.meanings.hiding(formula, column, scope.row, count > 1);
    if (!(bound instanceof BindError)) {
      if (![name, column.name].includes(formula.name)) throw twoMeanings(formula, column);
      return this.#formula(site, bound, count, column) ?? { column, count };
    }
    // Otherwise a renamed parameter would turn a formula into a stale column without a word.
    if (count === 1) {
      const problem = `${name} is read as a stored column, since the formula does not bind. If that is meant, write ${column.relation?.alias ?? 'ALIAS'}.${name}.\n${bound.message}`;
      if (stopsStoredColumn(this.meanings.binder.job.options.strict))
        throw bindError('STORED_COLUMN', { problem });
      this.meanings.binder.warn('STORED_COLUMN', problem);
    }
    return { column: { name: column.name, from: [column] }, count };
  }

  /** Whether a formula is sure to have the value here that the queries below saw. */
  #repeats({ use, relation }: Bound, below: readonly Named[], relations: readonly Relation[]): boolean {
    const readsSame = ({ origins }: Named) =>
      origins.every((each) => use.inputs.some(({ origin }) => origin === each));
    // DISTINCT may have merged rows that differ in a column which it left out.
    const mayBeMerged =
      use.reachesBack && !this.meanings.routes.exists(relation!, { ...use, reachesBack: false });
    return below.some(readsSame) && lostBelow(use, relations).length === 0 && !mayBeMerged;
  }

  #formula(
    site: Site,
    bound: Bound | BindError | undefined,
    count: number,
    hides?: Column,
  ): Found | undefined {
    if (bound instanceof BindError) site.obstacles.push(besideUnnamed(bound, site.scope.row.relations));
    if (!bound || bound instanceof BindError) return undefined;
    const { mention, scope, start } = site;
    const { use, relation } = bound;
    const { formula, inputs } = use;
    const written = mention.names[count - 1];
    if (inputs.some(({ hiddenBy }) => hiddenBy === formula)) throw appliedTwice(formula, written);
    checkSides(use, hides);
    const relations = count > 1 ? [relation!] : scope.row.relations;
    if (mention.implied && !this.#repeats(bound, mention.implied, relations)) return undefined;
    doubtDefaults(this.meanings, use, relations);
    this.chosen.add(use);
    const nearer = between(start, scope).map(({ row }) => row);
    const name = folded(formula.name) === folded(written) ? formula.name : snakeCase(formula.name);
    const readsItself = inputs.some((input) => looseName(input.name) === looseName(name));
    const column = {
      name,
      from: [],
      reads: inputs,
      use,
      computed: true,
      hiddenBy: readsItself ? formula : undefined,
    };
    const shadows = (taken: string) =>
      nearer.some((row) =>
        row.relations.some((each) => each.isCalled(taken) || each.find(taken).length > 0),
      ) || !!mention.lambdaParams?.includes(folded(taken));
    const reference = {
      ...{ name, use, column, relation, hides, shadows, nearer, repeated: false },
      span: mention.span?.(count),
      row: scope.row,
      qualified: count > 1,
      implied: !!mention.implied,
      inCondition: scope.clause === 'where',
    };
    scope.select.references.push(reference);
    return { column, reference, count };
  }
}

/** One mention, as one scope is asked about it. */
interface Site {
  readonly mention: Mention;
  readonly scope: Scope;
  readonly start: Scope;
  readonly obstacles: BindError[];
}

/** The scopes from an inner one up to an outer one, which is left out. */
const between = (inner: Scope, outer: Scope): Scope[] =>
  inner === outer ? [] : [inner, ...between(inner.outer!, outer)];

function unknownIn(relations: readonly Relation[], count: number): Found | undefined {
  const reads = relations.flatMap(({ rest }) => rest);
  return reads.length > 0 ? { column: { name: '', from: [], reads }, count } : undefined;
}
