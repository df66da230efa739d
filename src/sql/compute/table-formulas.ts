import { Field, type Data } from 'apache-arrow';
import type { Binding } from '../../bind/bind.js';
import { checkColumnTypes } from '../../bind/check-types.js';
import type { Plan } from '../../bind/plan.js';
import type { Batches } from '../../columns/batch.js';
import { runPlan } from '../../engine/run-plan.js';
import type { Translation } from '../../engine/translate/translator.js';
import { preview } from '../../errors/preview.js';
import { SERIES_CODEC } from '../../frame/series/series.js';
import type { Site, Table } from '../analyse/relations.js';
import { bindAt, isPure, needsTable } from '../analyse/uses.js';
import type { Database } from '../duckdb/database.js';
import { registerScalar, runChunk } from '../duckdb/scalar-function.js';
import { typeInDuckDB } from '../duckdb/to-vectors.js';
import type { Reports } from '../reports.js';
import type { LoadedTable } from '../tables/loaded-table.js';
import { PrivateColumns, ROW_NUMBER, sharedAs } from './private-columns.js';
import { oncePerRow, type Run } from './row-memo.js';
import { excerpt, StepGraph, type Input, type SharedStep } from './step-graph.js';
import { expressionOr, translatorOf, type Way } from './ways.js';

/** A step with those that only it reads, as one plan. */
interface Part {
  readonly reads: readonly Input[];
  readonly run: Run;
}

/** The formulas that run on one table's own rows. */
export class TableFormulas {
  /** The sites whose SQL never calls our engine. */
  readonly plain = new Set<Site>();
  readonly privates = new PrivateColumns();
  /** Every step, each once. */
  readonly binding: Binding;
  /** The table's position for each column of that binding. */
  readonly #reads: readonly Input[];
  readonly #graph = new StepGraph();
  readonly #plans: readonly { site: Site; plan: Plan; steps: SharedStep[]; output: SharedStep }[];
  /** The steps that cannot wait for DuckDB, and what they read. Each gets the next column of the table. */
  readonly #early: ReadonlyMap<SharedStep, number>;
  readonly #runs = new Map<SharedStep, Part>();

