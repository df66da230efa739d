import { Field, Null } from 'apache-arrow';
import { bind, type Binding } from '../../bind/bind.js';
import { columnsAdded } from '../../bind/formulas.js';
import { columnSources, type Step } from '../../bind/plan.js';
import { relisted } from '../../bind/problems.js';
import { reachableUdfs } from '../../bind/reachable-udfs.js';
import { paramNamesOf } from '../../bind/resolve.js';
import { BindError } from '../../errors/errors.js';
import type { CodeFor, Stated } from '../../errors/facts.js';
import { bindError, warningOf } from '../../errors/from-facts.js';
import { Derivation } from '../../frame/derivation.js';
import type { Args } from '../../udf/definition.js';
import { looseName, NameIndex } from '../../udf/name-index.js';
import type { Catalog, Output } from '../catalog.js';
import type { Reports } from '../reports.js';
import type { Column, Row, Use } from './relations.js';

/** The same for two uses on one relation, if they give the same values. */
export const keyOf = ({ formula, inputs, job }: Use): string =>
  JSON.stringify([formula.name, inputs.map(({ name }) => name), Object.keys(job.args)]);

export const sourcesOf = (step: Step) => step.inputs.flatMap((input) => columnSources(input.source));

/** It cannot run on a chunk: it needs whole columns, or only its values tell its type. */
export const needsTable = (step: Step): boolean => step.mode === 'series' || !step.type;

/** It has no value unless it is computed on its table, and carried up from there. */
export const needsRoute = ({ plan, reachesBack }: Use): boolean => reachesBack || plan.steps.some(needsTable);

/** The parameters that found neither a column nor an argument. */
export const defaultsOf = ({ plan }: Use): string[] =>
  plan.steps.flatMap(({ inputs }) =>
    inputs.flatMap(({ source, param }) => (source.kind === 'default' ? param.name : [])),
  );

export const isPure = ({ mode, signature }: Step): boolean => mode === 'field' || !!signature.pure;

/** Binds without a warning, and says in an error where the columns are from. */
export function bindAt(
  { formulas, args, options, settings }: Derivation,
  fields: readonly Field[],
  place: string,
): Binding {
  try {
    return bind(formulas, fields, args, { ...settings, only: options.only, supplied: options.supplied });
  } catch (error) {
    if (!(error instanceof BindError)) throw error;
    throw relisted(error, { place });
  }
}

/** A use, with all the columns that it was offered, for the sake of warnings about those that it left. */
export interface Candidate extends Use {
  readonly offered: readonly Column[];
  readonly place: string;
}

/** Binds formulas to the columns of a query, by the one binder and by name alone. */
export class Binder {
  readonly #byLooseName: ReadonlyMap<string, Output>;
  readonly #params: ReadonlySet<string>;

  constructor(
    readonly job: Derivation,
    readonly catalog: Catalog,
    readonly reports: Reports,
  ) {
    this.#byLooseName = new Map(catalog.outputs.map((output) => [looseName(output.name), output]));
    this.#params = new Set(job.udfs().flatMap(paramNamesOf));
  }

  formulaLike(name: string): Output | undefined {
    return this.#byLooseName.get(looseName(name));
  }

  /** An argument that the query uses as `$name` is a value of its own, where a column would fill the same parameter. */
  argsFor({ columns }: Row): Args {
    const { args, settings } = this.job;
    const parameters = new Set(settings.usedElsewhere?.map(looseName));
    if (parameters.size === 0) return args;
    const names = new NameIndex([...columns, ...this.catalog.outputs]);
    const competes = (key: string) =>
      names.find(key, ({ name }) => name === key || !this.#params.has(name) || !this.#params.has(key))
        .length > 0;
    return Object.fromEntries(
      Object.entries(args).filter(([key]) => !(parameters.has(looseName(key)) && competes(key))),
    );
  }

  /** Gives the error where the formula lacks a column, and so is not for these. Any other fault is thrown. */
  tryBind(formula: Output, all: readonly Column[], args: Args, place: string): Candidate | BindError {
    const seen = new Set(all.flatMap(({ name, dropped }) => (dropped ? [] : looseName(name))));
    const isNew = (name: string) => !seen.has(looseName(name)) && seen.add(looseName(name));
    const offered = all.filter(({ name, dropped, table }) => name && (!dropped || (table && isNew(name))));
    // A column that the query made stands as it is, and the formula of its name is not run over it again.
    const made = new Set(
      offered.flatMap(({ name, table, mixed }) => (table || mixed ? [] : looseName(name))),
    );
    const isMade = (name: string) => name !== formula.name && made.has(looseName(name));
    const job = this.#jobFor(formula, isMade, args);
    try {
      const { plan } = bindAt(
        job,
        offered.map(({ name }) => new Field(name, new Null())),
        place,
      );
      const field = plan.steps.find(({ mode, name }) => mode === 'field' && isMade(name));
      if (field) {
        const [{ name }] = sourcesOf(field);
        const problem = `${formula.name} reads ${field.name}, which is both a column of ${place} and a field of ${name}.\nSelect all the fields of ${name} there, or none.`;
        throw bindError('AMBIGUOUS_NAME', { problem });
      }
      const read = new Set(
        plan.steps.flatMap(sourcesOf).map(({ kind, index }) => kind === 'column' && index),
      );
      const inputs = offered.filter((_, i) => read.has(i));
      return {
        formula,
        inputs,
        job,
        plan,
        reachesBack: inputs.some(({ dropped }) => dropped),
        offered,
        place,
      };
    } catch (error) {
      if (error instanceof BindError && ['UNBOUND_PARAMETER', 'UNKNOWN_COLUMN'].includes(error.code))
        return error;
      throw error;
    }
  }

  /** A what-if must know of the formulas that made columns stand for, to warn if a change should have reached one. */
  #jobFor({ name }: Output, isMade: (name: string) => boolean, args: Args): Derivation {
    const { formulas: all, options, settings } = this.job;
    const hasWhatIf = [...reachableUdfs(all, args, [name])].some(({ whatIf }) => whatIf);
    const formulas = hasWhatIf ? all : all.filter((each) => !columnsAdded(each).every(isMade));
    const names = formulas.flatMap(columnsAdded);
    const { supplied = [] } = options;
    const listed = typeof supplied === 'boolean' ? [] : supplied;
    const given = names.filter((each) => listed.includes(each) || (hasWhatIf && isMade(each)));
    return new Derivation(formulas, args, { only: [name], supplied: supplied === true || given }, settings);
  }

  warn(code: CodeFor<Stated>, problem: string): void {
    this.reports.warn(warningOf(code, { problem }));
  }
}
