import * as arrow from 'apache-arrow';
import { DataFrame, Decimal, udf } from 'autoudf';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { collectFormulas } from '../../src/bind/formulas.js';
import { onPath, PATHS } from '../support/paths.js';
import { countedRun, inKernel, modelInKernel } from './counted-run.js';
import { stored } from './stored-columns.js';

describe('text', () => {
  const LABELS = ['', 'é', 'eight ch', 'nine char', 'a label of more than sixteen bytes'];

  test('takes turns with the rows that are left to the function, over many blocks', () => {
    const label = udf((n: number) => {
      if (n === 6) throw new Error('six');
      return LABELS[n];
    });
    const n = Array.from({ length: 150_001 }, (_, i) =>
      i % 50_000 === 9 ? 6 : i % 1001 === 0 ? null : ((i * i) % 11) % 6,
    );
    const { values, calls } = inKernel(label, DataFrame.from({ n }));
    expect([values.every((value, i) => value === (LABELS[n[i]!] ?? null)), calls]).toEqual([true, 3]);
  });

  const size = udf((n: number) => (n > 25 ? 'bulk' : n > 0 ? 'small' : 'none'));

  test('passes to the next formula as a code', () => {
    const fee = udf((size: 'bulk' | 'small' | 'none', fees: Record<string, number>) => fees[size]);
    expect(
      modelInKernel({ size, fee }, DataFrame.from({ n: [30, 1, null, 0] }), { fees: { bulk: 1, small: 2 } }),
    ).toEqual({
      values: { size: ['bulk', 'small', null, 'none'], fee: [1, 2, null, null] },
      calls: { size: 0, fee: 0 },
    });
  });

  test.each(PATHS)("is checked against its reader's union on the path %s", (path) => {
    const isBulk = udf((size: 'bulk' | 'small') => size === 'bulk');
    expect(() => onPath(path, DataFrame.from({ n: [30, 0] }), collectFormulas({ size, isBulk }))).toThrow(
      expect.objectContaining({ code: 'TYPE_MISMATCH', row: 1, column: 'size' }),
    );
  });

  test('with half a character fails as on the loop, and only while it is there', () => {
    const label = udf((n: number, text: string) => (n > 0 ? text : 'none'));
    const frame = DataFrame.from({ n: [0, 1] });
    expect(inKernel(label, frame, { text: '\ud800' })).toEqual(
      countedRun('loop', label, frame, { text: '\ud800' }),
    );
    expect(inKernel(label, frame, { text: 'whole' })).toEqual({ values: ['none', 'whole'], calls: 0 });
  });
});

test('the fields of an object are columns, of any type that a kernel gives', () => {
  const FIXED = { fee: 0, size: 'none', isLarge: false, exact: Decimal(0), due: new Date(0) };
  const split = udf(
    (price: number) => {
      if (price <= 0) return price < 0 ? null : FIXED;
      const fee = price / 10;
      return {
        fee,
        size: price > 20 ? 'large' : undefined,
        isLarge: price > 20,
        exact: Decimal(price).div(4),
        due: new Date(price),
      };
    },
    { unnest: true },
  );
  const total = udf((price: number, fee: number) => price + fee);
  expect(modelInKernel({ split, total }, DataFrame.from({ price: [25, 10, -1, 0, null] }))).toEqual({
    values: {
      fee: [2.5, 1, null, 0, null],
      size: ['large', null, null, 'none', null],
      isLarge: [true, false, null, false, null],
      exact: [Decimal('6.25'), Decimal('2.5'), null, Decimal(0), null],
      due: [new Date(25), new Date(10), null, new Date(0), null],
      total: [27.5, 11, null, 0, null],
    },
    calls: { split: 0, total: 0 },
  });
});

test.each([
  ['int32', [7, -0, -(2 ** 31) + 1, 2 ** 31, 0.5, NaN, null], 3],
  ['int64', [7, -(2 ** 53) + 1, 2 ** 53, 0.5, null], 2],
] as const)('a result that %s cannot hold fails as on the loop', (returns, x, calls) => {
  const same = udf((x: number) => x, { returns });
  const frame = DataFrame.from({ x: [...x] });
  expect(inKernel(same, frame)).toEqual({ ...countedRun('interpreter', same, frame), calls });
});

describe('dates', () => {
  const LAST_DAY = 100_000_000;
  const around = (day: number) => Array.from({ length: 1500 }, (_, i) => day + i - 750);
  const days = [
    LAST_DAY,
    -LAST_DAY,
    ...[0, 11_016, -25_508, -719_469].flatMap(around),
    ...fc.sample(fc.integer({ min: -LAST_DAY, max: LAST_DAY }), { seed: 1, numRuns: 3000 }),
  ];
  const frame = DataFrame.from({ day: stored(new arrow.DateDay(), days.map(BigInt)) });
  const dates = days.map((day) => new Date(day * 86_400_000));

  test.each([
    udf((day: Date) => day.getUTCFullYear()),
    udf((day: Date) => day.getUTCMonth()),
    udf((day: Date) => day.getUTCDate()),
    udf((day: Date) => day.getUTCDay()),
  ])("part %# is Date's own over the whole range", (part) => {
    expect(inKernel(part, frame)).toEqual({ values: dates.map((date) => part(date)), calls: 0 });
  });

  test.each(['date', 'timestamp'] as const)('the end of the next month, as a %s', (returns) => {
    const due = udf((day: Date) => new Date(Date.UTC(day.getUTCFullYear(), day.getUTCMonth() + 2, 0)), {
      returns,
    });
    const ordinary = dates.filter((date) => Math.abs(date.getUTCFullYear()) < 100_000);
    expect(inKernel(due, DataFrame.from({ day: ordinary }))).toEqual({
      values: ordinary.map((date) => due(date)),
      calls: 0,
    });
  });

  test('an invalid Date, and a time of day in a column of dates, fail as on the loop', () => {
    const made = udf((time: number) => new Date(time), { returns: 'date' });
    const times = DataFrame.from({ time: [86_400_000, -0.5, 1, NaN, 9e15] });
    expect(inKernel(made, times)).toEqual({ ...countedRun('interpreter', made, times), calls: 3 });
  });
});
