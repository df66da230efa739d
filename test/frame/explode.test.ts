import { Field, FixedSizeList, Int32, vectorFromArray } from 'apache-arrow';
import { DataFrame } from 'autoudf';
import { describe, expect, test } from 'vitest';
import { thrown } from '../support/errors.js';
import { chunked, columnsOf } from '../support/frames.js';
import pandas from './fixtures/pandas-cases.json' with { type: 'json' };

describe.each([100, 2, 1])('in batches of %i', (size) => {
  test.each(pandas.explode)('agrees with pandas on $given.items', ({ given, expected }) => {
    const long = chunked(DataFrame.from(given), size).explode('items');
    expect(Object.entries(columnsOf(long))).toEqual(Object.entries(expected));
  });

  test('a map gives key and value, in its place', () => {
    const stock = [
      new Map(Object.entries({ bolts: 4, nuts: null })),
      new Map(),
      null,
      new Map([['pins', 1]]),
    ];
    const long = chunked(DataFrame.from({ stock, id: [1, 2, 3, 4] }), size).explode('stock');
    expect(Object.entries(columnsOf(long))).toEqual([
      ['key', ['bolts', 'nuts', null, null, 'pins']],
      ['value', [4, null, null, null, 1]],
      ['id', [1, 1, 2, 3, 4]],
    ]);
  });

  test('a null list of fixed size is one row', () => {
    const pairs = vectorFromArray(
      [[1, 2], null, [3, 4]],
      new FixedSizeList(2, new Field('item', new Int32())),
    );
    expect(columnsOf(chunked(DataFrame.from({ pairs }), size).explode('pairs')).pairs).toEqual([
      1,
      2,
      null,
      3,
      4,
    ]);
  });
});

test('no rows give no rows', () => {
  expect(
    columnsOf(
      DataFrame.from({ items: [[1]] })
        .head(0)
        .explode('items'),
    ),
  ).toEqual({ items: [] });
});

test('mistakes are refused', () => {
  const frame: any = DataFrame.from({ value: ['[1, 2]'], stock: [new Map([['a', 1]])] });
  thrown('TYPE_MISMATCH', () => frame.explode('value'));
  thrown('DUPLICATE_COLUMN', () => frame.explode('stock'));
  thrown('UNKNOWN_COLUMN', () => frame.explode('stok'));
});
