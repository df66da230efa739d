import { inspect } from 'node:util';
import { col, cols, DataFrame, Decimal, diff, udf, type Series } from 'autoudf';
import { describe, expect, test } from 'vitest';
import { chunked } from '../support/frames.js';

const ORDER = [{ price: 25, quantity: 4, shipping: 6, discount: 15 }];
const QUIET = { onWarning: () => {} };
const revenue = udf((price: number, quantity: number) => price * quantity);
const byName = ({ formulas }) => Object.fromEntries(formulas.map((formula) => [formula.name, formula]));
const rebound = ({ parameters }) => parameters.filter(({ changed }) => changed);

describe('an edit that changes a number unseen shows, with its cause:', () => {
  const before = udf((price: number, taxRate = 0.2) => price * taxRate);
  const after = udf((price: number, vatRate = 0.2) => price * vatRate);

  test.each([
    ['the call', before, after, { taxRate: 0.1 }],
    ['.with()', before.with({ taxRate: 0.1 }), after.with({ taxRate: 0.1 } as never), {}],
  ])('a renamed parameter misses what %s passes', (_, old, now, args) => {
    const report = diff({ tax: old }, { tax: now }, ORDER, args, QUIET);
    expect(String(report)).toBe(
      [
        'tax: changed on 1 of 1 row; it was edited',
        '  vatRate (was taxRate): constant 0.1 -> default 0.2',
        '  total: 2.5 -> 5 (+2.5)',
        '  row 0: 2.5 -> 5 (+2.5)  with price = 25, vatRate = 0.1 -> 0.2',
        'Different on 1 row: 1 changed.',
      ].join('\n'),
    );
    expect(inspect(report)).toBe(String(report));
  });

  test('a renamed parameter loses its column, even where no value shows it', () => {
    const old = udf((price: number, quantity: number, shipping = 0) => price * quantity + shipping);
    const now = udf((price: number, quantity: number, shippingCost = 0) => price * quantity + shippingCost);
    const [formula] = diff(old, now, ORDER, {}, QUIET).formulas;
    expect(formula.total).toEqual({ before: 106, after: 100, difference: -6 });
    expect(rebound(formula)).toEqual([
      {
        name: 'shippingCost',
        was: 'shipping',
        before: { kind: 'column', name: 'shipping' },
        after: { kind: 'default', text: '0' },
        changed: true,
      },
    ]);
    expect(diff(old, now, [{ ...ORDER[0], shipping: 0 }], {}, QUIET)).toMatchObject({
      same: false,
      formulas: [{ changedRows: 0 }],
    });
  });

  test('a new parameter captures a column', () => {
    const now = udf((price: number, quantity: number, discount = 0) => price * quantity * (1 - discount));
    const [formula] = diff({ revenue }, { revenue: now }, ORDER).formulas;
    expect(rebound(formula)).toEqual([
      { name: 'discount', after: { kind: 'column', name: 'discount' }, changed: true },
    ]);
    expect(formula.largest).toEqual([
      {
        row: 0,
        before: 100,
        after: -1400,
        difference: -1500,
        inputs: { before: { price: 25, quantity: 4 }, after: { price: 25, quantity: 4, discount: 15 } },
      },
    ]);
  });

  test('a cleaning formula is renamed', () => {
    const clean = udf((price: number) => Math.min(price, 20));
    expect(String(diff({ price: clean, revenue }, { cleanPrice: clean, revenue }, ORDER, {}, QUIET))).toBe(
      [
        'cleanPrice: added',
        '  total: 20',
        'revenue: changed on 1 of 1 row; a source changed',
        '  price: formula "price" -> column "price"',
        '  total: 80 -> 100 (+20)',
        '  row 0: 80 -> 100 (+20)  with price = 20 -> 25, quantity = 4',
        'price: removed',
        '  total: 20',
        'Different on 1 row: 1 changed, 1 added, 1 removed.',
      ].join('\n'),
    );
  });
});

test('a refactor that reads the same things and gives the same values is the same', () => {
  const now = udf((units: number, price: number, factor = 1) => factor * units * price);
  const report = diff({ revenue }, { revenue: now.with({ units: col('quantity') }) }, ORDER);
  expect(report).toMatchObject({ same: true, formulas: [{ status: 'same', edited: true }] });
  expect(report.formulas[0].parameters[0]).toMatchObject({ name: 'units', was: 'quantity', changed: false });
});

