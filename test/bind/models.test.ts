import { col, DataFrame, Decimal, evaluate, explain, override, udf, whatIf } from 'autoudf';
import { sql } from 'autoudf/sql';
import { describe, expect, test, vi } from 'vitest';
import { exportedFormulas } from '../../src/bind/formulas.js';

const ALL = { strict: 'all' } as const;
const failure = (code: string, text: string) =>
  expect.objectContaining({ code, message: expect.stringContaining(text) });
function warningsOf(run: (onWarning) => unknown) {
  const warnings: string[] = [];
  run(({ code, message }) => warnings.push(`${code} ${message}`));
  return warnings;
}

class Vat {
  constructor(readonly rate = 0.25) {}
  @udf vat(net: number) {
    return net * this.rate;
  }
}
const discount = udf((price: number) => price / 10);
const net = udf((price: number, discount: number) => price - discount);
const total = udf((net: number, vat = 0) => net + vat);
const model = [{ discount, net }, new Vat(), [{ total }]];
const orders = DataFrame.from({ price: [100] });
const ROW = { discount: 10, net: 90, vat: 22.5, total: 112.5 };

describe('a list of parts', () => {
  test('is one model, in a table, on one object and in SQL', async () => {
    expect(orders.derive(model, {}, ALL).toRows()).toEqual([{ price: 100, ...ROW }]);
    expect(evaluate(model, { price: 100 }, {}, ALL)).toEqual(ROW);
    expect((await sql('SELECT total FROM orders', { tables: { orders }, udfs: model })).toRows()).toEqual([
      { total: 112.5 },
    ]);
  });

  test('may reach a formula twice, but not two of one name', () => {
    expect(evaluate([model, { net }, model], { price: 100 })).toEqual(ROW);
    for (const other of [{ net: total }, new Vat()])
      expect(() => orders.derive([model, other])).toThrow(failure('DUPLICATE_FORMULA', 'override()'));
  });

  test('is followed by evaluate when it is written out for each call, or changed', () => {
    expect([0.5, 1].map((rate) => evaluate([{ discount, net }, new Vat(rate)], { price: 100 }).vat)).toEqual([
      45, 90,
    ]);
    const parts: object[] = [{ discount }];
    expect(evaluate(parts, { price: 100 })).toEqual({ discount: 10 });
    parts.push({ net });
    expect(evaluate(parts, { price: 100 })).toEqual({ discount: 10, net: 90 });
  });

  test('is the whole of a file that exports it by default, and any other array is data', () => {
    const names = (exports) => exportedFormulas(exports, 'f.ts').map(({ name }) => name);
    expect(names({ total, default: [{ discount }] })).toEqual(['discount']);
    for (const data of [[1, 2], [{ rate: 1 }], [net], []])
      expect(names({ total, default: data, parts: [{ net }] })).toEqual(['total']);
  });
});

describe('override', () => {
  const half = udf((price: number) => price / 2);

  test('replaces a formula in its place, for every reader, and leaves the model as it was', () => {
    const sale = override(model, { discount: half });
    expect(Object.entries(evaluate(sale, { price: 100 }))).toEqual(
      Object.entries({ discount: 50, net: 50, vat: 12.5, total: 62.5 }),
    );
    expect(evaluate(override(sale, { vat: udf(() => 1) }), { price: 100 }).total).toBe(51);
    expect(evaluate(model, { price: 100 })).toEqual(ROW);
  });

  test('replaces one field of an unnested formula', () => {
    const split = udf((price: number) => ({ discount: price / 10, fee: 3 }), { unnest: true });
    expect(orders.derive(override({ split, net }, { discount: half })).toRows()).toEqual([
      { price: 100, fee: 3, discount: 50, net: 50 },
    ]);
  });

  test('refuses at once a name that the model lacks, and what is no UDF', () => {
    expect(() => override(model, { discounts: half })).toThrow(
      failure('UNKNOWN_FORMULA', 'Did you mean "discount"?'),
    );
    expect(() => override(model, { discount: 0 as never })).toThrow(failure('NOT_A_UDF', '"discount" is 0'));
  });
});

