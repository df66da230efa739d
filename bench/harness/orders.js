import { closeSync, existsSync, openSync, renameSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { connect, literal } from './duckdb.js';
import { random } from './sales.js';

const REGIONS = ['north', 'south', 'east', 'west', 'central'];

export const inputPath = (dir, rows, extension = 'csv') => join(dir, `orders-${rows}.${extension}`);

/** Five mixed columns, the same on every run. */
export function makeInput(dir, rows) {
  const path = inputPath(dir, rows);
  if (existsSync(path)) return;
  const next = random(1);
  const below = (limit) => Math.floor(next() * limit);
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

/** The same rows, as DuckDB writes them. */
export async function makeParquet(dir, rows) {
  const path = inputPath(dir, rows, 'parquet');
  if (existsSync(path)) return;
  makeInput(dir, rows);
  await (
    await connect()
  ).run(`COPY (FROM ${literal(inputPath(dir, rows))}) TO ${literal(`${path}.part`)} (FORMAT parquet)`);
  renameSync(`${path}.part`, path);
}

/** Contestants spell numbers differently, so one reader compares the values that they wrote. Removes the file. */
export async function digestOutput(path, column) {
  const query = `SELECT count(*), sum(hash(id, product, price, ${column})) FROM ${literal(path)}`;
  const [row] = (await (await connect()).runAndReadAll(query)).getRows();
  rmSync(path);
  return row.map(String);
}