  /** @param rescans Whether one place of the query may see a row more than once. */
  constructor(
    readonly table: Table,
    readonly loaded: LoadedTable,
    sites: readonly Site[],
    readonly reports: Reports,
    readonly rescans: boolean,
  ) {
    const { fields } = loaded;
    const positions = new Map(table.columns.map((column, i) => [column, i]));
    this.#plans = sites.map((site) => {
      const { inputs, job } = site.use;
      const columns = inputs.map((column) => positions.get(column)!);
      const typed = inputs.map(({ name }, i) => new Field(name, fields[columns[i]].type, true));
      const binding = bindAt(job, typed, `the table ${preview(table.name)}`);
      const [{ plan }, steps] = [binding, this.#graph.add(binding, columns)];
      return { site, plan, steps, output: steps[plan.outputs[0]] };
    });
    const early = this.#graph.closure(
      this.#graph.steps.filter(({ step }) => needsTable(step)),
      () => false,
    );
    this.#early = new Map(early.map((step, i) => [step, fields.length + i]));
    ({ binding: this.binding, reads: this.#reads } = excerpt(this.#graph.steps, []));
  }

  /** The table with its early steps as columns. */
  extend(batches: Batches): Batches {
    const early = [...this.#early.keys()];
    if (early.length === 0) return batches;
    const { binding, reads } = excerpt(early, early);
    const read = <T>(all: readonly T[]) => reads.map((index) => all[index as number]);
    const inputs = batches.map(({ fields, length, columns }) => ({
      fields: read(fields),
      length,
      columns: read(columns),
    }));
    const outputs = runPlan(binding, inputs, {
      series: SERIES_CODEC,
      firstRow: 0,
      ...this.reports.runOptions(binding.plan),
      into: new Map(),
    });
    const fields = [
      ...this.loaded.fields,
      ...outputs.map(([{ type }], i) => new Field(early[i].step.name, type, true)),
    ];
    for (const { plan, steps } of this.#plans)
      checkColumnTypes(plan.steps, ({ kind, index }) =>
        kind === 'formula' && this.#early.has(steps[index])
          ? fields[this.#early.get(steps[index])!].type
          : undefined,
      );
    return batches.map(({ length, columns }, batch) => ({
      fields,
      length,
      columns: [...columns, ...outputs.map((chunks) => chunks[batch])],
    }));
  }

  /** Each site's SQL, over private columns. @param changer A formula of the query that may change objects. */
  define(database: Database, ways: Way[], changer: string | undefined): Map<Site, string> {
    const { loaded, privates } = this;
    // An expression reads a decimal only as a double, so it may be given that.
    const cheapest = (index: number) => ('doubles' in loaded && loaded.doubles.get(index)) || index;
    const translator = translatorOf({ ...this.binding, changer }, (i) => {
      const column = this.#reads[i] as number;
      return { sql: privates.column(cheapest(column)), type: typeInDuckDB(loaded.fields[column].type) };
    });
    const { steps } = this.#graph;
    const late = [...new Set(this.#plans.map(({ output }) => output))].filter(
      (step) => !this.#early.has(step),
    );
    const { layers, translations } = translator.together(
      late.map((step) => steps.indexOf(step)),
      sharedAs,
    );
    privates.layers = layers;
    const sqlOf = (output: SharedStep, translation: Translation) => {
      if (this.#early.has(output)) return privates.column(this.#early.get(output)!);
      if ('reason' in translation) return this.#call(database, output, changer);
      const [sql, fails] = [
        privates.value(translation.sql),
        translation.fails && privates.value(translation.fails),
      ];
      return fails ? expressionOr({ sql, fails }, this.#call(database, output, changer)) : sql;
    };
    return new Map(
      this.#plans.map(({ site, plan, output }) => {
        const translation = translations[late.indexOf(output)] ?? { reason: 'runs on the whole table first' };
        ways.push({ plan, place: `on the table ${preview(this.table.name)}`, translation });
        if (this.#early.has(output) || ('sql' in translation && !translation.fails)) this.plain.add(site);
        return [site, sqlOf(output, translation)];
      }),
    );
  }

  /** A call of our engine is volatile, so it runs after the conditions that do not need it. */
  #call(database: Database, output: SharedStep, changer: string | undefined): string {
    const all = this.#graph.closure([output], (step) => this.#early.has(step));
    const runs = all
      .filter((step) => step === output || this.#isKept(step))
      .map((step) => [step, this.#run(step, changer)] as const);
    const lazy = new Set<Input>(all);
    const args = [...new Set(runs.flatMap(([, { reads }]) => reads.filter((input) => !lazy.has(input))))];
    const scalar = registerScalar(database, {
      name: output.step.name,
      returns: output.step.type!,
      volatile: true,
      compute({ length, columns: [rows, ...given] }) {
        const known = new Map<Input, Data>(args.map((input, i) => [input, given[i]]));
        for (const [step, { reads, run }] of runs)
          known.set(
            step,
            run({ fields: [], length, columns: reads.map((input) => known.get(input)!) }, rows.values),
          );
        return known.get(output)!;
      },
    });
    const passed = args.map((input) =>
      this.privates.column(typeof input === 'number' ? input : this.#early.get(input)!),
    );
    return `${scalar}(${[ROW_NUMBER, ...passed]})`;
  }

  /** Whether running it twice on a row could show: in its value, or in the count of failures. */
  #runsOnce({ step, plans }: SharedStep): boolean {
    return (!isPure(step) || this.reports.tally !== undefined) && (plans > 1 || this.rescans);
  }

  /** A step with one reader, which itself runs once, needs nothing kept. */
  #isKept(shared: SharedStep): boolean {
    const [reader, other] = shared.readers;
    return this.#runsOnce(shared) && (shared.isOutput || other !== undefined || !this.#runsOnce(reader));
  }

  #run(target: SharedStep, changer: string | undefined): Part {
    if (!this.#runs.has(target)) this.#runs.set(target, this.#partOf(target, changer));
    return this.#runs.get(target)!;
  }

  #partOf(target: SharedStep, changer: string | undefined): Part {
    const steps = this.#graph.closure([target], (step) => this.#early.has(step) || this.#isKept(step));
    const { binding, reads } = excerpt(steps, [target]);
    const run: Run = (chunk, rows) => runChunk({ ...binding, changer }, chunk, this.reports, rows);
    return { reads, run: this.#isKept(target) ? oncePerRow(target.step, run) : run };
  }
}
