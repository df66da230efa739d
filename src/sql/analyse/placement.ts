import { BindError } from '../../errors/errors.js';
import { bindError } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import { signatureOf } from '../../udf/signature.js';
import { folded, quoted } from '../identifiers.js';
import type { Pattern } from './patterns.js';
import type { Column, Computed, Expression, Relation, Site, Source, Use } from './relations.js';
import { below, type Routes } from './routes.js';
import { keyOf, needsTable, sourcesOf } from './uses.js';

/** A formula that another reads, and that can be computed on a table by itself. */
interface Part {
  readonly relation: Relation;
  readonly use: Use;
}

const privateName = (number: number) => `autoudf #${number}`;

/** Whether a pattern may match a private column, whatever its number. */
export const maySeePrivate = ({ matches }: Pattern): boolean =>
  /\d/.test(matches.source) || [1, 10, 100, 1000, 10000].some((number) => matches.test(privateName(number)));

/** Gives each use a place to be computed: on its table if it has one, or else where its inputs meet. */
export class Placement {
  readonly sites: Site[] = [];
  /** For a site's inputs that are formulas computed before it. */
  readonly earlier = new Map<Column, Computed>();
  readonly #inPlace = new Map<string, Expression>();
  #names = 0;

  constructor(readonly routes: Routes) {}

  /** Computes a use once for each row of a relation that can be wrapped. */
  compute(relation: Relation, use: Use, inCondition: boolean): Computed {
    const [key, { source }] = [keyOf(use), relation];
    let computed = relation.computed.get(key);
    if (computed) {
      computed.inCondition ||= inCondition;
      return computed;
    }
    if (!this.routes.exists(relation, use)) {
      const rest = this.#withoutParts(use, [relation], true, (part) =>
        this.compute(relation, part.use, true),
      );
      computed = { name: this.#name(), site: this.#site({ use: rest, inPlace: false }), inCondition };
    } else if (source.kind === 'table') {
      computed = {
        name: this.#name(),
        site: this.#site({ use: below(use)!, table: source, inPlace: false }),
        inCondition,
      };
    } else {
      computed = { name: this.#carry(source, below(use)!, inCondition), inCondition };
    }
    relation.computed.set(key, computed);
    return computed;
  }

  /** The name of a private column that shows it to the relation's SELECT. */
  expose(relation: Relation, value: Computed): string {
    const shown = [...relation.exposed.values()].find((each) => each.value === value && !each.column.use);
    return this.#exposeAs(shown?.name ?? this.#name(), relation, value);
  }

  #exposeAs(name: string, relation: Relation, value: Computed): string {
    relation.exposed.set(name, { name, value, column: { name, from: [] }, replaces: false });
    return quoted(name);
  }

