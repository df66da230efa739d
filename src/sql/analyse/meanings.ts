import type { Formula } from '../../bind/formulas.js';
import { BindError } from '../../errors/errors.js';
import { addPostscript, bindError } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import { stopsStoredColumn } from '../../errors/strict.js';
import { looseName } from '../../udf/name-index.js';
import { folded } from '../identifiers.js';
import { leftOut } from './ambiguities.js';
import { rowOf, type Column, type Relation, type Row, type Use } from './relations.js';
import { relationOf, type Routes } from './routes.js';
import { defaultsOf, type Binder, type Candidate } from './uses.js';

/** A formula as a name means it. */
export interface Bound {
  readonly use: Candidate;
  /** The relation that has all of its inputs, if one does. */
  readonly relation?: Relation;
}

const placeOf = ({ source, alias }: Relation) =>
  source.kind === 'table' ? `the table ${preview(source.name)}` : alias ? preview(alias) : 'a subquery';

/** Whether it shows a table's own columns, rather than some that a query chose or made. */
const showsTable = ({ use: { inputs }, relation }: Bound) =>
  inputs.every(({ table }) => table) &&
  relation!.columns.some(({ table }) => table && relation!.columns.length >= table.columns.length);

/** The columns that a relation's star left out, and whose names another side of the join has taken. */
function overtaken(relation: Relation, row: Row): Column[] {
  const dropped = relation.columns.filter((column) => column.dropped);
  if (dropped.length === 0) return [];
  const others = row.columns.filter((column) => column.relation !== relation);
  const taken = new Set(others.map(({ name }) => looseName(name)));
  return dropped.filter(({ name }) => taken.has(looseName(name)));
}

/** Which columns in sight a formula reads. */
export class Meanings {
  readonly #known = new Map<Row | Relation, Map<Formula, Bound | BindError>>();

  constructor(
    readonly binder: Binder,
    readonly routes: Routes,
  ) {}

  /** `sales.revenue` reads the columns of `sales` alone. */
  qualified(formula: Formula, relation: Relation, row: Row): Bound | BindError {
    const bound = this.#alone(formula, relation);
    if (bound instanceof BindError) return bound;
    for (const { name, relation: other } of this.passedOver(bound.use, row)) {
      const message = `${relation.alias}.${formula.name} reads only ${placeOf(relation)}, so ${name} takes its default, though ${placeOf(other!)} has such a column. To use that, write ${formula.name} alone.`;
      this.binder.warn('DEFAULT_BESIDE_COLUMN', message);
    }
    return bound;
  }

  /** The columns that would fill a default, apart from those of a relation that has the formula itself. */
  passedOver(use: Use, row: Row): Column[] {
    const defaults = new Set(defaultsOf(use).map(looseName));
    return row.columns.filter(
      ({ name, relation }) =>
        relation && defaults.has(looseName(name)) && this.#alone(use.formula, relation) instanceof BindError,
    );
  }

