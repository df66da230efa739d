import { random, salesColumns, summary } from '../harness/sales.js';

const MELT_ROWS = 1_000_000;
const MONTHS = Array.from({ length: 10 }, (_, i) => `m${i + 1}`);

function wide() {
  const next = random(3);
  const column = () => Float64Array.from({ length: MELT_ROWS }, next);
  const id = Int32Array.from({ length: MELT_ROWS }, (_, i) => i);
  return { id, ...Object.fromEntries(MONTHS.map((month) => [month, column()])) };
}

function names(rows) {
  const next = random(7);
  const word = () => Math.floor(next() * 2 ** 32).toString(36);
  return Array.from({ length: rows }, () => `F${word()}, ${next() < 0.5 ? 'Mr.' : 'Miss.'} G${word()}`);
}

/** Each run opens a database, hands it the table and reads the answer, as `sql` always does. */
const ours = (columns, query) => async () => {
  const [{ DataFrame }, { sql }] = [await import('autoudf'), await import('autoudf/sql')];
  const { revenue, title } = await import('../formulas/compute.ts');
  const options = { tables: { t: DataFrame.from(columns()) }, udfs: { revenue, title } };
  return {
    run: () => sql(query, options),
    digest: (result) => Object.values(result.toRows()[0]).map(Number),
  };
};

/** The database is open and holds the table before the clock starts. */
const byHand = (columns, query, typeName, define) => async () => {
  const api = await import('@duckdb/node-api');
  const connection = await (await api.DuckDBInstance.create()).connect();
  const entries = Object.entries(columns());
  const types = entries.map(() => api[typeName]);
  await connection.run(`CREATE TABLE t (${entries.map(([name]) => `${name} ${typeName}`)})`);
  const appender = await connection.createAppender('t');
  for (let start = 0; start < entries[0][1].length; start += 2048) {
    const chunk = api.DuckDBDataChunk.create(types);
    chunk.setColumns(entries.map(([, values]) => Array.from(values.slice(start, start + 2048))));
    appender.appendDataChunk(chunk);
  }
  appender.closeSync();
  const definition = define(await import('../formulas/compute.ts'));
  connection.registerScalarFunction(
    api.DuckDBScalarFunction.create({ ...definition, returnType: types[0], parameterTypes: types }),
  );
  return { run: () => connection.runAndReadAll(query), digest: (result) => result.getRows()[0].map(Number) };
};

const HAND = 'DuckDB, getItem and setItem';

function sqlCase({ name, title, columns, type, call, column, define }) {
  const query = (result) => `SELECT count(*), sum(${result}) FROM t`;
  return {
    name,
    title,
    contestants: {
      autoudf: ours(columns, query(call)),
      'autoudf, as a column': ours(columns, query(column)),
      [HAND]: byHand(columns, query(call), type, define),
    },
    runs: 3,
    targets: [{ of: 'autoudf', to: HAND, atMost: 1 }],
  };
}

export default [
  {
    name: 'melt',
    title: 'Melt 1M rows by 10 columns',
    contestants: {
      async autoudf() {
        const frame = (await import('autoudf')).DataFrame.from(wide());
        return { run: () => frame.melt({ id: 'id' }), digest: (long) => summary(long.column('value')) };
      },
      async Arquero() {
        const table = (await import('arquero')).table(wide());
        return { run: () => table.fold(MONTHS), digest: (long) => summary(long.array('value')) };
      },
    },
    runs: 3,
    targets: [{ of: 'autoudf', to: 'Arquero', atMost: 1 }],
  },
  sqlCase({
    name: 'sql-numbers',
    title: 'A UDF of three numbers in SQL, 5M rows',
    columns: () => salesColumns(5_000_000),
    type: 'DOUBLE',
    call: 'revenue(price, quantity, shipping)',
    column: 'revenue',
    define: () => ({
      name: 'revenue',
      mainFunction(_, input, output) {
        const [price, quantity, shipping] = [0, 1, 2].map((i) => input.getColumnVector(i));
        for (let i = 0, rows = input.rowCount; i < rows; i++)
          output.setItem(i, price.getItem(i) * quantity.getItem(i) + shipping.getItem(i));
        output.flush();
      },
    }),
  }),
  sqlCase({
    name: 'sql-text',
    title: 'A UDF of text in SQL, 1M rows',
    columns: () => ({ name: names(1_000_000) }),
    type: 'VARCHAR',
    call: 'length(title(name))',
    column: 'length(title)',
    define: ({ titleOf }) => ({
      name: 'title',
      mainFunction(_, input, output) {
        const names = input.getColumnVector(0);
        for (let i = 0, rows = input.rowCount; i < rows; i++) output.setItem(i, titleOf(names.getItem(i)));
        output.flush();
      },
    }),
  }),
];
