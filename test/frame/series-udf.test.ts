import { Dictionary, Int32, TimeSecond, Utf8, vectorFromArray } from 'apache-arrow';
import { apply, cols, DataFrame, Series, udf } from 'autoudf';
import { describe, expect, test } from 'vitest';
import { thrown } from '../support/errors.js';
import { chunked, columnsOf, typesOf } from '../support/frames.js';
import pandas from './fixtures/pandas-cases.json' with { type: 'json' };

const zScore = udf.series((x: Series<number>) => x.sub(x.mean()).div(x.std()));

describe.each([100, 3, 1])('in batches of %i', (size) => {
  const sales = chunked(
    DataFrame.from({ price: [1, 2, null, 5], quantity: Int32Array.of(2, 4, 1, 2) }),
    size,
  );

  test('a Series UDF sees the whole column', () => {
    const scores = apply(zScore, chunked(DataFrame.from({ x: pandas.x }), size)).toArray();
    expect(scores).toEqual(pandas.zScore.map((z) => (z === null ? null : expect.closeTo(z, 12))));
  });

  test('row and Series formulas feed each other, in any order', () => {
    const result = sales.derive(
      {
        label: udf((share: number) => `${share * 100}%`),
        share: udf.series((revenue: Series<number>) => revenue.div(revenue.sum())),
        running: udf.series((revenue: Series<number>, start = 0) => revenue.cumSum().add(start)),
        revenue: udf((price: number, quantity: number) => price * quantity),
        previous: udf.series((label: Series<string>) => label.shift()),
      },
      { start: 100 },
    );
    expect(columnsOf(result)).toMatchObject({
      label: ['10%', '40%', null, '50%'],
      running: [102, 110, null, 120],
      previous: [null, '10%', '40%', null],
    });
  });

  test('it may return an array, a typed array or one value', () => {
    const result = sales.derive({
      array: udf.series((price: Series<number>) => price.toArray().reverse()),
      typed: udf.series((price: Series<number>) => Uint8Array.from(price, (_, i) => i)),
      one: udf.series((price: Series<number>) => price.max()),
      text: udf.series((price: Series<number>) => `n=${price.count()}`),
      lists: udf.series((price: Series<number>) => price.toArray().map((value) => [value])),
    });
    expect(columnsOf(result)).toMatchObject({
      array: [5, null, 2, 1],
      typed: [0, 1, 2, 3],
      one: [5, 5, 5, 5],
      text: ['n=3', 'n=3', 'n=3', 'n=3'],
      lists: [[1], [2], [null], [5]],
    });
  });

  test('the type of its column does not depend on the batches', () => {
    const ranks = udf.series((): any => Series.from(Int32Array.of(1, 2, 3, 4)));
    const narrow = udf.series((quantity: Series<number>) => quantity, { returns: new Int32() });
    expect(typesOf(sales.derive({ ranks, narrow })).slice(2)).toEqual(['Float64', 'Int32']);
  });

  test('cols() gives an array of Series', () => {
    const total = udf.series((parts: Series<number>[]) => parts.reduce((a, b) => a.add(b)));
    expect(apply(total, sales, { parts: cols('price', 'quantity') }).toArray()).toEqual([3, 6, null, 7]);
  });
});

test('apply takes a record of Series, and a class may hold Series methods', () => {
  class Stats {
    floor = 2;
    @udf.series above(x: Series<number>) {
      return x.gt(this.floor);
    }
  }
  const x = Series.from([1, 2, 3]);
  expect(apply(zScore, { x }).toArray()).toEqual([-1, 0, 1]);
  expect(columnsOf(DataFrame.from({ x }).derive(new Stats())).above).toEqual([false, false, true]);
  thrown('LENGTH_MISMATCH', () => apply(zScore, { x, y: Series.from([1]) }));
});

test('an array that the function fills again does not change an earlier result', () => {
  const buffer = new Float64Array(1);
  const reuse = udf.series((x: Series<number>) => buffer.fill(x.sum()));
  const results = [apply(reuse, { x: [1] }), apply(reuse, { x: [2] })];
  expect(results.map((each) => each.get(0))).toEqual([1, 2]);
});

test('columns arrive as declared', () => {
  const asNumber = udf.series((x: Series<number>) => typeof x.sum());
  const asBigint = udf.series((x: Series<bigint>) => String(x.sum()));
  const tier = udf.series((x: Series<'gold'>) => x);
  expect(apply(asNumber, { x: [1n] }).get(0)).toBe('number');
  expect(apply(asBigint, { x: Int8Array.of(1, 2) }).get(0)).toBe('3');
  expect(apply(asBigint, { x: BigUint64Array.of(2n ** 63n) }).get(0)).toBe('9223372036854775808');
  thrown('UNSAFE_INTEGER', () => apply(asNumber, { x: [2n ** 60n] }));
  thrown('TYPE_MISMATCH', () => apply(asNumber, { x: ['1'] }));
  const x = vectorFromArray(['gold', 'tin'], new Dictionary(new Utf8(), new Int32()));
  thrown('TYPE_MISMATCH', () => apply(tier, { x }));
});

test('no rows give no rows', () => {
  expect(typesOf(DataFrame.from({ x: new Float64Array() }).derive({ zScore }))).toEqual([
    'Float64',
    'Float64',
  ]);
});

test('faults name the formula', () => {
  const data = { x: [1, 2, 3] };
  const short = udf.series((x: Series<number>) => x.toArray().slice(1));
  expect(thrown('LENGTH_MISMATCH', () => apply(short, data)).message).toMatch(/short.*2 values for 3 rows/);
  const broken = udf.series((x: Series<number>) => x.get(9));
  expect(thrown('UDF_THREW', () => apply(broken, data))).toMatchObject({ formula: 'broken', row: undefined });
  const mixed = udf.series((): any => [1, 'two', 3]);
  expect(thrown('RESULT_MISMATCH', () => apply(mixed, data))).toMatchObject({ row: 1 });
  const times = udf.series((): any => Series.from(vectorFromArray([1, 2, 3], new TimeSecond())));
  thrown('RESULT_MISMATCH', () => apply(times, data));
});
