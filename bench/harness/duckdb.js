// DuckDB as its own users drive it.

export async function connect() {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  return (await DuckDBInstance.create()).connect();
}

export const literal = (path) => `'${path.replaceAll("'", "''")}'`;

/** Makes the table `t` of these columns, all of one type. */
export async function load(api, connection, columns, type) {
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

export function register(api, connection, { type, arity, define }, formulas) {
  const types = { returnType: api[type], parameterTypes: Array(arity).fill(api[type]) };
  connection.registerScalarFunction(api.DuckDBScalarFunction.create({ ...define(formulas), ...types }));
}

export const REVENUE = {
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
