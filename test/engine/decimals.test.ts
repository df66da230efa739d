import * as arrow from 'apache-arrow';
import { DataFrame, Decimal, explain, udf } from 'autoudf';
import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { formulaOf } from '../../src/bind/formulas.js';
import { onPath } from '../support/paths.js';
import { countedRun, counting } from './counted-run.js';
import { stored } from './stored-columns.js';

/** From Python's decimal, by write_decimal_cases.py. */
const CASES: any = { ordinary: {}, edges: {} };
for (const line of readFileSync(new URL('decimal-cases.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')) {
  const [set, name, cells] = JSON.parse(line);
  CASES[set][name] = cells;
}

const VAT: Record<string, string> = { DE: '0.19', FR: '0.20', CH: '8.1e-2' };
const DUTIES = new Map([
  ['DE', Decimal('1.005')],
  ['CH', new Decimal(3).add(4)],
]);
const CAP = Decimal('99.995');
const CENTS = 2;
const toCents = (amount: Decimal) => amount.round(CENTS);
const withFee = udf((price: Decimal, share = Decimal('0.21'), fee = 0.5) => price.times(share).plus(fee));

const FORMULAS = {
  same: udf((rate: Decimal) => rate),
  charge: udf((price: Decimal, rate: Decimal, count: Decimal) =>
    price.times(Decimal(1).minus(rate)).times(count),
  ),
  aliases: udf((price: Decimal, rate: Decimal) =>
    price.neg().add(rate).abs().mul(-1.5).sub(new Decimal('1e2')),
  ),
  down: udf((price: Decimal, rate: Decimal) => price.times(rate).round(2, Decimal.roundDown)),
  halfUp: udf((price: Decimal, rate: Decimal) => toCents(price.times(rate)), { returns: 'decimal(12,2)' }),
  halfEven: udf((price: Decimal) => price.round(1, Decimal.roundHalfEven), { returns: 'decimal(38,1)' }),
  up: udf((price: Decimal, rate: Decimal) => price.times(rate).round(3, Decimal.roundUp)),
  whole: udf((price: Decimal) => price.round(), { returns: 'decimal(38,0)' }),
  hundreds: udf((price: Decimal) => price.round(-2, 2)),
  fewerPlaces: udf((price: Decimal) => price.times('0.25').times(4), { returns: 'decimal(7,2)' }),
  manyPlaces: udf((price: Decimal) => price, { returns: 'decimal(38,28)' }),
  order: udf((price: Decimal, rate: Decimal) => price.cmp(rate)),
  tests: udf(
    (price: Decimal, rate: Decimal, count: Decimal) =>
      +price.eq(rate) + 2 * +price.gt(rate) + 4 * +price.gte(0) + 8 * +price.lt('5') + 16 * +price.lte(count),
  ),
  byWeight: udf((price: Decimal, weight: number, count: number) => price.times(weight).plus(count)),
  floatColumn: udf((weight: Decimal, price: Decimal) => weight.plus(price)),
  vat: udf((price: Decimal, country: string) => toCents(price.times(VAT[country]))),
  duty: udf((price: Decimal, country: string) => price.plus(DUTIES.get(country) ?? 0)),
  capped: udf((price: Decimal) => (price.lt(0) ? null : price.gt(CAP) ? CAP : price)),
  net: udf((price: Decimal) => price.div('1.21').round(2), { returns: 'decimal(12,2)' }),
  perUnit: udf((price: Decimal, count: Decimal) => price.div(count).round(1, Decimal.roundHalfEven)),
  percent: udf((price: Decimal, count: Decimal) => price.times(count).div(100)),
  ratio: udf((price: Decimal, rate: Decimal) => price.div(rate)),
  monthly: udf((price: Decimal, count: Decimal) => price.div(13).times(7).plus(count).round(2)),
  byDefault: withFee,
  byArgument: withFee,
};
const ARGS = { byArgument: { share: '-0.0725', fee: 1.125 } };

const decimals = (cells, scale, precision = 38, bits = 128) =>
  stored(
    new arrow.Decimal(scale, precision, bits),
    cells.map((cell) => (cell === null ? null : BigInt(Decimal(cell).times(`1e${scale}`).toFixed()))),
  );
const texts = (values) => values.map((value) => (value instanceof Decimal ? value.toFixed() : value));

function run(path, fn, frame, args?) {
  const { values, ...rest } = countedRun(path, fn, frame, args);
  return { values: texts(values), ...rest };
}

describe.each(['ordinary', 'edges'])('%s amounts', (set) => {
  const cases = CASES[set];
  const frame = DataFrame.from({
    price: decimals(cases.price, 2),
    rate: decimals(cases.rate, 18),
    count: BigInt64Array.from(cases.count, BigInt),
    weight: Float64Array.from(cases.weight, Number),
    country: cases.country,
  });

  test.each(Object.keys(FORMULAS))("%s is Python's, in the kernel and in big.js", (name) => {
    const [kernel, loop] = ['simd', 'loop'].map((path) => run(path, FORMULAS[name], frame, ARGS[name]));
    expect(loop.values).toEqual(cases[name]);
    expect(kernel.values).toEqual(cases[name]);
    expect(kernel.failure).toBe(loop.failure);
    const failures = name === 'capped' ? 0 : cases[name].filter((value) => value === null).length;
    if (set === 'ordinary') expect(kernel.calls).toBe(failures);
    else expect(kernel.calls).toBeLessThan(loop.calls);
  });
});

describe('a quotient gives what big.js does, on and beside each edge', () => {
  const cents = fc.oneof(
    fc.integer({ min: -60, max: 60 }),
    fc.integer({ min: -1e9, max: 1e9 }),
    fc.maxSafeInteger(),
  );
  const rows = fc
    .sample(fc.tuple(cents, cents), { seed: 3, numRuns: 1500 })
    .map((pair) => pair.map((n) => `${n}e-2`));
  const frame = DataFrame.from({
    a: decimals(
      rows.map(([a]) => a),
      2,
    ),
    b: decimals(
      rows.map(([, b]) => b),
      2,
    ),
  });
  const rounding = [0, 1, 2, 3].flatMap((mode) => [
    udf((a: Decimal, b: Decimal) => a.div(b).round(1, mode as 0)),
    udf((a: Decimal) =>
      a
        .div(3)
        .times(3)
        .round(1, mode as 0),
    ),
    udf((a: Decimal, b: Decimal) =>
      a
        .div(6)
        .minus(b.div(-12))
        .abs()
        .round(2, mode as 0),
    ),
  ]);

  test.each([
    ...rounding,
    udf((a: Decimal, b: Decimal) => a.div(b)),
    udf((a: Decimal, b: Decimal) => (b.eq(0) ? a : a.div(b).neg())),
    udf((a: Decimal, b: Decimal) => a.div(b).round(12)),
    udf((a: Decimal, b: Decimal) => a.div(7).div(b).round(-1)),
    udf((a: Decimal, b: Decimal) => a.div(b).times(b).cmp(a.round(1))),
    udf((a: Decimal) => a.div('0.008').plus(1)),
  ])('%#', (fn) => {
    const [kernel, loop] = ['simd', 'loop'].map((path) => run(path, fn, frame));
    expect(kernel.values).toEqual(loop.values);
    expect(kernel.calls).toBeLessThan(0.85 * rows.length);
  });
});

const doubled = udf((x: Decimal) => x.times(2));

test('a division that the function guards leaves it no row', () => {
  const perUnit = udf((x: Decimal, units: Decimal) => (units.eq(0) ? x : x.div(units).round(2)));
  expect(run('simd', perUnit, DataFrame.from({ x: [1, 2], units: [0, 3] }))).toEqual({
    values: ['1', '0.67'],
    calls: 0,
  });
});

test.each([
  ['decimal32', decimals(['1.5', null, '-20'], 4, 9, 32)],
  ['decimal64', decimals(['1.5', null, '-20'], 10, 18, 64)],
  ['decimal128', decimals(['1.5', null, '-20'], 35)],
  ['decimal256', decimals(['1.5', null, '-20'], 38, 76, 256)],
  ['float32', arrow.vectorFromArray([1.5, null, -20], new arrow.Float32())],
  ['text', arrow.vectorFromArray(['1.50', null, '-2e1'], new arrow.Utf8())],
  ['a dictionary', arrow.vectorFromArray(['1.50', null, '-2e1'])],
])('a kernel reads Decimals from %s', (_, x) => {
  expect(run('simd', doubled, DataFrame.from({ x }))).toEqual({ values: ['3', null, '-40'], calls: 0 });
});

test('only the rows that pass 2^53 go to the function', () => {
  const x = BigInt64Array.of(2n ** 52n - 1n, 2n ** 52n, 1n - 2n ** 52n, -(2n ** 63n));
  const values = [...x].map((cell) => String(2n * cell));
  expect(run('simd', doubled, DataFrame.from({ x }))).toEqual({ values, calls: 2 });
});

test.each([0, 1, 7, 10, 17, 18])(
  'any 15 digits pass through %i zeros and back, and a near miss does not',
  (zeros) => {
    const units = [
      0n,
      1n,
      -1n,
      ...fc.sample(fc.bigInt(-(10n ** 15n) + 1n, 10n ** 15n - 1n), { seed: zeros, numRuns: 300 }),
    ];
    const whole = units.map((n) => n * 10n ** BigInt(zeros));
    const misses = [2n ** 64n, -(2n ** 96n), 2n ** 126n].map((offset) => 10n ** 18n + offset);
    const x = stored(new arrow.Decimal(18, 38, 128), [...whole, ...misses]);
    const values = [...whole, ...misses].map((cell) => Decimal(`${cell}e-18`).neg().plus(0).toFixed());
    const negated = udf((x: Decimal) => x.neg());
    expect(run('simd', negated, DataFrame.from({ x }))).toEqual({ values, calls: misses.length });
  },
);

test('a cell with more places than the sample showed goes to the function, in any block', () => {
  const x = new arrow.Decimal(18, 38, 128);
  const cells = new BigInt64Array(2 * 40_001).map((_, i) => (i % 2 ? 0n : 15n * 10n ** 17n));
  cells[2 * 39_999] += 10n ** 15n;
  const column = arrow.makeVector(
    arrow.makeData({ type: x, length: 40_001, data: new Uint32Array(cells.buffer) }),
  );
  const { counted, calls } = counting([formulaOf(doubled, 'out')]);
  const out = onPath('simd', DataFrame.from({ x: column }), counted).column('out');
  expect([texts(out.toArray().slice(-3)), calls.out]).toEqual([['3', '3.002', '3'], 1]);
});

test('a null reaches a parameter that takes it', () => {
  const frame = DataFrame.from({ x: decimals(['1.5', null], 2) });
  const orOne = udf((x: Decimal | null) => x?.neg() ?? Decimal(1));
  expect(run('simd', orOne, frame)).toEqual({ values: ['-1.5', '1'], calls: 0 });
  const careless = udf((x: Decimal | null) => Decimal(1).plus(x!));
  expect(run('simd', careless, frame)).toEqual({ ...run('loop', careless, frame), calls: 1 });
});

test('formulas that feed each other all run in kernels, and explain says so', () => {
  const formulas = {
    half: udf((count: number) => count / 8),
    net: udf((price: Decimal, half: number) => price.times(half)),
    gross: udf((net: Decimal) => net.times('1.21')),
  };
  const frame = DataFrame.from({ price: decimals(Array(600).fill('2028.5'), 2), count: Array(600).fill(4) });
  const { counted, calls } = counting(Object.entries(formulas).map(([name, fn]) => formulaOf(fn, name)));
  expect(new Set(texts(onPath(undefined, frame, counted).column('gross').toArray()))).toEqual(
    new Set(['1227.2425']),
  );
  expect(calls).toEqual({ half: 0, net: 0, gross: 0 });
  expect(explain(formulas, frame).formulas.map(({ path }) => path)).toEqual(['simd', 'simd', 'simd']);
});

const BY_PRICE: Record<string, number> = { '1.5': 1 };

test.each([
  udf((x: Decimal) => x.div(0)),
  udf((x: Decimal) => x.div(3).plus(1)),
  udf((x: Decimal) => x.div(x.div(3)).round(2)),
  udf((x: Decimal) => x.plus('+1')),
  udf((x: Decimal) => (x.plus('abc'), x)),
  udf((x: Decimal) => {
    x.plus('abc');
    return x;
  }),
  udf((x: Decimal) => x.round(0.5)),
  udf((x: Decimal) => x.round(0, 4 as 0)),
  udf((x: Decimal) => x.round(null as never)),
  udf((x: Decimal) => x.plus('0.1000000000000000001').round(18)),
  udf((x: Decimal) => x.plus(0.1 + 0.2)),
  udf((x: Decimal) => x.mod(2)),
  udf((x: Decimal) => x.times('0.001'), { returns: 'decimal(9,2)' }),
  udf((x: Decimal) => x > Decimal(10)),
  udf((x: Decimal) => x === Decimal('1.5')),
  udf((x: Decimal) => BY_PRICE[x as never] ?? 0),
  udf((x: number) => (x as unknown as Decimal).abs()),
])('what a kernel cannot answer for is left to the function %#', (fn) => {
  const frame = DataFrame.from({ x: decimals(['1.5', '9'], 2) });
  expect(run('simd', fn, frame)).toEqual({ ...run('loop', fn, frame), calls: 2 });
});

test('a changed table of Decimals is noticed', () => {
  const rates = { all: Decimal(2) };
  const scaled = udf((x: Decimal) => x.times(rates.all));
  const frame = DataFrame.from({ x: [3] });
  expect(run('simd', scaled, frame)).toEqual({ values: ['6'], calls: 0 });
  Object.assign(rates, { all: Decimal(20) });
  expect(run('simd', scaled, frame)).toEqual({ values: ['60'], calls: 0 });
});

test('SQL and Spark get no expression for a Decimal', () => {
  const formulas = {
    taken: udf((x: Decimal) => x.gt(1)),
    made: udf((x: number) => Decimal(x).times(3).eq('0.3')),
    given: udf((x: number) => Decimal(x)),
    plain: udf((x: number) => x > 1),
  };
  const paths = explain(formulas, { x: [0.1] }).formulas.map(
    ({ duckdb, spark }) => `${duckdb.path} ${spark.path}`,
  );
  expect(paths).toEqual(['node node', 'node node', 'node node', 'expression expression']);
});
