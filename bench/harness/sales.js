import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { installPeers } from './python.js';

const COLUMNS = {
  price: (r) => 1 + Math.floor(r * 10_000) / 100,
  quantity: (r) => 1 + Math.floor(r * 20),
  shipping: (r) => Math.floor(r * 1000) / 100,
  customer: (r) => Math.floor(r * 100_000),
};

/** Float64 columns by name, the same in every process. */
export function salesColumns(rows) {
  return Object.fromEntries(
    Object.entries(COLUMNS).map(([name, make], seed) => {
      const values = new Float64Array(rows);
      for (let i = 0; i < rows; i++)
        values[i] = make((seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32);
      return [name, values];
    }),
  );
}

export const salesFile =
  (rows, format = 'parquet') =>
  (dir) =>
    join(dir, `sales-${rows}.${format}`);

export const makeSales = (rows, format) => async (dir) => {
  installPeers(dir);
  const path = salesFile(rows, format)(dir);
  if (!existsSync(path)) await (await import('autoudf/io')).write(salesColumns(rows), path);
};

/** How many values are not null, and their sum. Text counts by its length, and a date by its milliseconds. */
export function summary(values) {
  let [count, sum] = [0, 0];
  for (const value of values) {
    if (value == null) continue;
    count++;
    sum += typeof value === 'string' ? value.length : Number(value);
  }
  return [count, sum];
}

/** The `summary` of these columns of a DataFrame, by name. */
export const summaries = (frame, names = frame.columns) =>
  Object.fromEntries(names.map((name) => [name, summary(frame.column(name))]));
