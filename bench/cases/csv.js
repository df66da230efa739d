import { readFileSync } from 'node:fs';
import { connect, literal } from '../harness/duckdb.js';
import { inputPath, makeInput } from '../harness/orders.js';

function digestColumns(products, prices) {
  let [letters, cents] = [0, 0];
  for (const product of products) letters += product.length;
  for (const price of prices) cents += Math.round(price * 100);
  return [prices.length, letters, cents];
}

const readCase = (rows) => ({
  name: 'csv-read',
  chart: true,
  title: 'Read 1M rows of CSV, five mixed columns',
  prepare: (dir) => makeInput(dir, rows),
  contestants: {
    async autoudf(dir) {
      const { read } = await import('autoudf/io');
      return {
        run: () => read(inputPath(dir, rows)),
        digest: (frame) => digestColumns(frame.column('product').toArray(), frame.column('price').toArray()),
      };
    },
    async Polars(dir) {
      const { default: pl } = await import('nodejs-polars');
      return {
        run: () => pl.readCSV(inputPath(dir, rows)),
        digest: (frame) =>
          digestColumns(frame.getColumn('product').toArray(), frame.getColumn('price').toArray()),
      };
    },
    async DuckDB(dir) {
      const db = await connect();
      return {
        run: () =>
          db.run(`CREATE OR REPLACE TABLE orders AS FROM read_csv(${literal(inputPath(dir, rows))})`),
        digest: async () =>
          digestColumns(...(await db.runAndReadAll('SELECT product, price FROM orders')).getColumns()),
      };
    },
    // The fastest JavaScript library. It makes plain arrays, which would still have to become Arrow.
    async uDSV(dir) {
      const { inferSchema, initParser } = await import('udsv');
      return {
        run() {
          const text = readFileSync(inputPath(dir, rows), 'utf8');
          return initParser(inferSchema(text)).typedCols(text);
        },
        digest: (columns) => digestColumns(columns[1], columns[2]),
      };
    },
  },
  targets: [{ of: 'autoudf', to: 'Polars', atMost: 3 }],
});

export default [readCase(1e6)];
