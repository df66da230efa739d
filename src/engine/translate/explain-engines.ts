import type { Field } from 'apache-arrow';
import type { Binding } from '../../bind/bind.js';
import { DUCKDB } from './duckdb-dialect.js';
import { sparkExpressions } from './spark-expressions.js';
import { Translator, type Declined } from './translator.js';

/** How a formula runs inside another engine: as an expression of its own, or by sending rows to Node. */
export interface EnginePath {
  readonly path: 'expression' | 'node';
  readonly reason: string;
}

export interface EnginePaths {
  readonly duckdb: EnginePath;
  readonly spark: EnginePath;
}

export function enginePath(translation: Declined | object): EnginePath {
  return 'reason' in translation
    ? { path: 'node', reason: `it ${translation.reason}` }
    : { path: 'expression', reason: 'the engine computes it, with the same results' };
}

/** By step, for a table with columns of these types. */
export function explainEngines(binding: Binding, fields: readonly Field[]): EnginePaths[] {
  const { steps } = binding.plan;
  const duckdb = new Translator(binding, DUCKDB, ({ kind, index }) => {
    const { type } = (kind === 'column' ? fields : steps)[index];
    return type && { sql: 'c', type };
  });
  const spark = sparkExpressions(binding, fields, { column: () => 'c', countsFailures: false });
  return steps.map((_, i) => ({
    duckdb: enginePath(duckdb.compose(i, (column) => column)),
    spark: enginePath(spark[i]),
  }));
}

export const enginePathText = ({ path, reason }: EnginePath): string =>
  path === 'node' ? `node (${reason})` : path;

/** One line, or two where the engines differ. */
export function enginesText({ duckdb, spark }: EnginePaths): string[] {
  const [first, second] = [duckdb, spark].map(enginePathText);
  return first === second ? [`  DuckDB and Spark: ${first}`] : [`  DuckDB: ${first}`, `  Spark: ${second}`];
}
