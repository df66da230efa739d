import * as arrow from 'apache-arrow';
import { DataFrame, udf } from 'autoudf';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { countedRun, inKernel } from './counted-run.js';
import { SPECIAL_NUMBERS } from './random-formula.js';
import { stored } from './stored-columns.js';

const same = udf((x: number) => x);
const time = udf((x: Date) => x.getTime());
const sample = (low: bigint, high: bigint) => [
  low,
  high,
  0n,
  ...fc.sample(fc.bigInt(low, high), { seed: 1, numRuns: 300 }),
];
const SAFE = 2n ** 53n - 1n;
const MAX_TIME = 8_640_000_000_000_000n;

describe('numbers', () => {
  test.each([
    [new arrow.Int64(), 0, -SAFE, SAFE],
    [new arrow.Uint64(), 0, 0n, SAFE],
    [new arrow.Decimal(2, 9, 32), 2, -999_999_999n, 999_999_999n],
    [new arrow.Decimal(4, 18, 64), 4, -SAFE, SAFE],
    [new arrow.Decimal(2, 38, 128), 2, -SAFE, SAFE],
    [new arrow.Decimal(18, 38, 128), 18, -(10n ** 37n), 10n ** 37n],
    [new arrow.Decimal(3, 60, 256), 3, -(10n ** 50n), 10n ** 50n],
  ])('%s', (type, scale, low, high) => {
    const cells = [null, ...sample(low, high)];
    const values = cells.map((cell) => (cell === null ? null : Number(`${cell}e-${scale}`)));
    expect(inKernel(same, DataFrame.from({ x: stored(type, cells) }))).toEqual({ values, calls: 0 });
  });

  test('only the decimals with more digits than a double go to the function', () => {
    const cells = [1n, 2n ** 53n + 1n, 2n, 2n ** 64n + 5n, -(2n ** 96n), 2n ** 64n - 1n, null, 3n];
    const values = cells.map((cell) => (cell === null ? null : Number(`${cell}e-2`)));
    expect(inKernel(same, DataFrame.from({ x: stored(new arrow.Decimal(2, 38, 128), cells) }))).toEqual({
      values,
      calls: 4,
    });
  });

  test.each([
    [new arrow.Int64(), -(2n ** 53n) - 1n],
    [new arrow.Uint64(), 2n ** 64n - 1n],
  ])('an unsafe %s fails at its row, in any block', (type, unsafe) => {
    const x = new type.ArrayType(70_001).fill(7n);
    [x[69_998], x[69_999]] = [2n ** 53n, unsafe];
    const frame = DataFrame.from({ x });
    expect(() => frame.derive({ same })).toThrow(
      expect.objectContaining({ code: 'UNSAFE_INTEGER', row: 69_999 }),
    );
    const { values, calls } = inKernel(same, frame);
    expect([values.slice(-4), calls]).toEqual([[7, 2 ** 53, null, 7], 1]);
  });

  test('a -0 in a union with 0 keeps its sign', () => {
    const inverse = udf((x: 0 | 1) => 1 / (x * 0));
    expect(inKernel(inverse, DataFrame.from({ x: [-0, 0] }))).toEqual({
      values: [-Infinity, Infinity],
      calls: 0,
    });
  });

  test('% is exact, and leaves only extreme operands to the function', () => {
    const remainder = udf((a: number, b: number) => a % b);
    const amount = fc.integer().map((n) => n / 100);
    const step = fc.oneof(fc.constantFrom(0.05, 0.1, 1, -7, 1 / 3, 0, NaN), amount);
    const nearMultiple = fc.tuple(fc.integer(), step).map(([n, b]) => [n * b, b]);
    const ordinary = fc.sample(fc.oneof(fc.tuple(amount, step), nearMultiple), { seed: 1, numRuns: 3000 });
    const any = fc.oneof(fc.double(), fc.constantFrom(...SPECIAL_NUMBERS), fc.maxSafeInteger(), step);
    const calls = [ordinary, fc.sample(fc.tuple(any, any), { seed: 1, numRuns: 3000 })].map((pairs) => {
      const run = inKernel(remainder, DataFrame.from(pairs.map(([a, b]) => ({ a, b }))));
      expect(run.values).toEqual(pairs.map(([a, b]) => a % b));
      return run.calls;
    });
    expect(calls[0]).toBe(0);
    expect(calls[1]).toBeLessThan(1500);
  });
});

