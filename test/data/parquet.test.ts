import { DuckDBInstance, JSDuckDBValueConverter } from '@duckdb/node-api';
import { read, write } from 'autoudf/io';
import { parse } from 'csv-parse/sync';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { duckdb, folder } from '../io/support.js';
import { DATA, dataFiles } from './support.js';

const connection = await (await DuckDBInstance.create()).connect();
const pathOf = (name: string) => join(DATA, 'parquet', name);

/** DuckDB gives a map as a list of entries, and bytes as a Buffer. */
function comparable(value: any): unknown {
  if (value instanceof Map) return comparable([...value].map(([key, item]) => ({ key, value: item })));
  if (value instanceof Uint8Array) return Buffer.from(value);
  if (Array.isArray(value)) return value.map(comparable);
  if (value === null || typeof value !== 'object' || value instanceof Date) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, comparable(item)]));
}

test.each(dataFiles('parquet', '_expect.csv'))('%s', async (name) => {
  const expected = parse(readFileSync(pathOf(name)), { from: 2 });
  const table = await read(pathOf(name.replace('_expect.csv', '.parquet')));
  expect(table.toRows().map((row) => Object.values(row).map((value) => String(value ?? '')))).toEqual(
    expected,
  );
});

describe.each(dataFiles('parquet', '.parquet'))('%s', (name) => {
  test('is read as DuckDB reads it', async () => {
    const result = await connection.runAndReadAll('FROM read_parquet($1)', [pathOf(name)]);
    const expected = result.convertRowObjects(JSDuckDBValueConverter);
    expect(comparable((await read(pathOf(name))).toRows())).toEqual(comparable(expected));
  });

  test('is the same to DuckDB once we have written it', async () => {
    const copy = folder().path('copy.parquet');
    await write(await read(pathOf(name)), copy);
    for (const query of ['FROM read_parquet($1)', 'SELECT #1, #2 FROM (DESCRIBE FROM read_parquet($1))']) {
      expect(await duckdb(query, copy)).toEqual(await duckdb(query, pathOf(name)));
    }
  });
});