  /** `revenue` reads the one relation that has what it needs, and the others for the rest. Or else it reads them all. */
  unqualified(formula: Formula, row: Row): Bound | BindError {
    return this.#once(row, formula, () => {
      const args = this.binder.argsFor(row);
      const tried = row.relations.map((relation) =>
        this.#alone(formula, relation, args, overtaken(relation, row)),
      );
      if (tried.length === 1) return tried[0];
      const bound = tried.filter((each): each is Bound => !(each instanceof BindError));
      const reading = bound.filter(({ use }) => use.inputs.length > 0);
      const homes = reading.length > 0 ? reading : bound;
      if (homes.length === 0) return this.#joined(formula, row.columns, row);
      const home = homes.length === 1 ? homes[0] : this.#choose(formula, homes, row);
      if (!home.relation || defaultsOf(home.use).length === 0) return home;
      const taken = new Set(home.relation.visible.map(({ name }) => looseName(name)));
      const others = row.columns.filter(
        ({ name, relation }) =>
          !taken.has(looseName(name)) &&
          !this.binder.formulaLike(name) &&
          !homes.some((each) => each.relation === relation),
      );
      const wider = this.#joined(formula, [...home.relation.columns, ...others], row);
      if (wider instanceof BindError || wider.use.inputs.every(({ relation }) => relation === home.relation))
        return home;
      return this.#joined(formula, [...home.relation.visible, ...others], row);
    });
  }

  /** Throws if one side of a join made a column of this name, and another is a table that has the formula. */
  refuseRival(name: string, { relation }: Column, row: Row): void {
    const formula = row.relations.length > 1 && this.binder.catalog.find(name);
    if (!formula) return;
    for (const other of row.relations.filter((each) => each !== relation)) {
      const bound = this.#alone(formula, other);
      if (!(bound instanceof BindError) && bound.use.inputs.length > 0 && showsTable(bound))
        throw bindError('SQL_FAILED', { problem: ambiguity(formula, [other, relation!]) });
    }
  }

  /** What a formula means by the name of a stored column, if it hides that column. */
  hiding(formula: Formula, column: Column, row: Row, qualified: boolean): Bound | BindError {
    const [relation, key] = [column.relation, folded(column.name)];
    const own = relation && this.#alone(formula, relation);
    const readsIt = (bound: Bound) => bound.use.inputs.includes(column);
    if (qualified && own) return this.#ofOwnTable(formula, column, own);
    if (own && !(own instanceof BindError)) {
      const behind = overtaken(relation, row);
      const lost = own.use.inputs.find((input) => behind.includes(input));
      if (lost) throw leftOut(formula, lost);
      const rivals = row.relations.filter((other) => other !== relation && other.find(key).length > 0);
      const isAlone = rivals.length === 0 && defaultsOf(own.use).length > 0;
      return this.#ofOwnTable(formula, column, isAlone ? this.unqualified(formula, row) : own);
    }
    const bound = this.unqualified(formula, row);
    if (bound instanceof BindError || readsIt(bound)) return bound;
    if (bound.relation && relation && !row.merged.has(key))
      throw bindError(stopsStoredColumn(this.binder.job.options.strict) ? 'STORED_COLUMN' : 'SQL_FAILED', {
        problem: ambiguity(formula, [bound.relation, relation]),
      });
    return own ?? bindError('UNBOUND_PARAMETER', { problem: `It is a column that a join made of two.` });
  }

  /** A join below may have put one table's column beside another's inputs. That does not make it the formula's. */
  #ofOwnTable(formula: Formula, column: Column, bound: Bound | BindError): Bound | BindError {
    const { table, relation } = column;
    if (
      bound instanceof BindError ||
      !table ||
      relation?.source === table ||
      bound.use.inputs.includes(column)
    )
      return bound;
    const own = this.binder.tryBind(
      formula,
      table.columns,
      bound.use.job.args,
      `the table ${preview(table.name)}`,
    );
    return own instanceof BindError ? own : bound;
  }

  #once(place: Row | Relation, formula: Formula, make: () => Bound | BindError): Bound | BindError {
    const known = this.#known.get(place) ?? new Map<Formula, Bound | BindError>();
    this.#known.set(place, known);
    if (!known.has(formula)) known.set(formula, make());
    return known.get(formula)!;
  }

  #alone(
    formula: Formula,
    relation: Relation,
    given?: Candidate['job']['args'],
    without: readonly Column[] = [],
  ): Bound | BindError {
    const bind = () => {
      const args = given ?? this.binder.argsFor(rowOf(relation));
      const columns = relation.columns.filter((column) => !without.includes(column));
      let use = this.binder.tryBind(formula, columns, args, placeOf(relation));
      if (!(use instanceof BindError) && use.reachesBack && !this.routes.exists(relation, use))
        use = this.binder.tryBind(formula, relation.visible, args, placeOf(relation));
      return use instanceof BindError ? use : { use, relation };
    };
    const isUsual = without.length === 0 && (!given || given === this.binder.job.args);
    return isUsual ? this.#once(relation, formula, bind) : bind();
  }

  #joined(formula: Formula, columns: readonly Column[], row: Row): Bound | BindError {
    const place = row.relations.map(placeOf).join(' joined to ') || 'a query without FROM';
    try {
      const use = this.binder.tryBind(formula, columns, this.binder.argsFor(row), place);
      return use instanceof BindError ? use : { use, relation: relationOf(use.inputs) };
    } catch (error) {
      if (!(error instanceof BindError) || error.code !== 'AMBIGUOUS_NAME') throw error;
      const fix = `In SQL, choose the columns in a subquery first, or pass them in a call: ${formula.name}(…).`;
      addPostscript(error, fix);
      throw error;
    }
  }

  #choose(formula: Formula, homes: readonly Bound[], row: Row): Bound {
    const isKey = ({ name }: Column) => row.merged.has(folded(name));
    if (homes.every(({ use }) => use.inputs.length > 0 && use.inputs.every(isKey))) {
      const joined = this.#joined(formula, row.columns, row);
      if (!(joined instanceof BindError)) return joined;
    }
    const problem = ambiguity(
      formula,
      homes.map(({ relation }) => relation!),
    );
    const [table, other] = homes.filter(showsTable);
    if (!table || other) throw bindError('SQL_FAILED', { problem });
    if (table.use.inputs.length > 0)
      this.binder.warn('AMBIGUOUS_NAME', `${problem} It is read from ${placeOf(table.relation!)}.`);
    return table;
  }
}

function ambiguity({ name }: Formula, relations: readonly Relation[]): string {
  const ways = relations.map(({ alias }) => `${alias ?? 'ALIAS'}.${name}`).join(' or ');
  return `Ambiguous name: ${name} could belong to ${relations.map(placeOf).join(' or ')}. Write ${ways}.`;
}