describe('times', () => {
  const floor = (n: bigint, d: bigint) => (n - (((n % d) + d) % d)) / d;
  test.each([
    [new arrow.DateDay(), 100_000_000n, (n) => n * 86_400_000n],
    [new arrow.DateMillisecond(), MAX_TIME, (n) => n],
    [new arrow.TimestampSecond(), MAX_TIME / 1000n, (n) => n * 1000n],
    [new arrow.TimestampMillisecond(), MAX_TIME, (n) => n],
    [new arrow.TimestampMicrosecond(), MAX_TIME * 1000n, (n) => floor(n, 1000n)],
    [new arrow.TimestampNanosecond(), 2n ** 63n - 1n, (n) => floor(n, 1_000_000n)],
  ])('%s', (type, limit, toMilliseconds) => {
    const cells = [-1n, limit - 1n, ...sample(-limit, limit)];
    const values = [null, ...cells.map((cell) => Number(toMilliseconds(cell)))];
    expect(inKernel(time, DataFrame.from({ x: stored(type, [null, ...cells]) }))).toEqual({
      values,
      calls: 0,
    });
    if (limit === 2n ** 63n - 1n) return;
    const { failure } = inKernel(time, DataFrame.from({ x: stored(type, [0n, -limit - 1n]) }));
    expect(failure).toMatch(/row 1\n.*outside the range of a Date/);
  });

  test('a Date as an argument', () => {
    const late = udf((x: Date, limit: Date) => x > limit);
    const frame = DataFrame.from({ x: [new Date(1), new Date(3)] });
    expect(inKernel(late, frame, { limit: new Date(2) })).toEqual({ values: [false, true], calls: 0 });
    const limit = Object.assign(new Date(2), { valueOf: () => 0 });
    expect(inKernel(late, frame, { limit })).toEqual({ values: [true, true], calls: 2 });
  });

  test('getTime of a null throws where it is reached, even if its result is not used', () => {
    const unused = udf((x: Date | null, skip: boolean) => {
      if (skip) return 0;
      x!.getTime();
      return 1;
    });
    const run = inKernel(
      unused,
      DataFrame.from({ x: [new Date(1), null, null], skip: [false, true, false] }),
    );
    expect(run).toEqual({ values: [1, 0, null], calls: 1, failure: expect.stringContaining('TypeError') });
  });
});

describe.each([
  new arrow.Utf8(),
  new arrow.LargeUtf8(),
  new arrow.Utf8View(),
  new arrow.Dictionary(new arrow.Utf8(), new arrow.Int16()),
])('text as %s', (type) => {
  const frameOf = (cells) => DataFrame.from({ x: arrow.vectorFromArray(cells, type) });

  test('equals only itself, at every length', () => {
    const is = udf((x: string, wanted: string) => x === wanted);
    const texts = [0, 1, 11, 12, 15, 16, 40].flatMap((n) =>
      ['', 'b', '\0', 'é', '\ufffd'].map((end) => 'a'.repeat(n) + end),
    );
    const cells = [...texts, null, 'a'.repeat(300_000), ...texts];
    const frame = frameOf(cells);
    for (const wanted of [...texts, '\ud800', 'a'.repeat(300_000)])
      expect(inKernel(is, frame, { wanted })).toEqual({
        values: cells.map((x) => (x === null ? null : x === wanted)),
        calls: 0,
      });
  });

  test('over many blocks', () => {
    const isAir = udf((x: string) => ['AIR', 'DELIVER IN PERSON'].includes(x));
    const cells = Array.from(
      { length: 9001 },
      (_, i) => ['AIR', 'SHIP', 'DELIVER IN PERSON'][((i * i) % 7) % 3],
    );
    expect(inKernel(isAir, frameOf(cells))).toEqual({ values: cells.map((x) => x !== 'SHIP'), calls: 0 });
  });

  test('a value outside a literal union is refused', () => {
    const isGold = udf((x: 'gold' | 'silver') => x === 'gold');
    const frame = frameOf(['gold', 'bronze', null, 'silver']);
    expect(inKernel(isGold, frame)).toMatchObject({
      values: [true, null, null, false],
      failure: countedRun('interpreter', isGold, frame).failure!,
    });
    expect(inKernel(isGold, frameOf(['gold', null]))).toEqual({ values: [true, null], calls: 0 });
  });

  test('a key that every object inherits goes to the function', () => {
    const RATES: Record<string, number> = { a: 1 };
    const known = udf((x: string) => RATES[x] !== undefined);
    expect(inKernel(known, frameOf(['a', 'constructor', 'b', '__proto__']))).toEqual({
      values: [true, true, false, true],
      calls: 2,
    });
  });

  test.each(['ab', 'a'.repeat(30)])(
    'bytes that are not UTF-8 fail, though nothing looks at them: %s',
    (cell) => {
      const x = arrow.vectorFromArray(['fine', `${cell}!`], type);
      const data = (x.data[0].dictionary ?? x).data[0];
      for (const bytes of [data.values, ...data.variadicBuffers])
        bytes.set(bytes.map((byte) => (byte === 33 ? 0xff : byte)));
      const ignores = udf((x: string) => x !== null);
      expect(inKernel(ignores, DataFrame.from({ x }))).toMatchObject({
        values: [true, null],
        failure: expect.stringContaining('not UTF-8'),
      });
    },
  );
});

test('an enum of more members than the hash table keeps apart', () => {
  const members = Array.from({ length: 300 }, (_, i) => `code ${i}`);
  const record = {
    autoudf: 1,
    params: [{ name: 'x', type: { kind: 'string', values: members } }],
    returns: { kind: 'boolean' },
    body: {
      nodes: [
        ['param', 0],
        ['string', 'code 299'],
        ['===', 0, 1],
      ],
    },
  };
  const isLast = udf((x) => x === 'code 299', undefined, record);
  const run = inKernel(isLast, DataFrame.from({ x: [...members, 'code 300'] }));
  expect(run).toMatchObject({ values: [...Array(299).fill(false), true, null], calls: 0 });
});
