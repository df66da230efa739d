import type { Batch } from '../columns/batch.js';
import { AutoUdfError, usageError } from '../errors/errors.js';
import { autoUdfError } from '../errors/from-facts.js';
import { listNames, preview } from '../errors/preview.js';
import { Derivation } from '../frame/derivation.js';
import { Analysis } from './analyse/analysis.js';
import { callsIn } from './analyse/call-sites.js';
import { refuseStale } from './analyse/named-below.js';
import { QueryWalk } from './analyse/queries.js';
import type { Source } from './analyse/relations.js';
import { everythingIn } from './analyse/set-operations.js';
import { isPure } from './analyse/uses.js';
import { Catalog } from './catalog.js';
import { refuseClashes } from './clashes.js';
import { defineCalls } from './compute/calls.js';
import { Macros } from './compute/macros.js';
import { defineSites } from './compute/define-sites.js';
import { waysText, type Way } from './compute/ways.js';
import { Database } from './duckdb/database.js';
import { parameterOf } from './duckdb/parameters.js';
import { folded } from './identifiers.js';
import { Reports } from './reports.js';
import { finisherOf } from './result-marks.js';
import { rewrite } from './rewrite/rewrite-query.js';
import { automaticName, parse } from './syntax/parse-query.js';
import { QueryText } from './syntax/query-text.js';
import { speltOut } from './syntax/spelt-out.js';
import { nodesIn } from './syntax/syntax-tree.js';
import { tablesIn } from './syntax/tables-read.js';
import { decimalDoubts } from './tables/decimal-doubts.js';
import { loadTables, type TableSource } from './tables/load-tables.js';
import { storedColumns } from './tables/loaded-table.js';
import { lostTypes } from './tables/lost-types.js';
import { typeDoubts } from './tables/type-doubts.js';

/** One query, with the formulas, arguments and options of `job`. DuckDB must be loaded. */
export interface Request {
  readonly query: string;
  readonly sources: readonly TableSource[];
  readonly job: Derivation;
}

/** How DuckDB's errors begin when a page of Parquet does not decode, among other causes. */
const READ_FAILURE = /^(IO|Invalid|Invalid Input|Not implemented|INTERNAL) Error/;

function noErrorColumn(): Error {
  const way =
    'Derive the table with it first, and query the result. Or have failing rows give null, with onError or --on-error.';
  return usageError(
    `A query cannot have an error column, since its rows are not those that the formulas ran on.\n${way}`,
  );
}

const duckdbErrorIn = (error: unknown) =>
  error instanceof AutoUdfError && error.code === 'SQL_FAILED'
    ? (error.cause as Error | undefined)
    : undefined;

/** Adds what DuckDB cannot know to its message: that a missing column is a formula, or which tables there are. */
function explained(error: unknown, { lookup, placement }: Analysis, { sources, job }: Request): unknown {
  const cause = duckdbErrorIn(error);
  if (!cause) return error;
  const [headline] = cause.message.split('\n');
  const [, unbound] = [...lookup.unbound].find(([key]) => folded(headline).includes(`"${key}"`)) ?? [];
  if (unbound && headline.startsWith('Binder Error')) return unbound;
  const hint = /^Catalog Error: Table with|^Permission Error/.test(headline)
    ? `A query reads only the tables that it is given: ${listNames(sources.map(({ name }) => name))}`
    : headline.startsWith('Catalog Error: Scalar Function')
      ? `UDFs: ${listNames(job.formulas.map(({ name }) => name))}`
      : headline.includes('has side effects') &&
        'Compute it in a subquery or a WITH clause, and use the alias outside.';
  if (hint) return autoUdfError('SQL_FAILED', { cause, problem: `${headline}\n${hint}` });
  // The line that DuckDB quotes would be ours, and not one that the user wrote.
  const problem = cause.message.replace(/\s*\nLINE \d+:[^]*/, '');
  return placement.sites.length > 0 ? autoUdfError('SQL_FAILED', { cause, problem }) : error;
}

