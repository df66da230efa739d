import { Field, Null } from 'apache-arrow';
import { bindError } from '../../errors/from-facts.js';
import type { Analysis } from '../analyse/analysis.js';
import type { Column, Site, Table } from '../analyse/relations.js';
import { bindAt, isPure } from '../analyse/uses.js';
import { registerScan, scanned } from '../duckdb/table-function.js';
import { distinctNames, quoted } from '../identifiers.js';
import type { Reports } from '../reports.js';
import type { Definitions, PrivateView } from '../rewrite/rewrite-query.js';
import { storedColumns, type LoadedTable } from '../tables/loaded-table.js';
import type { Macros } from './macros.js';
import { TableFormulas } from './table-formulas.js';

const impureSteps = ({ use }: Site) => use.plan.steps.filter((step) => !isPure(step));

/** A formula whose inputs are not one table's has no row number to keep its value by. */
function defineMacros(macros: Macros, sites: readonly Site[], calls: Map<Site, string>): void {
  const counts = new Map<string, number>();
  for (const site of sites)
    for (const { name } of impureSteps(site)) counts.set(name, (counts.get(name) ?? 0) + site.evaluations);
  for (const site of sites.filter(({ table }) => !table)) {
    const { formula, inputs, job, plan } = site.use;
    const onTrial = impureSteps(site).some(({ name }) => counts.get(name)! > 1);
    const problem = `${formula.name} gave two results for the same row, and the query computes it in several places.\nSelect it once, in a subquery or a WITH clause, and use that column.`;
    const mustRunOnce = impureSteps(site).length > 0 || macros.reports.tally !== undefined;
    calls.set(site, quoted(macros.database.privateName()));
    macros.add({
      name: calls.get(site)!,
      place: `on ${inputs.map(({ name }) => name).join(', ') || 'no column'}`,
      inputs: inputs.map(({ name }) => name),
      job,
      plan,
      volatile: !site.inPlace || (mustRunOnce && site.evaluations === 1),
      trial: onTrial ? () => bindError('IMPURE_UDF', { problem }) : undefined,
      repeats: Infinity,
    });
  }
}

/** Binds each formula that a name means again, with the types that the tables tell, for its errors and warnings. */
function checkUses({ lookup }: Analysis, tables: ReadonlyMap<Table, LoadedTable>, reports: Reports): void {
  const stored = storedColumns(tables);
  const fieldOf = (column: Column) => {
    let origin = column;
    while (origin.from.length === 1) origin = origin.from[0];
    const { type = new Null(), metadata } = stored.get(origin)?.field ?? {};
    return new Field(column.name, type, true, metadata);
  };
  for (const { job, offered, place } of lookup.chosen)
    reports.ofPlan(bindAt(job, offered.map(fieldOf), place).plan);
}

/** Defines each table as a view, and each place where a formula is computed. */
export async function defineSites(
  macros: Macros,
  analysis: Analysis,
  tables: ReadonlyMap<Table, LoadedTable>,
): Promise<Definitions> {
  const { database, ways, reports } = macros;
  const { sites } = analysis.placement;
  checkUses(analysis, tables, reports);
  const expressions = new Map<Site, string>();
  const plain = new Set<Site>();
  const views = new Map<Table, PrivateView>();
  const relations = analysis.selects.flatMap((select) => select.relations);
  const onTable = (table: Table) => sites.filter((site) => site.table === table);
  const all = [...tables].map(
    ([table, loaded]) => new TableFormulas(table, loaded, onTable(table), reports, analysis.rescans),
  );
  defineMacros(macros, sites, expressions);
  const changer = macros.findChanger(all.map(({ binding }) => binding));
  for (const formulas of all) {
    const { table, loaded } = formulas;
    const from = 'batches' in loaded ? registerScan(database, formulas.extend(loaded.batches)) : loaded.scan;
    for (const [site, sql] of formulas.define(database, ways, changer)) expressions.set(site, sql);
    for (const site of formulas.plain) plain.add(site);
    const shown = table.columns.flatMap(({ dropped }, i) => (dropped ? [] : i));
    const names = distinctNames(shown.map((i) => table.columns[i].name));
    const list = shown.map((column, i) => `${scanned(column)} AS ${quoted(names[i])}`);
    const create = (name: string, query: string) => database.run(`CREATE VIEW ${name} AS ${query}`);
    const wrapped = relations.filter(({ source, computed }) => source === table && computed.size > 0);
    if (relations.some((relation) => relation.source === table && relation.computed.size === 0))
      await create(quoted(table.name), `SELECT ${list} FROM ${from}`);
    if (wrapped.length === 0) continue;
    const { query, privates } = formulas.privates.query(
      from,
      shown.map((column, i) => [column, quoted(names[i])]),
    );
    const name = quoted(database.privateName());
    await create(name, query);
    views.set(table, { name, privates });
  }
  return {
    views,
    plain,
    sqlOf: (site, inputs) => (site.table ? expressions.get(site)! : `${expressions.get(site)}(${inputs})`),
  };
}
