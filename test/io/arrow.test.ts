import * as arrow from 'apache-arrow';
import { DataFrame, udf } from 'autoudf';
import { read, scan, write } from 'autoudf/io';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { file, fixture, folder, pipe, rejected } from './support.js';

const words = Array.from({ length: 300 }, (_, i) => ({
  id: BigInt(i),
  word: i % 7 === 0 ? null : 'é'.repeat(i % 20),
  tier: ['gold', 'silver', null][i % 3],
}));

const plain = (table: arrow.Table) =>
  JSON.stringify(table.toArray(), (_, value) => (typeof value === 'bigint' ? `${value}n` : value));

describe('reading', () => {
  test.each(['polars-lz4.arrow', 'polars-zstd.arrows'])('%s, with string views', async (name) => {
    const bytes = readFileSync(fixture(name));
    for (const path of [fixture(name), pipe('in', bytes), file('in.arrow.gz', gzipSync(bytes))]) {
      expect((await read(path)).toRows()).toEqual(words);
    }
  });

  test('a list view is refused by name', async () => {
    const error = await rejected('UNSUPPORTED_TYPE', read(fixture('list-view.arrow')));
    expect(error.message).toContain('list view');
  });

  test.each(['file', 'stream'] as const)('a %s cut anywhere is never a shorter table', async (form) => {
    const one = arrow.tableFromArrays({ a: Int32Array.of(1, 2) });
    const bytes = arrow.tableToIPC(one.concat(one), form);
    const dir = folder();
    for (let length = 0; length < bytes.length; length += 4) {
      dir.write({ 'in.arrow': bytes.subarray(0, length) });
      await expect(read(dir.path('in.arrow'))).rejects.toMatchObject({ name: 'DataError' });
    }
    await rejected('TRUNCATED_FILE', read(file('in.arrow', bytes.subarray(0, -8))));
  });

  test('two streams end to end are not taken for the first', async () => {
    const bytes = arrow.tableToIPC(arrow.tableFromArrays({ a: Int32Array.of(1) }));
    await rejected('DAMAGED_FILE', read(file('in.arrow', Buffer.concat([bytes, bytes]))));
  });

  test('an offset past the text is damage, not a value', async () => {
    const text = arrow.vectorFromArray(['x'.repeat(77)], new arrow.Utf8());
    const bytes = Buffer.from(arrow.tableToIPC(new arrow.Table({ text })));
    bytes.writeInt32LE(500, bytes.indexOf('xxxx') - 4);
    await rejected('DAMAGED_FILE', read(file('in.arrow', bytes)));
  });
});

describe.each(['out.arrow', 'out.arrows'])('writing %s', (name) => {
  async function written(table: any) {
    const path = folder().path(name);
    await write(table, path);
    const bytes = readFileSync(path);
    expect(bytes.subarray(0, 6).toString() === 'ARROW1').toBe(name === 'out.arrow');
    return arrow.tableFromIPC(bytes);
  }

  test('slices of every layout', async () => {
    const nested = DataFrame.from(
      words.map(({ word }, i) => ({
        flag: word === null ? null : i % 3 === 0,
        list: word === null ? null : [word, null],
        point: i % 4 ? { x: i, none: null } : null,
      })),
    );
    for (const table of [await read(fixture('polars-lz4.arrow')), nested]) {
      const slice = table.toArrow().slice(13, 170);
      expect(plain(await written(slice))).toBe(plain(slice));
    }
  });

  test('batches that each have a dictionary of their own', async () => {
    const type = new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8());
    const part = (values: (string | null)[]) =>
      new arrow.Table({ tier: arrow.vectorFromArray(values, type) });
    const table = await written(part(['a', 'b', null]).concat(part(['c', 'a'])));
    expect([...table.getChild('tier')!]).toEqual(['a', 'b', null, 'c', 'a']);
    expect(String(table.schema.fields[0].type)).toBe('Dictionary<Int8, Utf8>');
  });

  test("keeps the user's metadata and none of ours", async () => {
    const table = arrow.tableFromArrays({ a: Float64Array.of(1) });
    table.schema.metadata.set('source', 'till');
    table.schema.fields[0].metadata.set('unit', 'kg');
    const { schema } = await written(DataFrame.from(table).derive({ b: udf((a: number) => a) }));
    expect([...schema.metadata]).toEqual([['source', 'till']]);
    expect(schema.fields.map((field) => [...field.metadata])).toEqual([[['unit', 'kg']], []]);
  });

  test('no rows', async () => {
    const table = await written(DataFrame.from({ a: ['x'], b: [[1]] }).head(0));
    expect([table.numRows, table.schema.fields.join()]).toEqual([0, 'a: Utf8,b: List<Float64>']);
  });
});

describe('a formula whose values settle its type', () => {
  async function run(pick: (n: number) => unknown, to: string) {
    const dir = folder();
    const parts = [0, 1, 2, 3].map((n) => arrow.tableFromArrays({ n: Float64Array.of(n) }));
    dir.write({ 'in.arrow': arrow.tableToIPC(parts[0].concat(...parts.slice(1))) });
    const out = udf((n: number): unknown => pick(n));
    await scan(dir.path('in.arrow')).derive({ out }).write(dir.path(to));
    return (await read(dir.path(to))).column('out').toArray();
  }

  test.each(['out.arrow', 'out.parquet'])('may give only nulls at first, in %s', async (to) => {
    const cases = [
      [null, null, 'x', null],
      [null, true, null, false],
      [null, null, null, null],
      [[], null, [new Date(5)], []],
      [null, { a: null }, { a: 1n }, null],
      [null, new Map([['k', 1]]), null, new Map()],
    ];
    for (const values of cases) expect(await run((n) => values[n], to)).toEqual(values);
  });

  test('may not change it', async () => {
    const changing = run((n) => (n < 2 ? 1 : 'x'), 'out.arrow');
    expect(await rejected('TYPE_CHANGED', changing)).toMatchObject({ column: 'out' });
    const growing = run((n) => (n < 2 ? { a: 1 } : { a: 1, b: 2 }), 'out.arrow');
    await rejected('TYPE_CHANGED', growing);
  });
});