  /** A use as an expression over the columns in sight. @param eager Whether private columns do no harm there. */
  inPlace(use: Use, relations: readonly Relation[], eager: boolean, shadows: (name: string) => boolean) {
    const names = new Map<Computed, string>();
    const rest = this.#withoutParts(use, relations, eager, ({ relation, use }) => {
      const computed = this.compute(relation, use, false);
      names.set(computed, this.expose(relation, computed));
      return computed;
    });
    const inputs = rest.inputs.map(
      (column) => names.get(this.earlier.get(column)!) ?? inSight(column, use, relations, shadows),
    );
    // GROUP BY knows an expression again by its text.
    const key = `${keyOf(rest)}${inputs}`;
    if (!this.#inPlace.has(key))
      this.#inPlace.set(key, { site: this.#site({ use: rest, inPlace: true }, 0), inputs });
    return this.#inPlace.get(key) as Exclude<Expression, string>;
  }

  #name(): string {
    return privateName(this.#names++);
  }

  #site(site: Omit<Site, 'evaluations'>, evaluations = 1): Site {
    const step = !site.table && site.use.plan.steps.find(needsTable);
    if (step) {
      const way = `Select ${step.name} in the SELECT that reads its table, and pass it on from there`;
      throw step.mode === 'series'
        ? bindError('SERIES_CALL', {
            problem: `${step.name} needs the whole columns of one table, and here its inputs are joined, grouped or changed.\n${way}, or use a window function.`,
          })
        : bindError('UNKNOWN_RETURN_TYPE', {
            problem: `${step.name} reads columns that are joined, grouped or changed, so DuckDB must know the type of its result in advance.\nDeclare the return type, with the transformer on, or set the returns option.`,
          });
    }
    this.sites.push({ ...site, evaluations });
    return this.sites.at(-1)!;
  }

  /** The sides of a union take the same name, in the same place. */
  #carry(source: Source, use: Use, inCondition: boolean, given?: string): string {
    if (source.kind === 'table' || source.kind === 'other') throw new Error('No route leads through here.');
    const key = given ?? keyOf(use);
    if (source.carried.has(key)) return source.carried.get(key)!;
    const name = given ?? this.#name();
    source.carried.set(key, name);
    if (source.kind === 'union') {
      source.sides.forEach((side, i) => this.#carry(side, below(use, i)!, inCondition, name));
    } else {
      const { relation, use: inner } = this.routes.into(source, use)!;
      const value = this.compute(relation, inner, inCondition);
      // UNPIVOT has no list, and passes a column on under the name that it has.
      if (source.select.node.unpivot_names) this.#exposeAs(name, relation, value);
      else source.select.added.push({ name, value: this.expose(relation, value) });
    }
    return name;
  }

  /** The use with the formulas that it reads as inputs, wherever they can be computed on a table. */
  #withoutParts(
    use: Use,
    relations: readonly Relation[],
    eager: boolean,
    compute: (part: Part) => Computed,
  ): Use {
    const { steps, outputs } = use.plan;
    if (!eager && !steps.some(needsTable)) return use;
    const { binder } = this.routes;
    const homeOf = (column: Column) =>
      column.table && column.relation && this.routes.exists(column.relation, { ...use, inputs: [column] })
        ? column.relation
        : undefined;
    const byName = new Map(use.inputs.map((column) => [column.name, new Set([homeOf(column)])]));
    const homes: Set<Relation | undefined>[] = [];
    for (const step of steps) {
      const each = sourcesOf(step).map(({ kind, index, name }) =>
        kind === 'column' ? byName.get(name)! : homes[index],
      );
      homes.push(new Set(each.flatMap((set) => [...set])));
    }
    const parts: Column[] = [];
    const open = new Set(outputs);
    for (const index of open) {
      const step = steps[index];
      const [relation] = homes[index].size === 0 ? relations : homes[index].size === 1 ? homes[index] : [];
      const formula = binder.formulaLike(step.name);
      const isNamed =
        formula && formula !== use.formula && signatureOf(formula.definition) === step.signature;
      const own = use.inputs.filter((column) => column.relation === relation);
      const part = relation && isNamed && binder.tryBind(formula, own, use.job.args, 'its table');
      if (part && !(part instanceof BindError) && this.routes.exists(relation, part)) {
        parts.push({ name: step.name, from: [] });
        this.earlier.set(parts.at(-1)!, compute({ relation, use: part }));
      } else for (const source of sourcesOf(step)) if (source.kind === 'formula') open.add(source.index);
    }
    if (parts.length === 0) return use;
    const others = use.inputs.filter(({ name }) => !parts.some((part) => part.name === name));
    const rest = binder.tryBind(use.formula, [...others, ...parts], use.job.args, 'its columns');
    if (rest instanceof BindError) throw rest;
    return rest;
  }
}

/** How to write a column so that nothing nearer takes its name. */
function inSight(
  column: Column,
  use: Use,
  relations: readonly Relation[],
  shadows: (name: string) => boolean,
): string {
  const { name, relation } = column;
  const alias = relation?.alias;
  const isAlone =
    !relation || relations.every((other) => other === relation || other.find(name).length === 0);
  if (!relation || (relation.find(name).length === 1 && !relation.exposed.get(folded(name))?.replaces)) {
    if (alias !== undefined && !shadows(alias)) return `${quoted(alias)}.${quoted(name)}`;
    if (isAlone && !shadows(name)) return quoted(name);
  }
  const problem = `${use.formula.name} reads the column ${preview(name)}, but where it stands that name means something else.\nGive each table an alias of its own, or select ${use.formula.name} in a subquery.`;
  throw bindError('AMBIGUOUS_NAME', { problem });
}
