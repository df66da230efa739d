import { createRequire } from 'node:module';
import { inspect } from 'node:util';
import * as arrow from 'apache-arrow';
import { col, DataFrame, Series, udf } from 'autoudf';
import { describe, expect, test } from 'vitest';
import { thrown } from '../support/errors.js';

const sales = DataFrame.from({
  item: ['tea', 'cake', null],
  price: [2.5, 4, 1],
  quantity: Int32Array.of(2, 3, 1),
});
const revenue = udf((price: number, quantity: number) => price * quantity);

describe('from', () => {
  test('row objects may differ in their keys', () => {
    expect(DataFrame.from([{ a: 1 }, { b: 'x' }]).toRows()).toEqual([
      { a: 1, b: null },
      { a: null, b: 'x' },
    ]);
  });

  test('columns with different chunks line up', () => {
    const chunks = (...parts) =>
      new arrow.Vector(parts.map((part) => arrow.makeVector(Float64Array.from(part))));
    const frame = DataFrame.from({
      price: chunks([1], [], [2, 3]),
      quantity: Series.from(chunks([4, 5], [6])),
    });
    expect(frame.derive({ revenue }).column('revenue').toArray()).toEqual([4, 10, 18]);
  });

  test('a table from another copy of apache-arrow is adopted, not copied', () => {
    const other = createRequire(import.meta.url)('apache-arrow');
    expect(other.Table).not.toBe(arrow.Table);
    const price = Float64Array.of(1, 2);
    const table = other.tableFromArrays({ price, quantity: [3, 4], item: ['a', null], tags: [[1], [2]] });
    const result = DataFrame.from(table.slice(1)).derive({ revenue });
    expect(result.toRows()).toEqual([{ price: 2, quantity: 4, item: null, tags: [2], revenue: 8 }]);
    expect(result.toArrow().getChild('price')!.data[0].values.buffer).toBe(price.buffer);
    expect(arrow.tableFromIPC(arrow.tableToIPC(result.toArrow())).get(0)!.revenue).toBe(8);
  });

  test('a table with no batches keeps its columns', () => {
    const fields = ['price', 'quantity'].map((name) => new arrow.Field(name, new arrow.Float64()));
    const result = DataFrame.from(new arrow.Table(new arrow.Schema(fields))).derive({ revenue });
    expect([result.columns, result.toArrow().numRows]).toEqual([['price', 'quantity', 'revenue'], 0]);
  });

  test('bad input is named', () => {
    expect(thrown('LENGTH_MISMATCH', () => DataFrame.from({ a: [1], b: [1, 2] })).column).toBe('b');
    expect(thrown('TYPE_MISMATCH', () => DataFrame.from({ a: [1, '2'] }))).toMatchObject({
      column: 'a',
      row: 1,
    });
    thrown('TYPE_MISMATCH', () => DataFrame.from([[1, 2]]));
    thrown('INVALID_USAGE', () => DataFrame.from({ a: 'text' }));
    thrown('INVALID_USAGE', () => DataFrame.from(Promise.resolve([]) as any));
  });
});

test.each(['__proto__', 'constructor', 'a"]; throw 1; //', '价格', ''])(
  '%j is an ordinary column',
  (name) => {
    const double = udf((x: number) => 2 * x).with({ x: col(name) });
    const frame = DataFrame.from([Object.fromEntries([[name, 1]])]).derive(
      Object.fromEntries([[name, double]]),
    );
    const nested = frame
      .withColumn(
        'copy',
        udf(() => frame.toRows()[0]),
      )
      .filter(udf(() => true));
    const [row] = DataFrame.from(nested.toArrow()).toRows();
    expect(Object.entries(row)[0]).toEqual([name, 2]);
    expect(Object.entries(row.copy as object)).toEqual([[name, 2]]);
  },
);

