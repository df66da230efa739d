import { Decimal, Dictionary, Int32, tableFromIPC, tableToIPC, Utf8, vectorFromArray } from 'apache-arrow';
import { DataFrame, udf } from 'autoudf';
import { describe, expect, test } from 'vitest';
import { thrown } from '../support/errors.js';
import { chunked, columnsOf, typesOf } from '../support/frames.js';
import pandas from './fixtures/pandas-cases.json' with { type: 'json' };

describe.each([100, 2])('agrees with pandas, in batches of %i', (size) => {
  const wide: any = chunked(DataFrame.from({ ...pandas.wide, q1: Int32Array.from(pandas.wide.q1) }), size);

  test.each(pandas.melt)('$options', ({ options, expected }) => {
    const long = wide.melt(options);
    expect(Object.entries(columnsOf(long))).toEqual(Object.entries(expected));
    expect(columnsOf(DataFrame.from(tableFromIPC(tableToIPC(long.toArrow(), 'file'))))).toEqual(expected);
  });
});

const words = (...values: string[]) => vectorFromArray(values, new Dictionary(new Utf8(), new Int32()));

test.each([
  [Int8Array.of(-1), Uint8Array.of(255), 'Int32', [-1, 255]],
  [Int32Array.of(-1), Uint32Array.of(2 ** 32 - 1), 'Float64', [-1, 2 ** 32 - 1]],
  [Int32Array.of(-1), [2n ** 60n], 'Int64', [-1n, 2n ** 60n]],
  [Int32Array.of(2 ** 24 + 1), Float32Array.of(0.5), 'Float64', [2 ** 24 + 1, 0.5]],
  [[2n ** 53n], [0.5], 'Float64', [2 ** 53, 0.5]],
  [words('a'), words('b'), 'Utf8', ['a', 'b']],
  [[null], ['b'], 'Utf8', [null, 'b']],
  [[[1]], [null], 'List<Float64>', [[1], null]],
])('widens without loss: case %#', (a, b, type, values) => {
  const long = DataFrame.from({ a, b }).melt();
  expect([typesOf(long)[1], columnsOf(long).value]).toEqual([type, values]);
});

test('whether integers fit together does not depend on the order of the columns', () => {
  const wide = DataFrame.from({ a: Int32Array.of(-1), b: Uint32Array.of(1), c: [2n ** 60n] });
  expect(columnsOf(wide.melt()).value).toEqual([-1n, 1n, 2n ** 60n]);
});

test.each([
  [[1], ['1']],
  [[true], [1]],
  [[2n ** 53n + 1n], [0.5]],
  [[0.5], [2n ** 53n + 1n]],
  [[-1n], BigUint64Array.of(2n ** 63n)],
  [[new Date(0)], [0]],
  [vectorFromArray([Uint32Array.of(1, 0, 0, 0)], new Decimal(2, 20)), [0.5]],
])('otherwise names the two columns: case %#', (first, second) => {
  const { message } = thrown('TYPE_MISMATCH', () => DataFrame.from({ first, second }).melt());
  expect(message).toContain('"first"');
  expect(message).toContain('"second"');
});

test('value columns of one type are not copied, and formulas run on the result', () => {
  const q1 = Float64Array.of(1, 2);
  const long = DataFrame.from({ id: ['a', 'b'], q1, q2: [3, 4] }).melt({ id: 'id' });
  expect(long.column('value').toArrow().data[0].values.buffer).toBe(q1.buffer);
  const label = udf((id: string, variable: string, value: number) => id + variable + value);
  expect(columnsOf(long.derive({ label })).label).toEqual(['aq11', 'bq12', 'aq23', 'bq24']);
  expect(long.head(0).select('id', 'value').melt({ id: 'id', valueName: 'v' }).numRows).toBe(0);
});

test('mistakes are refused', () => {
  const wide: any = DataFrame.from({ value: [1], q1: [2] });
  thrown('DUPLICATE_COLUMN', () => wide.melt({ id: 'value' }));
  thrown('DUPLICATE_COLUMN', () => wide.melt({ variableName: 'value' }));
  thrown('UNKNOWN_COLUMN', () => wide.melt({ values: ['q2'] }));
  thrown('INVALID_USAGE', () => wide.melt({ id_vars: ['value'] }));
});