describe('supplied', () => {
  const ran = vi.fn();
  const age = udf((born: number, year: number) => (ran(), year - born));
  const benefit = udf((years: number) => (years < 18 ? 50 : 0)).with({ years: col('age') });
  const supplied = ['age'];

  test('takes a field, a column or an argument, and needs nothing that only the formula does', async () => {
    ran.mockClear();
    expect(evaluate({ age, benefit }, { age: 17 }, {}, { supplied, ...ALL })).toEqual({
      age: 17,
      benefit: 50,
    });
    expect(evaluate({ age, benefit }, {}, { age: 30 }, { supplied, ...ALL })).toEqual({
      age: 30,
      benefit: 0,
    });
    const people = DataFrame.from({ Age: [17, null] });
    expect(
      people
        .derive({ age, benefit }, {}, { supplied, only: ['benefit'], ...ALL })
        .column('benefit')
        .toArray(),
    ).toEqual([50, null]);
    expect(
      (
        await sql('SELECT benefit FROM people', { tables: { people }, udfs: { age, benefit }, supplied })
      ).toRows(),
    ).toEqual([{ benefit: 50 }, { benefit: null }]);
    expect(ran).not.toHaveBeenCalled();
  });

  test('runs the formula where nothing supplies it', () => {
    const run = (fields) =>
      evaluate({ age, benefit }, { born: 2000, year: 2030, ...fields }, {}, { supplied }).age;
    expect([{}, { age: 5 }, { age: undefined }, { age: null }].map(run)).toEqual([30, 5, 30, null]);
  });

  test("checks the value against the formula's type, and the name against the model", () => {
    expect(() => evaluate({ age }, { age: 'old' }, {}, { supplied })).toThrow(
      failure('TYPE_MISMATCH', 'age'),
    );
    expect(() => evaluate({ age }, {}, {}, { supplied: ['ag'] })).toThrow(
      failure('UNKNOWN_FORMULA', 'Cannot supply "ag"'),
    );
    const exact = udf((price: Decimal) => price.times(2), { returns: 'decimal(12,2)' });
    expect(evaluate({ exact }, { exact: '0.10' }, {}, { supplied: true }).exact).toEqual(Decimal('0.1'));
  });

  test('true leaves out a formula that reads its own column, and warns on a table', () => {
    const formulas = { price: udf((price: number) => price * 2), discount, net };
    const row = { price: 50, discount: 1 };
    expect(evaluate(formulas, row, {}, { supplied: true, ...ALL })).toEqual({
      price: 100,
      discount: 1,
      net: 99,
    });
    expect(
      warningsOf((onWarning) => DataFrame.from([row]).derive(formulas, {}, { supplied: true, onWarning })),
    ).toEqual([expect.stringMatching(/^STORED_COLUMN .*do not run: discount\./)]);
  });

  test('is the advice for an argument with the name of a kept formula', () => {
    const run = (options) =>
      warningsOf((onWarning) => orders.derive({ discount, net }, { discount: 0 }, { ...options, onWarning }));
    expect(run({})).toEqual([expect.stringContaining("{ supplied: ['discount'] }")]);
    expect([run({ only: ['net'] }), run({ supplied: ['discount'] })]).toEqual([[], []]);
    expect(orders.derive({ discount, net }, { discount: 0 }, { supplied: ['discount'] }).toRows()).toEqual([
      { price: 100, discount: 0, net: 100 },
    ]);
  });

  test('keeps the value on the kernel', () => {
    const { formulas } = explain({ age, benefit }, { age: Array(600).fill(1) }, {}, { supplied });
    expect(formulas.map(({ path }) => path)).toEqual(['simd', 'simd']);
  });
});

test('a class that needs an instance is named where a parameter misses one of its UDFs', () => {
  const moduleOf = (exports) => ({ __esModule: true, Vat, ...exports });
  const gross = udf((net: number, vat: number) => net + vat);
  const table = DataFrame.from({ net: [1], vats: [2] });
  expect(() => table.derive(moduleOf({ gross }))).toThrow(
    failure('UNBOUND_PARAMETER', 'Vat.vat is a UDF, but only of an instance'),
  );
  expect(() => table.derive(moduleOf({ gross }))).not.toThrow(/col\(/);
  expect(() => table.select('net').derive(moduleOf({ total }), {}, ALL)).toThrow(
    failure('UNMARKED_FUNCTION', 'new Vat(…)'),
  );
  expect(
    table
      .select('net')
      .derive([moduleOf({ total }), new Vat()], {}, ALL)
      .toRows(),
  ).toEqual([{ net: 1, total: 1.25, vat: 0.25 }]);
});

test('an override builds on the old formula only when it is handed that', () => {
  const half = udf((old: number) => old / 2).with({ old: discount });
  expect(evaluate(override(model, { discount: half }), { price: 100 }, {}, ALL).net).toBe(95);
  for (const wrong of [udf((discount = 0) => discount / 2), whatIf('discount', { price: 1 })])
    expect(() => override(model, { discount: wrong })).toThrow(failure('CYCLE', '.with({ old: discount })'));
});

test('a column that misses a supplied name by a slip gets a warning', () => {
  const options = { supplied: ['discount'], strict: true };
  expect(() => evaluate(model, { price: 100, discont: 0 }, {}, options)).toThrow(
    failure('NEAR_MISS', '"discont"'),
  );
});

test('a list that is spread into a record is told so', () => {
  expect(() => orders.derive({ ...model })).toThrow(failure('NOT_A_UDF', 'was spread into an object'));
});