test('constants go by their whole content, and lists of columns by their members', () => {
  const first = udf((price: number, rates: Map<string, number[]>) => price * rates.get('a')![0]);
  const rates = (last) => ({ rates: new Map([['a', [...Array(20).fill(1), last]]]) });
  expect(diff(first.with(rates(2)), first.with(rates(2)), ORDER).same).toBe(true);
  expect(diff(first.with(rates(2)), first.with(rates(3)), ORDER).same).toBe(false);
  const most = udf((parts: number[]) => Math.max(...parts));
  const [a, b] = ['shipping', 'quantity'].map((name) => most.with({ parts: cols('price', name) }));
  expect(String(diff(a, b, ORDER))).toContain('column "shipping"] -> [column "price", column "quantity"]');
});

describe('a formula changed itself, or only one that feeds it:', () => {
  const doubled = udf((price: number, quantity: number) => 2 * price * quantity);
  const taxAt = {
    low() {
      const RATE = 0.25;
      return udf((revenue: number) => revenue * RATE);
    },
    lowAgain() {
      const RATE = 0.25;
      return udf((revenue: number) => revenue * RATE);
    },
    high() {
      const RATE = 0.5;
      return udf((revenue: number) => revenue * RATE);
    },
  };
  const before = { revenue, tax: taxAt.low() };

  test('only its feed', () => {
    const report = diff(before, { revenue: doubled, tax: taxAt.lowAgain() }, ORDER);
    expect(byName(report).tax).toMatchObject({ itself: false, upstream: ['revenue'], changedRows: 1 });
    expect(String(report)).toContain('tax: changed on 1 of 1 row; only revenue, which feeds it, changed');
  });

  test('a constant that it uses, also when its feed changed on every row', () => {
    expect(byName(diff(before, { revenue, tax: taxAt.high() }, ORDER)).tax).toMatchObject({
      edited: false,
      itself: true,
      upstream: [],
    });
    expect(byName(diff(before, { revenue: doubled, tax: taxAt.high() }, ORDER)).tax).toMatchObject({
      edited: false,
      itself: true,
      upstream: ['revenue'],
    });
  });

  test('a method that only reads its fields is run again, and so is blamed for a changed one', () => {
    class Tax {
      constructor(readonly rate: number) {}
      @udf tax(revenue: number) {
        return revenue * this.rate;
      }
    }
    const report = diff({ revenue, rates: new Tax(0.25) }, { revenue: doubled, rates: new Tax(0.5) }, ORDER);
    expect(byName(report).tax).toMatchObject({ itself: true, certain: true });
  });

  test('where the old formula cannot be run again, the report does not clear it', () => {
    class Tax {
      constructor(readonly rate: number) {}
      @udf tax(revenue: number) {
        return revenue * this.rate + 0 * Math.random();
      }
    }
    const rates = new Tax(0.25);
    const report = diff({ revenue, rates }, { revenue: doubled, rates: new Tax(0.5) }, ORDER);
    expect(byName(report).tax).toMatchObject({ itself: false, certain: false });
    expect(String(report)).toContain(
      'revenue, which feeds it, changed, and perhaps something that it uses too',
    );
    expect(byName(diff({ revenue, rates }, { revenue: doubled, rates }, ORDER)).tax.certain).toBe(true);
  });

  test('a formula with effects is called once per row and version', () => {
    const calls = [];
    const logging = (side) => udf((revenue: number) => (calls.push([side, revenue]), revenue));
    diff({ revenue, log: logging('old') }, { revenue: doubled, log: logging('new') }, ORDER);
    expect(calls).toEqual([
      ['old', 100],
      ['new', 200],
    ]);
  });

  test('a feed that moved within the tolerance, or is not kept, is still the cause', () => {
    const nudged = udf((price: number, quantity: number) => price * quantity + 0.25);
    const big = udf((revenue: number) => revenue * 100);
    const report = diff(
      { revenue, big },
      { revenue: nudged, big },
      ORDER,
      {},
      { tolerance: 1, only: ['big'] },
    );
    expect(byName(report)).toMatchObject({
      revenue: { status: 'same', output: false },
      big: { itself: false, upstream: ['revenue'], largest: [{ inputs: { after: { revenue: 100.25 } } }] },
    });
  });

  test('a Series UDF sees the whole table, and any row of its feed can move it', () => {
    const share = udf.series((revenue: Series<number>) => revenue.div(revenue.sum()));
    const capped = udf((price: number, quantity: number) => Math.min(price * quantity, 3));
    const data = chunked(DataFrame.from({ price: [1, 7], quantity: [1, 1] }), 1);
    expect(byName(diff({ revenue, share }, { revenue: capped, share }, data)).share).toMatchObject({
      itself: false,
      largest: [
        { row: 0, before: 1 / 8, after: 1 / 4 },
        { row: 1, before: 7 / 8, after: 3 / 4 },
      ],
    });
  });
});