describe('derive', () => {
  test('replaces in place, passes other columns through, and leaves the input alone', () => {
    const result = sales.derive({ revenue, price: udf((price: number) => price * 2) });
    expect(result.toRows()[0]).toEqual({ item: 'tea', price: 5, quantity: 2, revenue: 10 });
    expect(result.columns).toEqual(['item', 'price', 'quantity', 'revenue']);
    expect(result.column('item').toArrow().data[0]).toBe(sales.column('item').toArrow().data[0]);
    expect(sales.toRows()[0]).toEqual({ item: 'tea', price: 2.5, quantity: 2 });
  });

  test('takes a module in declared order, and skips what is no UDF', async () => {
    const result = sales.derive(await import('./fixtures/formulas.js'));
    expect(result.toRows()[0]).toEqual({
      item: 'tea',
      price: 2.5,
      quantity: 2,
      total: 5,
      half: 2.5,
      'With Tax': 6,
    });
    expect(result.columns.slice(3)).toEqual(['total', 'half', 'With Tax']);
  });

  test('into writes to the given memory, with NaN under a null', () => {
    const buffer = new Float64Array(4).fill(9);
    const size = udf((item: string) => item.length);
    const result = sales.derive({ size }, {}, { into: { size: buffer } });
    expect([...buffer]).toEqual([3, 4, NaN, 9]);
    expect(result.column('size').toArray()).toEqual([3, 4, null]);
    for (const [frame, into] of [
      [result, { size: buffer }],
      [sales, { size: new Float64Array(2) }],
      [sales, { sise: buffer }],
      [sales, { size: new Float32Array(3) }],
      [sales, { size: buffer, revenue: buffer.subarray(1) }],
    ] as any) {
      thrown('INVALID_USAGE', () => frame.derive({ size, revenue }, {}, { into }));
    }
  });
});

describe('verbs', () => {
  test('filter keeps true, drops false and null, and wants a boolean', () => {
    const longer = udf((item: string, size: number) => item.length > size);
    expect(sales.filter(longer, { size: 3 }).toRows()).toEqual([{ item: 'cake', price: 4, quantity: 3 }]);
    expect(sales.filter(longer, { size: 9 }).numRows).toBe(0);
    thrown('TYPE_MISMATCH', () => sales.filter(revenue));
    thrown('TYPE_MISMATCH', () => sales.filter(udf((): any => 1)));
  });

  test('select, drop, rename and head', () => {
    expect(sales.select('quantity', 'item').columns).toEqual(['quantity', 'item']);
    expect(sales.drop(['item', 'price']).columns).toEqual(['quantity']);
    expect(sales.rename({ item: 'price', price: 'item' }).toRows()[0]).toEqual({
      price: 'tea',
      item: 2.5,
      quantity: 2,
    });
    expect([2, 0, -1, 9].map((count) => sales.head(count).numRows)).toEqual([2, 0, 2, 3]);
    expect(thrown('UNKNOWN_COLUMN', () => sales.select('prise' as any)).message).toContain(
      'Did you mean "price"?',
    );
    thrown('UNKNOWN_COLUMN', () => sales.drop('prise' as any));
    thrown('DUPLICATE_COLUMN', () => sales.rename({ item: 'price' }));
  });

  test('prints a table, with control codes escaped', () => {
    expect(inspect(DataFrame.from({ 名: ['a\u001b[2J', null], n: [0.1 + 0.2, 100] }))).toBe(
      ['名            n', '──────────  ───', 'a\\u001b[2J  0.3', 'null        100'].join('\n'),
    );
    expect(String(DataFrame.from({ n: new Float64Array(25) }))).toMatch(/\n\(20 of 25 rows, 1 column\)$/);
  });
});

test('a very long batch gives every row its own result, null and number', () => {
  const rows = 2_200_003;
  const data = Float64Array.from({ length: rows }, (_, i) => i);
  const nullBitmap = new Uint8Array(Math.ceil(rows / 8)).fill(0b1111_1101);
  const x = arrow.makeVector(arrow.makeData({ type: new arrow.Float64(), data, nullBitmap }));
  const frame = DataFrame.from(new arrow.Table({ x }));
  const doubled = frame
    .derive({ y: udf((x: number) => 2 * x) })
    .column('y')
    .toArray();
  expect(doubled).toHaveLength(rows);
  expect(doubled.findIndex((y, i) => y !== (i % 8 === 1 ? null : 2 * i))).toBe(-1);
  const late = udf((x: number) => (x === 2_200_002 ? BigInt(0.5) : 0n));
  expect(() => frame.derive({ late })).toThrow('row 2200002');
});
