import * as arrow from 'apache-arrow';
import { apply, col, DataFrame, udf } from 'autoudf';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { collectFormulas } from '../../src/bind/formulas.js';
import { AS_STORED, valueReader } from '../../src/columns/read-cells.js';
import { repeatedTextReader } from '../../src/columns/repeated-text.js';
import { thrown } from '../support/errors.js';
import { columnsOf } from '../support/frames.js';
import { onPath, PATHS } from '../support/paths.js';

const text = (cells) => arrow.vectorFromArray(cells, new arrow.Utf8());
const LAST_TIME = 8_640_000_000_000_000n;

test('repeated text is decoded once, and two texts of one hash are told apart', () => {
  const sameHash = ['eoarbr', '37917p'];
  const cells = ['skipped', 'é', '', 'é', '\0', 'é', ...sameHash];
  const [data] = text(cells).slice(1).data;
  const decoder = valueReader(data, AS_STORED);
  const get = vi.spyOn(decoder, 'get');
  const reader = repeatedTextReader(data, decoder);
  expect(cells.slice(1).map((_, i) => reader.get(i))).toEqual(cells.slice(1));
  expect(get.mock.calls.flat()).toEqual([0, 1, 3, 5, 6]);
});

test.each(PATHS)('%s: a cell outside a literal union fails for each formula that reads it', (path) => {
  const formulas = collectFormulas({
    size: udf((tier: 'gold' | 'silver') => tier.length),
    upper: udf((tier: 'gold' | 'silver') => tier.toUpperCase()),
    given: udf((tier: string) => tier),
  });
  const tier = ['gold', 'tin', 'silver', null, 'tin', 'gold'];
  const options = { onError: 'null', onWarning() {} };
  expect(columnsOf(onPath(path, DataFrame.from({ tier: text(tier) }), formulas, {}, options))).toEqual({
    tier,
    size: [4, null, 6, null, null, 4],
    upper: ['GOLD', null, 'SILVER', null, null, 'GOLD'],
    given: tier,
  });
});

test('pure formulas share one Date a row, and any other gets its own', () => {
  const formulas = collectFormulas({
    before: udf((day: Date) => day.toISOString()),
    moved: udf((day: Date) => (day.setTime(5), day.toISOString())),
    after: udf((day: Date) => day.toISOString()),
    twice: udf((day: Date, other: Date) => (day === other ? 'one' : 'two').trim()),
  });
  const frame = DataFrame.from({ day: [new Date(0), new Date(1)] });
  const spy = vi.spyOn(Date.prototype, 'toISOString');
  const result = onPath('loop', frame, formulas, { other: col('day') });
  const dates = new Set(spy.mock.contexts);
  spy.mockRestore();
  const { before, after, twice } = columnsOf(result);
  const days = ['1970-01-01T00:00:00.000Z', '1970-01-01T00:00:00.001Z'];
  expect([before, after, twice, dates.size]).toEqual([days, days, ['two', 'two'], 4]);
});

test.each([
  [new arrow.TimestampSecond(), 1n],
  [new arrow.TimestampMillisecond(), 1_000n],
  [new arrow.TimestampMicrosecond(), 1_000_000n],
  [new arrow.TimestampNanosecond(), 1_000_000_000n],
])('any cell of %s is the Date that bigint arithmetic gives, or out of range', (type, perSecond) => {
  const last = (LAST_TIME * perSecond) / 1000n;
  const edges = [last, -last, 2n ** 32n, -(2n ** 32n), 0n].flatMap((edge) => [edge - 1n, edge, edge + 1n]);
  const wide = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
  const cell = fc.tuple(wide, fc.bigInt(0n, 62n)).map(([ticks, shift]) => ticks >> shift);
  const property = fc.property(cell, (ticks) => {
    const read = () => valueReader(arrow.makeData({ type, data: BigInt64Array.of(ticks) }), AS_STORED).get(0);
    const below = (((ticks * 1000n) % perSecond) + perSecond) % perSecond;
    const time = (ticks * 1000n - below) / perSecond;
    if (time > LAST_TIME || time < -LAST_TIME) expect(read).toThrow('outside the range of a Date');
    else expect(read()).toEqual(new Date(Number(time)));
  });
  fc.assert(property, { seed: 1, numRuns: 500, examples: edges.map((edge) => [BigInt.asIntN(64, edge)]) });
});

test('numbers and Dates are stored in 64 bits as their bigints, in a list that grows too', () => {
  const x = [0, -0, 1, -1, 2 ** 31, -(2 ** 31) - 1, 2 ** 32, -(2 ** 32), 8.64e15, -8.64e15, 8.64e15 - 1];
  const stored = (fn) => DataFrame.from({ x }).derive({ fn }).toArrow().getChild('fn').data[0];
  const bigints = x.map(BigInt);
  expect([...stored(udf((x: number) => x, { returns: 'int64' })).values]).toEqual(bigints);
  expect([...stored(udf((x: number) => new Date(x))).values]).toEqual(bigints);
  const lists = stored(udf((x: number) => Array.from({ length: 20 }, () => new Date(x))));
  expect([...lists.children[0].values]).toEqual(bigints.flatMap((each) => Array(20).fill(each)));
  const asDay = udf((x: number) => new Date(x), { returns: 'date' });
  thrown('RESULT_MISMATCH', () => apply(asDay, { x: [8.64e15 - 1] }));
});
