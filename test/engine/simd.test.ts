import { col, cols, DataFrame, explain, udf } from 'autoudf';
import { describe, expect, test, vi } from 'vitest';
import { inKernel } from './counted-run.js';

const many = {
  price: new Float64Array(5000),
  big: new BigInt64Array(5000),
  name: Array(5000).fill('a'),
  label: Array(5000).fill('b'),
};
const pathOf = (fn, args?) => explain({ fn }, many, args).formulas[0];

test('fused formulas agree with the functions across blocks, with only the last one kept', () => {
  const gross = udf((price: number, quantity = 1) => price * quantity);
  const large = udf((gross: number) => gross > 50);
  const net = udf(({ gross, large }: { gross: number | null; large?: boolean }) =>
    large ? gross! * 0.9 : gross,
  );
  const rows = Array.from({ length: 40_003 }, (_, i) => ({
    price: i % 7 ? i % 40 : null,
    quantity: i % 5 ? i % 3 : null,
  }));
  const expected = rows.map(({ price, quantity }) => {
    const amount = price === null ? null : gross(price, quantity ?? undefined);
    return net({ gross: amount, large: amount === null ? undefined : large(amount) });
  });
  expect(explain({ gross, large, net }, rows).formulas.map(({ path }) => path)).toEqual([
    'simd',
    'simd',
    'simd',
  ]);
  expect(
    DataFrame.from(rows)
      .derive({ gross, large, net }, {}, { only: ['net'] })
      .column('net')
      .toArray(),
  ).toEqual(expected);
});

describe('what stays on the JavaScript loop', () => {
  let rate = 2;
  const Number = (x: number) => x + rate++;

  test.each([
    [udf((price: number) => (price > 0 ? price * rate : 0)), 'uses rate, a variable that is assigned to'],
    [udf((price: number) => (price > 0 ? Number(price) : 0)), 'assigns to rate'],
    [udf((price: number) => (price > 0 ? price ** 3 : 0)), 'uses the operator **'],
    [udf((price: number) => (price > 0 ? Math.exp(price) : 0)), 'calls Math.exp'],
    [udf((price: number) => (price > 0 ? Math.random() : 0)), 'calls Math.random'],
    [udf((price: number) => price.toFixed(2)), 'calls toFixed'],
    [udf((price: number) => new Date(price).getMonth()), 'calls getMonth'],
    [udf((name: string) => name.length), 'reads length of a value that is no constant object'],
    [udf((name: string, price: number) => (price > 0 ? name : '')), 'returns text from a column'],
    [udf((name: string) => `${name}!`), 'computes with text, which a kernel only compares'],
  ])('formula %# says why', (fn, reason) => {
    expect(pathOf(fn).path).toBe('loop');
    expect(pathOf(fn).reason.replace(/, at test\/engine\/simd.test.ts:\d+$/, '')).toBe(reason);
  });

  test('values that a kernel cannot hold, and small tables, each with its reason', () => {
    const size = udf((big: number) => Math.max(big, 0));
    expect(pathOf(udf((big: bigint) => big > 0)).reason).toContain('as bigint');
    expect(
      pathOf(
        udf((name: string, other: string) => name === other),
        { other: col('label') },
      ).reason,
    ).toContain('two text columns');
    expect(explain({ size }, { big: [1] }).formulas[0]).toMatchObject({
      path: 'loop',
      reason: expect.stringContaining('few rows'),
    });
  });

  test('arithmetic beside an unrelated text formula still gets its kernel', () => {
    const formulas = {
      upper: udf((name: string) => name.toUpperCase()),
      floor: udf((price: number) => Math.max(price, 1)),
    };
    expect(explain(formulas, many).formulas.map(({ path }) => path)).toEqual(['loop', 'simd']);
  });
});

test('a formula on the loop takes none with it, whether they feed it or it feeds them', () => {
  const formulas = {
    doubled: udf((price: number) => price * 2 + 3),
    squared: udf((doubled: number) => doubled ** 2),
    size: udf((name: string) => name.length),
    total: udf((squared: number, size: number, doubled: number) => squared + size + doubled),
  };
  expect(explain(formulas, many).formulas.map(({ path }) => path)).toEqual(['simd', 'loop', 'loop', 'simd']);
  const result = DataFrame.from(many).derive(formulas, {}, { only: ['total'] });
  expect(result.column('total').toArray()).toEqual(Array(5000).fill(13));
});

test('folds that read earlier folds make one kernel over many columns', () => {
  const skewness = udf((xs: number[]) => {
    const mean = xs.reduce((sum, x) => sum + x, 0) / xs.length;
    const deviation = Math.sqrt(xs.reduce((sum, x) => sum + (x - mean) * (x - mean), 0) / xs.length);
    return xs.reduce((sum, x) => sum + ((x - mean) / deviation) * (x - mean) * (x - mean), 0) / xs.length;
  });
  const row = Array.from({ length: 200 }, (_, i) => (i * i) % 37);
  const frame = DataFrame.from(Object.fromEntries(row.map((x, i) => [`c${i}`, Float64Array.of(x)])));
  const { values, calls } = inKernel(skewness, frame, { xs: cols(...row.map((_, i) => `c${i}`)) });
  expect({ values, calls }).toEqual({ values: [skewness(row)], calls: 0 });
});

test('results that are still held keep their values while later ones are made', () => {
  const frame = DataFrame.from({ price: new Float64Array(5000).fill(2) });
  const scaled = udf((price: number, k: number) => price * k);
  const held = [1, 2, 3].map((k) => frame.derive({ scaled }, { k }).column('scaled'));
  expect(held.map((column) => [...new Set(column.toArray())])).toEqual([[2], [4], [6]]);
});

test('a changed constant compiles nothing, on either path', () => {
  const frame = DataFrame.from({ price: new Float64Array(5000).fill(2) });
  const formulas = {
    a: udf((price: number, k: number) => Math.max(price, k)),
    b: udf((price: number, k: number) => price ** k),
  };
  const construct = vi.fn(Reflect.construct);
  vi.stubGlobal('Function', new Proxy(Function, { construct: (target, args) => construct(target, args) }));
  const compilers = [vi.spyOn(WebAssembly, 'Module'), construct];
  const counts = () => compilers.map((spy) => spy.mock.calls.length);
  try {
    frame.derive(formulas, { k: 1 });
    const before = counts();
    expect(before.every((count) => count > 0)).toBe(true);
    const given = frame.derive(formulas, { k: 3 });
    const preset = frame.derive({ a: formulas.a.with({ k: 4 }), b: formulas.b.with({ k: 4 }) });
    // Before toRows, which generates code of its own.
    expect(counts()).toEqual(before);
    expect(given.toRows()[0]).toEqual({ price: 2, a: 3, b: 8 });
    expect(preset.toRows()[0]).toEqual({ price: 2, a: 4, b: 16 });
  } finally {
    vi.restoreAllMocks();
    vi.unstubAllGlobals();
  }
});
