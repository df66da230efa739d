// Whole processes, from start to exit.
import { spawnSync } from 'node:child_process';
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { connect, literal } from '../harness/duckdb.js';
import { lineitem, makeLineitem, peerFile, python } from '../harness/python.js';
import { makeSales, salesFile } from '../harness/sales.js';

const at = (path) => fileURLToPath(new URL(path, import.meta.url));
const COMMAND = [
  process.execPath,
  '--import',
  new URL('../harness/peak.js', import.meta.url).href,
  at('../../dist/src/cli/main.js'),
];

/** @param words Given the folder and the output's path, the command line. @param totals What to compare of the output. */
const job = (words, format, totals) => (dir) => {
  const output = join(dir, `result-${process.pid}.${format}`);
  const [program, ...args] = words(dir, output);
  let peak;
  return {
    run() {
      rmSync(output, { force: true });
      const start = performance.now();
      const done = spawnSync(program, args, { stdio: ['ignore', 'inherit', 'inherit', 'pipe'] });
      if (done.status !== 0) throw new Error(`${program} failed.`);
      peak = Number(done.output[3]);
      return performance.now() - start;
    },
    timed: (elapsed) => elapsed,
    digest:
      totals &&
      (async () =>
        (await (await connect()).runAndReadAll(`SELECT ${totals} FROM ${literal(output)}`))
          .getRows()[0]
          .map(Number)),
    figures: () => ({ memory: peak, ...(format === 'parquet' && { size: statSync(output).size / 1e6 }) }),
    close: () => rmSync(output),
  };
};

const run =
  (formulas, input, ...flags) =>
  (dir, output) => [...COMMAND, 'run', at(`../formulas/${formulas}`), input(dir), '-o', output, ...flags];

function lineitemCase(name, title, from, to, targets) {
  const input = (dir) => lineitem(dir, from);
  const totals = 'count(*), sum(fee), sum(daysLate), sum(l_quantity::DOUBLE)';
  const peer = (who) =>
    job((dir, output) => [python(dir), '-B', peerFile('files.py'), who, input(dir), output], to, totals);
  const contestants = {
    autoudf: job(run('lineitem.ts', input), to, totals),
    Polars: peer('Polars'),
    DuckDB: peer('DuckDB'),
  };
  return {
    name,
    title,
    prepare: makeLineitem,
    whole: true,
    headline: from === to,
    runs: 1,
    contestants,
    targets,
  };
}

const QUERY_1 = (charge, discPrice, table) => `
  SELECT l_returnflag, l_linestatus, count(*) AS n, sum(${discPrice}) AS disc_price, sum(${charge}) AS total
  FROM ${table} WHERE l_shipdate <= DATE '1998-09-02' GROUP BY ALL ORDER BY 1, 2`;

const OWN_QUERY = QUERY_1('charge', 'discPrice', 'lineitem');
const puts = (threads) =>
  job(run('put.ts', salesFile(500_000, 'csv'), '--threads', threads), 'csv', 'sum(put)');

export default [
  lineitemCase(
    'parquet-to-parquet',
    'Four formulas, Parquet to Parquet with Snappy, 6M rows',
    'parquet',
    'parquet',
    [
      { of: 'autoudf', to: 'Polars', atMost: 1 },
      { of: 'autoudf', metric: 'memory', atMost: 400 },
    ],
  ),
  lineitemCase('csv-to-csv', 'Four formulas, CSV to CSV, 1.2M rows', 'csv', 'csv', [
    { of: 'autoudf', to: 'DuckDB', atMost: 1 },
  ]),
  lineitemCase('csv-to-parquet', 'Four formulas, CSV to Parquet with Snappy, 1.2M rows', 'csv', 'parquet', [
    { of: 'autoudf', to: 'DuckDB', atMost: 2 },
  ]),
  {
    name: 'threads',
    title: 'Option pricing on a tree of 50 steps, CSV to CSV, 500,000 rows',
    prepare: makeSales(500_000, 'csv'),
    whole: true,
    runs: 0,
    contestants: { 'one thread': puts('1'), 'two threads': puts('2') },
    targets: [{ of: 'two threads', to: 'one thread', atMost: 1 / 1.7 }],
  },
  {
    name: 'query-1',
    title: 'Query 1 of TPC-H on lineitem, with formulas as columns',
    prepare: makeLineitem,
    runs: 3,
    contestants: {
      async autoudf(dir) {
        const [{ sql }, udfs] = [await import('autoudf/sql'), await import('../formulas/lineitem.ts')];
        return {
          run: () => sql(OWN_QUERY, { tables: { lineitem: lineitem(dir) }, udfs }),
          digest: (result) => result.column('total').toArray(),
        };
      },
      async DuckDB(dir) {
        const [db, discPrice] = [await connect(), 'l_extendedprice * (1 - l_discount)'];
        return {
          run: () =>
            db.runAndReadAll(QUERY_1(`${discPrice} * (1 + l_tax)`, discPrice, literal(lineitem(dir)))),
          digest: (result) => result.getRows().map((row) => row[4].toDouble()),
        };
      },
      'autoudf sql, start to exit': job(
        (dir, output) => [
          ...COMMAND,
          'sql',
          at('../formulas/lineitem.ts'),
          OWN_QUERY,
          '--table',
          `lineitem=${lineitem(dir)}`,
          '-o',
          output,
        ],
        'csv',
      ),
    },
    targets: [
      { of: 'autoudf', to: 'DuckDB', atMost: 1.3 },
      { of: 'autoudf sql, start to exit', metric: 'memory', atMost: 400 },
    ],
  },
];