async function read(database: Database, query: string, catalog: Catalog) {
  const written = new QueryText(query);
  const tree = await parse(database, written.text);
  const full = speltOut(written, tree, (name) => catalog.has(name));
  if (full === written.text) return { text: written, tree };
  return { text: new QueryText(full), tree: await parse(database, full) };
}

/** Loads the tables, defines the formulas, and gives the text that DuckDB is to run. */
async function prepare(database: Database, request: Request) {
  const { query, sources } = request;
  // DuckDB would stop reading there, and run the part before it.
  if (typeof query !== 'string' || query.includes('\0'))
    throw usageError(`A query is a string with no NUL character, not ${preview(query)}.`);
  if (request.job.options.errorColumn !== undefined) throw noErrorColumn();
  const catalog = new Catalog(request.job);
  const { text, tree } = await read(database, query, catalog);
  const names = nodesIn(tree).flatMap((node) => (node.class === 'PARAMETER' ? node.identifier! : []));
  const { formulas, args, options, settings } = request.job;
  const job = new Derivation(formulas, args, options, {
    advice: settings.advice,
    usedElsewhere: [...new Set(names)],
  });
  const reports = new Reports(options);
  await refuseClashes(database, catalog, query, callsIn(tree));

  let result!: Source;
  const { analysis, tables } = await loadTables(database, sources, tablesIn(tree), (shapes) => {
    const analysis = new Analysis(text, shapes, catalog, job, reports);
    result = new QueryWalk(analysis).query(tree, { cte: () => undefined }, true);
    refuseStale(result);
    analysis.need(everythingIn(result));
    return analysis;
  });
  const scanned = [...tables.values()].flatMap((table) => ('path' in table ? table.path : []));
  await database.confine(scanned);

  const stored = storedColumns(tables);
  for (const doubt of [
    ...typeDoubts(tree, analysis, stored),
    ...lostTypes(result, stored),
    ...decimalDoubts(analysis, tables),
  ])
    reports.warn(doubt);

  const ways: Way[] = [];
  const macros = new Macros(database, reports, ways);
  await defineCalls(macros, catalog, analysis.calls, job);
  const definitions = await defineSites(macros, analysis, tables);
  const sql = await rewrite(analysis, definitions, (expression) => automaticName(database, expression));
  const parameters = (name: string) => parameterOf(args, name);
  await macros.define(sql, parameters);
  // A UDF with state must get a file's rows in their order. One that is an expression has none.
  const isStateless = ({ plan, translation }: Way) => 'sql' in translation || plan.steps.every(isPure);
  if (scanned.length > 0 && !ways.every(isStateless)) await database.run('SET threads = 1');
  return { sql, parameters, reports, analysis, tables, result, ways };
}

/** The result, as at least one batch. With `streams`, the query runs only as far as batches are asked for. */
export async function* runQuery(request: Request, streams: boolean): AsyncGenerator<Batch> {
  const database = await Database.open();
  try {
    const { sql, parameters, reports, analysis, tables, result, ways } = await prepare(database, request);
    try {
      const finish = finisherOf(result, tables, ways);
      for await (const batch of database.results(sql, parameters, streams)) yield finish(batch);
    } catch (error) {
      // Our reader says what is wrong with a file, under the code that any other job would give.
      if (READ_FAILURE.test(duckdbErrorIn(error)?.message ?? ''))
        for (const table of tables.values()) if ('check' in table) await table.check();
      throw explained(error, analysis, request);
    }
    reports.finish();
  } finally {
    database.close();
  }
}

/** Says who reads each table, and which way each formula goes. */
export async function explainQuery(request: Request): Promise<string> {
  const database = await Database.open();
  try {
    const { sql, parameters, analysis, tables, ways } = await prepare(database, request);
    await database
      .select(`EXPLAIN ${sql}`, parameters)
      .catch((error) => Promise.reject(explained(error, analysis, request)));
    const readers = [...tables].map(
      ([{ name }, table]) => `table ${preview(name)}\n  read by: ${'path' in table ? 'DuckDB' : 'autoudf'}`,
    );
    return [...readers, ...waysText(ways)].join('\n');
  } finally {
    database.close();
  }
}
