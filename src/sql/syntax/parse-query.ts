import { toValues } from '../../columns/values.js';
import { autoUdfError } from '../../errors/from-facts.js';
import type { Database } from '../duckdb/database.js';
import { duck } from '../duckdb/load-duckdb.js';
import { readTree, type Node, type Parsed } from './syntax-tree.js';

async function textOf(database: Database, expression: string, text: string): Promise<string> {
  const [{ columns }] = await database.select(`SELECT ${expression}`, () => duck.create_varchar(text));
  return toValues('', columns)[0] as string;
}

export async function tryParse(database: Database, text: string): Promise<Parsed> {
  return readTree(
    await textOf(database, 'json_serialize_sql($1::VARCHAR, skip_empty := true, skip_null := true)', text),
  );
}

/** What DuckDB calls a column that is given no name. Out of its query, one with a named window does not parse. */
export function automaticName(database: Database, expression: string): Promise<string> {
  return textOf(
    database,
    'json_deserialize_sql(json_serialize_sql($1::VARCHAR))',
    `SELECT ${expression}`,
  ).then(
    (printed) => printed.slice('SELECT '.length),
    () => expression,
  );
}

export async function parse(database: Database, query: string): Promise<Node> {
  const { statements, error_type, error_message } = await tryParse(database, query);
  if (statements?.length === 1) return statements[0].node;
  if (error_type === 'parser')
    throw autoUdfError('SQL_FAILED', { problem: `Parser Error: ${error_message}` });
  const pivot = /\bpivot\b/i.test(query) ? ' A PIVOT must list its values: ON year IN (2025, 2026).' : '';
  const problem = `The query must be one SELECT statement. For several steps, use WITH.${pivot}`;
  throw autoUdfError('SQL_FAILED', { problem });
}