test('only may name an output of one version, and intermediates have no say', () => {
  const sign = udf((revenue: number) => revenue > 0);
  const after = { revenue: udf((price: number) => price), sign, extra: revenue };
  expect(diff({ revenue, sign }, after, ORDER, {}, { only: ['sign'] }).same).toBe(true);
  expect(diff({ revenue, sign }, after, ORDER, {}, { only: ['extra'] }).formulas).toMatchObject([
    { name: 'extra', status: 'added' },
  ]);
  expect(() => diff({ revenue }, after, ORDER, {}, { only: ['nope'] })).toThrow(/no formula has that name/);
});

test('UDFs given as arguments are compared too, apart from a formula of their name', () => {
  const version = (price) => ({
    price: udf((shipping: number) => shipping),
    revenue: revenue.with({ price }),
  });
  const [half, third] = [udf((discount: number) => discount / 2), udf((discount: number) => discount / 3)];
  const formulas = byName(diff(version(half), version(third), ORDER));
  expect(formulas.price).toMatchObject({ status: 'same', output: true });
  expect(formulas['price (2)']).toMatchObject({ status: 'changed', output: false });
  expect(formulas.revenue).toMatchObject({ itself: false, upstream: ['price (2)'], total: { after: 20 } });
  expect(formulas.revenue.parameters[0].after).toMatchObject({ kind: 'formula', name: 'price (2)' });
});

test('the fields of an unnested formula are compared as columns, with its inputs and its failures', () => {
  const split = {
    low() {
      const RATE = 0.25;
      return udf((revenue: number) => ({ net: revenue, tax: revenue * RATE }), { unnest: true });
    },
    high() {
      const RATE = 0.5;
      return udf((revenue: number) => ({ net: revenue, tax: revenue * RATE }), { unnest: true });
    },
  };
  const apart = {
    revenue,
    net: udf((revenue: number) => revenue),
    tax: udf((revenue: number) => revenue / 4),
  };
  const before = { revenue, parts: split.low() };
  expect(diff(apart, before, ORDER).same).toBe(true);
  const after = { revenue: udf((price: number) => price), parts: split.high() };
  expect(diff(before, after, ORDER, {}, QUIET).formulas).toMatchObject([
    { name: 'revenue' },
    { name: 'net', itself: false, upstream: ['revenue'] },
    { name: 'tax', itself: true, largest: [{ before: 25, after: 12.5, inputs: { after: { revenue: 25 } } }] },
  ]);
  const failing = udf((price: number): { net: number } => BigInt(price / 2) as never, { unnest: true });
  expect(byName(diff(before, { failing }, ORDER, {}, { ...QUIET, only: ['net'] })).net).toMatchObject({
    failures: { before: 0, after: 1 },
    largest: [{ error: { after: expect.stringMatching(/^RangeError/) } }],
  });
});

test('the columns of over are sources', () => {
  const total = udf.series((price: Series<number>) => price.sum());
  const data = { price: [1, 2], shop: ['a', 'a'], item: ['x', 'y'] };
  const text = String(diff(total.over('shop'), total.over('item'), data));
  expect(text).toContain('over by: [column "shop"] -> [column "item"]');
  expect(text).toContain('row 0: 3 -> 1 (-2)');
});

test('a move from numbers to decimals shows the cent that it mends', () => {
  const before = udf((price: number) => Math.round(price * 100) / 100);
  const after = udf((price: Decimal) => price.round(2), { returns: 'decimal(12,2)' });
  expect(diff(before, after, { price: [1.005, 0.1] }).formulas[0]).toMatchObject({
    type: { before: 'float64', after: 'decimal(12,2)' },
    total: { before: 1.1, after: 1.11, difference: 0.01 },
    largest: [{ row: 0, before: 1, after: 1.01, difference: 0.01 }],
  });
});

test('an async formula is refused by name', () => {
  const slow = udf(async (price: number) => price);
  expect(() => diff({ revenue }, { revenue, slow }, ORDER)).toThrow(
    /cannot wait for slow .*\nUse autoudf diff/,
  );
});

test('an error says whose it is, and only the new formulas are held to strict', () => {
  const unbound = udf((cost: number) => cost);
  expect(() => diff(unbound, revenue, ORDER)).toThrow(/^In the old formulas: Cannot bind/);
  expect(() => diff(revenue, unbound, ORDER)).toThrow(/^In the new formulas: Cannot bind/);
  const misspelt = udf((price: number, shiping = 0) => price + shiping);
  expect(diff(misspelt, revenue, ORDER, {}, { strict: true }).same).toBe(false);
  expect(() => diff(revenue, misspelt, ORDER, {}, { strict: true })).toThrow(/shipping/);
  for (const tolerance of [-1, NaN, '1'])
    expect(() => diff(revenue, revenue, ORDER, {}, { tolerance } as never)).toThrow(/a number from 0 up/);
});
