// Contestants for work on a table in memory. Each takes the columns, and the work in its own language.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { connect, load, register } from './duckdb.js';
import { summary } from './sales.js';

/** @param work Given `pl`, a function from a lazy frame to one with the column `out`. */
export async function polars(columns, work, digest = summary) {
  const { default: pl } = await import('nodejs-polars');
  const typeOf = (values) => (typeof values[0] === 'string' ? pl.String : pl.Float64);
  const frame = pl.DataFrame(
    Object.entries(columns).map(([name, values]) =>
      Array.isArray(values) ? pl.Series(name, values, typeOf(values)) : pl.Series(name, values),
    ),
  );
  // Made once, since nodejs-polars takes about a millisecond to build each expression.
  const query = work(pl)(frame.lazy());
  return {
    run: () => query.collectSync(),
    digest: (result) => digest(result.getColumn('out').toArray()),
  };
}

/** The result stays in DuckDB, as a temporary table, so it does not pay to hand rows to JavaScript. */
export async function duckdb(columns, select, udf) {
  const api = await import('@duckdb/node-api');
  const connection = await connect();
  await load(api, connection, columns, 'DOUBLE');
  if (udf) register(api, connection, udf);
  return {
    run: () => connection.run(`CREATE OR REPLACE TEMP TABLE result AS ${select}`),
    digest: async () =>
      (await connection.runAndReadAll('SELECT count(out), sum(out) FROM result')).getRows()[0].map(Number),
  };
}

/** @param work From a table to one with the column `out`. */
export async function arquero(columns, work) {
  const table = (await import('arquero')).table(columns);
  return { run: () => work(table), digest: (result) => summary(result.array('out')) };
}

export function buildC(dir) {
  const source = fileURLToPath(new URL('limit.c', import.meta.url));
  execFileSync('cc', [
    '-O3',
    '-march=native',
    '-ffp-contract=off',
    '-fno-trapping-math',
    '-o',
    join(dir, 'limit'),
    source,
    '-lm',
  ]);
}

export function cLoop(dir, rows, work, memory) {
  const child = spawn(join(dir, 'limit'), [rows, work, memory], { stdio: ['pipe', 'pipe', 'inherit'] });
  return {
    async run() {
      child.stdin.write('\n');
      return String(await once(child.stdout, 'data'))
        .split(' ')
        .map(Number);
    },
    timed: ([elapsed]) => elapsed,
    digest: ([, sum]) => [rows, sum],
    close: () => child.stdin.end(),
  };
}
