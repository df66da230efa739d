import { collectFormulas } from '../bind/formulas.js';
import { checkOptions, isObject, type OptionRules } from '../errors/option-rules.js';
import { isPlainObject } from '../errors/preview.js';
import { DataFrame, type TableInput } from '../frame/dataframe.js';
import { Derivation } from '../frame/derivation.js';
import { DERIVE_OPTIONS, type DeriveOptions } from '../frame/derive-options.js';
import type { UnknownRow } from '../frame/row-types.js';
import { Warner } from '../frame/warner.js';
import { collect } from '../job/source.js';
import type { Args } from '../udf/definition.js';
import { loadDuckDB } from './duckdb/load-duckdb.js';
import { runQuery } from './query.js';

type Path = string | URL;

/**
 * What a query may use, and the options of `derive` that apply to it.
 *
 * @example
 * const options: SqlOptions = { tables: { sales: 'sales.csv' }, udfs: { profit }, args: { taxRate: 0.25 } };
 */
export interface SqlOptions extends Pick<DeriveOptions, 'supplied' | 'strict' | 'onWarning' | 'onError'> {
  /** By name: a file, a folder, a pattern or a list of those, or anything that `DataFrame.from` takes. */
  readonly tables?: Readonly<Record<string, TableInput | Path | readonly Path[]>>;
  /** Formulas, as `derive` takes them. */
  readonly udfs?: object;
  /** Arguments for the formulas, and values for the query's `$name` parameters. */
  readonly args?: Args;
}

const { supplied, strict, onWarning, onError, errorColumn } = DERIVE_OPTIONS;

const isPath = (value: unknown) => typeof value === 'string' || value instanceof URL;

const isPaths = (table: unknown): table is Path | readonly Path[] =>
  Array.isArray(table) ? table.length > 0 && table.every(isPath) : isPath(table);

const OPTIONS: OptionRules = {
  tables: [isPlainObject, 'an object of tables by name'],
  udfs: [
    (value) => isObject(value) || typeof value === 'function',
    'a record of UDFs, a module, a class or a list of those',
  ],
  args: [isObject, 'an object of values by name'],
  supplied,
  strict,
  onWarning,
  onError,
  // Let through, to be refused with the way round.
  errorColumn,
};

/**
 * Runs a SELECT on DuckDB, which needs the package `@duckdb/node-api`. The query may call a UDF, or
 * select it as a column of any table that it binds to. `Row` is your word for the result, and is not checked.
 *
 * @example
 * await sql('SELECT region, sum(profit) FROM sales GROUP BY region', { tables: { sales }, udfs: { revenue, profit } });
 */
export async function sql<Row extends object = UnknownRow>(
  query: string,
  options: SqlOptions = {},
): Promise<DataFrame<Row>> {
  checkOptions('sql', options, OPTIONS);
  const { tables = {}, udfs = {}, args, ...rest } = options;
  const job = new Derivation(collectFormulas(udfs), args, rest);
  const sources = Object.entries(tables).map(([name, table]) =>
    isPaths(table)
      ? { name, path: table, options: { onWarning: new Warner(rest).warn } }
      : { name, data: table },
  );
  loadDuckDB();
  return new DataFrame(await collect(runQuery({ query, sources, job }, false)));
}
