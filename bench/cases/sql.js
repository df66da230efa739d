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

async function load(api, connection, columns, type) {
  const entries = Object.entries(columns);
  await connection.run(`CREATE OR REPLACE TABLE t (${entries.map(([name]) => `${name} ${type}`)})`);
  const appender = await connection.createAppender('t');
  for (let start = 0; start < entries[0][1].length; start += 2048) {
    const chunk = api.DuckDBDataChunk.create(entries.map(() => api[type]));
    chunk.setColumns(entries.map(([, values]) => values.slice(start, start + 2048)));
    appender.appendDataChunk(chunk);
  }
  appender.closeSync();
}

/** The database is open before the clock starts. With `loaded`, it holds the table too. */
const byHand =
  (query, { columns, type, arity, define, loaded }) =>
  async () => {
    const api = await import('@duckdb/node-api');
    const connection = await (await api.DuckDBInstance.create()).connect();
    const definition = define(await import('../formulas/compute.ts'));
    const parameterTypes = Array(arity).fill(api[type]);
    connection.registerScalarFunction(
      api.DuckDBScalarFunction.create({ ...definition, returnType: api[type], parameterTypes }),
    );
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

const REVENUE = {
  type: 'DOUBLE',
  arity: 3,
  define: () => ({
    name: 'revenue',
    mainFunction(_, input, output) {
      const [price, quantity, shipping] = [0, 1, 2].map((i) => input.getColumnVector(i));
      for (let i = 0, rows = input.rowCount; i < rows; i++)
        output.setItem(i, price.getItem(i) * quantity.getItem(i) + shipping.getItem(i));
      output.flush();
    },
  }),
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
