import { closeSync, existsSync, openSync, readFileSync, renameSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';

const REGIONS = ['north', 'south', 'east', 'west', 'central'];

const inputPath = (dir, rows) => join(dir, `orders-${rows}.csv`);

/** Five mixed columns, the same on every run. */
function makeInput(dir, rows) {
  const path = inputPath(dir, rows);
  if (existsSync(path)) return;
  let state = 1;
  const below = (limit) =>
    Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * limit);
  const money = (limit) => (below(limit * 100) / 100).toFixed(2);
  const line = (id) =>
    `${id},${REGIONS[below(5)]} item ${below(5000)},${money(500)},${1 + below(20)},${money(15)}\n`;
  const file = openSync(`${path}.part`, 'w');
  writeSync(file, 'id,product,price,quantity,shipping\n');
  for (let row = 0; row < rows; row += 10_000) {
    writeSync(file, Array.from({ length: 10_000 }, (_, at) => line(row + at + 1)).join(''));
  }
  closeSync(file);
  renameSync(`${path}.part`, path);
}

function digestColumns(products, prices) {
  let [letters, cents] = [0, 0];
  for (const product of products) letters += product.length;
  for (const price of prices) cents += Math.round(price * 100);
  return [prices.length, letters, cents];
}

async function connect() {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  return (await DuckDBInstance.create()).connect();
}

const literal = (path) => `'${path.replaceAll("'", "''")}'`;

const readCase = (rows) => ({
  name: 'csv-read',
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

/** Contestants spell numbers differently, so one reader compares the values that they wrote. */
async function digestOutput(path) {
  const query = `SELECT count(*), sum(hash(id, product, price, revenue)) FROM read_csv(${literal(path)})`;
  const [row] = (await (await connect()).runAndReadAll(query)).getRows();
  rmSync(path);
  return row.map(String);
}

/** `start` does the untimed set-up, and returns the job. */
const fileJob = (rows, start) => async (dir) => {
  const output = join(dir, `revenue-${process.pid}.csv`);
  const job = await start();
  return { run: () => job(inputPath(dir, rows), output), digest: () => digestOutput(output) };
};

const copyCase = (millions, targets) => ({
  name: `csv-to-csv-${millions}m`,
  title: `CSV to CSV with one formula, ${millions}M rows`,
  prepare: (dir) => makeInput(dir, millions * 1e6),
  runs: millions > 1 ? 1 : 3,
  contestants: {
    autoudf: fileJob(millions * 1e6, async () => {
      const { scan } = await import('autoudf/io');
      const { revenue } = await import('../formulas/csv.ts');
      return (input, output) => scan(input).derive({ revenue }).write(output);
    }),
    DuckDB: fileJob(millions * 1e6, async () => {
      const db = await connect();
      return (input, output) =>
        db.run(
          `COPY (SELECT *, price * quantity + shipping AS revenue FROM read_csv(${literal(input)})) TO ${literal(output)}`,
        );
    }),
  },
  targets,
});

export default [readCase(1e6), copyCase(1, []), copyCase(10, [{ of: 'autoudf', to: 'DuckDB', atMost: 1.5 }])];
