import * as arrow from 'apache-arrow';
import { col, DataFrame, udf } from 'autoudf';
import { read, scan, write } from 'autoudf/io';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { duckdb, file, fixture, folder, pipe, rejected } from './support.js';

describe('reading', () => {
  test('what DuckDB writes, from a file and from a pipe', async () => {
    const path = folder().path('in.parquet');
    const row = `1::TINYINT a, 9007199254740993 b, 1.25::DECIMAL(9,2) c, DATE '2026-03-04' d, [{x: 'é'}, NULL] e, MAP {'k': NULL::INT} f`;
    await duckdb(`COPY (SELECT ${row}) TO '${path}' (COMPRESSION zstd)`);
    const expected = {
      a: 1,
      b: 9007199254740993n,
      c: 1.25,
      d: new Date('2026-03-04'),
      e: [{ x: 'é' }, null],
      f: new Map([['k', null]]),
    };
    expect((await read(path)).toRows()).toEqual([expected]);
    expect((await read(pipe('in', readFileSync(path)))).toRows()).toEqual([expected]);
  });

  test("Spark's INT96 timestamps, far from today", async () => {
    const until = (await read(fixture('int96.parquet'))).column('until').toArray();
    expect(until).toEqual([new Date('9999-12-31'), null, new Date('1500-01-02T03:04:05Z')]);
  });

  test('one large row group, with its columns in step', async () => {
    const fits = udf(
      (id: number, label: string | null, pair: number[]) =>
        label === (id % 5 === 0 ? null : `group ${Math.floor(id / 1000)}`) &&
        pair[0] === Math.floor(id / 5000),
    );
    let rows = 0;
    for await (const batch of scan(fixture('one-row-group.parquet')).filter(fits, { label: col('a.b') })) {
      expect(batch.head(1).toRows()[0].id).toBe(BigInt(rows));
      rows += batch.numRows;
    }
    expect(rows).toBe(300_000);
  });

  test('a cut or damaged file is refused, and the next is still read', async () => {
    const bytes = readFileSync(fixture('int96.parquet'));
    for (const length of [4, 60, bytes.length - 1]) {
      await rejected('TRUNCATED_FILE', read(file('in.parquet', bytes.subarray(0, length))));
    }
    await rejected('DAMAGED_FILE', read(file('in.parquet', Buffer.from(bytes).fill(0xff, 5, 40))));
    await rejected('DAMAGED_FILE', read(file('in.parquet', 'a,b\n1,2\n')));
    expect((await read(fixture('int96.parquet'))).numRows).toBe(3);
  });
});

describe('writing', () => {
  async function written(table: any) {
    const path = folder().path('out.parquet');
    await write(table, path);
    return path;
  }

  test("Polars' categories, which are dictionaries of string views", async () => {
    const path = await written(await read(fixture('polars-lz4.arrow')));
    expect(await duckdb('SELECT tier FROM read_parquet($1) LIMIT 3', path)).toEqual([
      ['gold'],
      ['silver'],
      [null],
    ]);
  });

  test.each([
    [new arrow.Bool(), [true, null, false, true]],
    [new arrow.Float16(), [1.5, null, -2, 1.5]],
  ])('a dictionary of %s', async (type, values) => {
    const x = arrow.vectorFromArray(values, new arrow.Dictionary(type, new arrow.Int32()));
    expect((await read(await written(new arrow.Table({ x })))).column('x').toArray()).toEqual(values);
  });

  test('types and nulls, as DuckDB sees them', async () => {
    const row = { n: 1.5, id: 2n ** 62n, s: 'é', ok: true, at: new Date(1), xs: [1, null], p: { x: 'a' } };
    const rows = [row, Object.fromEntries(Object.keys(row).map((key) => [key, null]))];
    const path = await written(rows);
    expect((await duckdb('DESCRIBE FROM read_parquet($1)', path)).map(([, type]) => type).join()).toBe(
      'DOUBLE,BIGINT,VARCHAR,BOOLEAN,TIMESTAMP WITH TIME ZONE,DOUBLE[],STRUCT(x VARCHAR)',
    );
    expect(await duckdb('SELECT * REPLACE (epoch_ms("at") AS "at") FROM read_parquet($1)', path)).toEqual([
      [1.5, '4611686018427387904', 'é', true, '1', [1, null], { x: 'a' }],
      Array(7).fill(null),
    ]);
    expect((await read(path)).toRows()).toEqual(rows);
  });

  test('several row groups, with statistics that other readers skip by', async () => {
    const path = await written({ n: Float64Array.from({ length: 300_000 }, (_, i) => i) });
    const query = 'SELECT count(*), min(n), max(n) FROM read_parquet($1) WHERE n >= 131000';
    expect(await duckdb(query, path)).toEqual([['169000', 131_000, 299_999]]);
    expect(await duckdb('SELECT num_row_groups FROM parquet_file_metadata($1)', path)).toEqual([['3']]);
  });

  test('times in units that Parquet lacks stay times', async () => {
    const day = new Date('2026-03-04');
    const table = new arrow.Table({
      seconds: arrow.vectorFromArray([day, null], new arrow.TimestampSecond()),
      day: arrow.vectorFromArray([day, null], new arrow.DateMillisecond()),
    });
    expect(await duckdb('FROM read_parquet($1)', await written(table))).toEqual([
      ['2026-03-04 00:00:00', '2026-03-04'],
      [null, null],
    ]);
  });

  test('no rows, and none of our marks', async () => {
    const empty = DataFrame.from({ a: [1] }).head(0);
    const path = await written(empty.derive({ b: udf((a: number) => `${a}`) }));
    expect(await duckdb('SELECT count(b) FROM read_parquet($1)', path)).toEqual([['0']]);
    const { fields } = (await read(path)).toArrow().schema;
    expect(fields.map((field) => `${field} ${field.metadata.size}`)).toEqual(['a: Float64 0', 'b: Utf8 0']);
  });

  test('a type with no Parquet form is refused by column', async () => {
    expect(await rejected('UNSUPPORTED_TYPE', written([{ empty: {} }]))).toMatchObject({ column: 'empty' });
  });
});
