import { connect, load, register, REVENUE } from '../harness/duckdb.js';
import { random, salesColumns } from '../harness/sales.js';

function names(rows) {
  const next = random(7);
  const word = () => Math.floor(next() * 2 ** 32).toString(36);
  return Array.from({ length: rows }, () => `F${word()}, ${next() < 0.5 ? 'Mr.' : 'Miss.'} G${word()}`);
}

/** Each run opens a database, hands it the table and reads the answer, as `sql` always does. */
const ours = (query, columns) => async () => {
  const [{ DataFrame }, { sql }] = [await import('autoudf'), await import('autoudf/sql')];
  const { revenue, title } = await import('../formulas/compute.ts');
  const options = { tables: columns ? { t: DataFrame.from(columns()) } : {}, udfs: { revenue, title } };
  return {
    run: () => sql(query, options),
    digest: (result) => Object.values(result.toRows()[0]).map(Number),
  };
};

/** The database is open before the clock starts. With `loaded`, it holds the table too. */
const byHand =
  (query, { columns, type, arity, define, loaded }) =>
  async () => {
    const api = await import('@duckdb/node-api');
    const connection = await connect();
    register(api, connection, { type, arity, define }, await import('../formulas/compute.ts'));
    const table = columns?.();
    if (loaded) await load(api, connection, table, type);
    return {
      async run() {
        if (table && !loaded) await load(api, connection, table, type);
        return connection.runAndReadAll(query);
      },
      digest: (result) => result.getRows()[0].map(Number),
    };
  };

const TITLE = {
  type: 'VARCHAR',
  arity: 1,
  define: ({ titleOf }) => ({
    name: 'title',
    mainFunction(_, input, output) {
      const names = input.getColumnVector(0);
      for (let i = 0, rows = input.rowCount; i < rows; i++) output.setItem(i, titleOf(names.getItem(i)));
      output.flush();
    },
  }),
};

const [HAND, LOADED] = ['By hand', 'By hand, table already loaded'];
const total = (result, from = 't') => `SELECT count(*), sum(${result}) FROM ${from}`;

const tableCase = (name, title, call, column, peer) => ({
  name,
  title,
  contestants: {
    autoudf: ours(total(call), peer.columns),
    'autoudf, as a column': ours(total(column), peer.columns),
    [HAND]: byHand(total(call), peer),
    [LOADED]: byHand(total(call), { ...peer, loaded: true }),
  },
  runs: 3,
  targets: [HAND, LOADED].map((to) => ({ of: 'autoudf', to, atMost: 1 })),
});

const GENERATED = total('revenue(i::DOUBLE, (i % 20)::DOUBLE, (i % 7)::DOUBLE)', 'range(5000000) t(i)');

export default [
  {
    name: 'sql-call',
    title: 'A UDF of three numbers in SQL, on 5M rows that DuckDB makes',
    contestants: { autoudf: ours(GENERATED), [HAND]: byHand(GENERATED, REVENUE) },
    targets: [{ of: 'autoudf', to: HAND, atMost: 1 }],
  },
  tableCase(
    'sql-numbers',
    'The same UDF on a table of 5M rows',
    'revenue(price, quantity, shipping)',
    'revenue',
    {
      ...REVENUE,
      columns: () => salesColumns(5_000_000),
    },
  ),
  tableCase(
    'sql-text',
    'A UDF of text in SQL, on a table of 1M rows',
    'length(title(name))',
    'length(title)',
    {
      ...TITLE,
      columns: () => ({ name: names(1_000_000) }),
    },
  ),
];
