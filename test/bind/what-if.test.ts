import { col, cols, DataFrame, diff, evaluate, explain, override, type Series, udf, whatIf } from 'autoudf';
import { sql } from 'autoudf/sql';
import { describe, expect, test, vi } from 'vitest';
import { modelInKernel } from '../engine/counted-run.js';

const ALL = { strict: 'all' } as const;
const failure = (code: string, text: string) =>
  expect.objectContaining({ code, message: expect.stringContaining(text) });

const income = udf((wages: number, interest: number) => wages + interest);
const deduction = udf((itemizes: boolean, gifts: number, income: number) =>
  itemizes ? Math.min(gifts, income / 2) : 100,
);
const tax = udf((income: number, deduction: number, rate: number) => rate * Math.max(0, income - deduction));
const model = {
  income,
  deduction,
  tax,
  taxIfItemized: whatIf('tax', { itemizes: true }),
  taxIfStandard: whatIf('tax', { itemizes: false }),
  itemizes: udf((taxIfItemized: number, taxIfStandard: number) => taxIfItemized < taxIfStandard),
  taxIfRaised: whatIf('tax', { wages: udf((wages: number) => wages + 100) }),
  marginalRate: udf((taxIfRaised: number, tax: number) => (taxIfRaised - tax) / 100),
};

/** The same, by plain calls. */
function byHand(wages: number, interest: number, gifts: number, rule = tax) {
  const least = (pay: number) =>
    Math.min(
      ...[true, false].map((itemizes) =>
        rule(income(pay, interest), deduction(itemizes, gifts, income(pay, interest)), 0.5),
      ),
    );
  return { tax: least(wages), marginalRate: (least(wages + 100) - least(wages)) / 100 };
}

const ROWS = [
  { wages: 1000, interest: 0, gifts: 50 },
  { wages: 150, interest: 10, gifts: 500 },
  { wages: 400, interest: 0, gifts: 900 },
];
const frame = DataFrame.from(ROWS);
const args = { rate: 0.5 };
const only = ['tax', 'marginalRate'] as const;
const EXPECTED = ROWS.map(({ wages, interest, gifts }) => byHand(wages, interest, gifts));

describe('a choice inside a marginal rate', () => {
  test('on one object, on a table and in SQL', async () => {
    expect(ROWS.map((row) => evaluate(model, row, args, { only, ...ALL }))).toEqual(EXPECTED);
    expect(frame.derive(model, args, ALL).select(only).toRows()).toEqual(EXPECTED);
    const result = await sql('SELECT tax, marginalRate FROM t', {
      tables: { t: frame },
      udfs: model,
      args,
      ...ALL,
    });
    expect(result.toRows()).toEqual(EXPECTED);
  });

  test('on the kernel, and as expressions', () => {
    const { values, calls } = modelInKernel(model, frame, args);
    expect([values.marginalRate, new Set(Object.values(calls))]).toEqual([
      EXPECTED.map((row) => row.marginalRate),
      new Set([0]),
    ]);
    const { formulas } = explain(model, Array(200).fill(ROWS).flat(), args);
    expect(new Set(formulas.flatMap(({ path, duckdb }) => [path, duckdb.path]))).toEqual(
      new Set(['simd', 'expression']),
    );
  });

  test('follows an override', () => {
    const flat = udf((income: number, deduction: number, rate: number) => rate * income - deduction);
    expect(
      frame
        .derive(override(model, { tax: flat }), args)
        .select(only)
        .toRows(),
    ).toEqual(ROWS.map(({ wages, interest, gifts }) => byHand(wages, interest, gifts, flat)));
  });

  test('explain and diff show the inner values', () => {
    const text = String(explain(model, frame, args, { row: 1, brief: true }));
    expect(text).toContain('deduction in taxIfItemized -> float64 = 80, not kept');
    expect(text).toContain('deduction in taxIfRaised/taxIfItemized -> float64 = 130, not kept');
    const capped = override(model, {
      deduction: udf((itemizes: boolean, gifts: number) => (itemizes ? gifts : 100)),
    });
    const rows = Object.fromEntries(
      diff(model, capped, frame, args).formulas.map(({ name, changedRows }) => [name, changedRows]),
    );
    expect(rows).toMatchObject({ 'deduction in taxIfItemized': 2, 'deduction in taxIfStandard': 0 });
  });
});

test('a formula runs once for each set of inputs that it has', () => {
  const ran = vi.fn();
  const counted = udf((wages: number, interest: number) => (ran(wages), wages + interest));
  evaluate(
    [override(model, { income: counted }), { again: whatIf('tax', { itemizes: true }) }],
    ROWS[0],
    args,
  );
  expect(ran.mock.calls).toEqual([[1000], [1100]]);
});

describe('a change reaches', () => {
  const row = { base_pay: 10, bonus: 1 };
  const answer = (formula, changes, given = {}) =>
    evaluate({ formula, answer: whatIf('formula', changes) }, row, given, ALL).answer;
  const pay = udf((basePay: number, bonus: number, share = 1) => (basePay + bonus) * share);
  const sum = udf((parts: number[]) => parts[0] + parts[1]);

  test.each([
    ['a column, loosely', pay, { BasePay: 20 }, {}, 21],
    ['an argument', pay, { share: 3 }, { share: 2 }, 33],
    ['a default', pay, { share: 3 }, {}, 33],
    ['a column through col()', pay, { bonus: 5 }, { share: col('bonus') }, 75],
    ["a column through .with()'s col()", pay.with({ share: col('bonus') }), { bonus: 5 }, {}, 75],
    ['a column through cols()', sum, { bonus: 5 }, { parts: cols('base_pay', 'bonus') }, 15],
    ['a UDF that is an argument', pay, { bonus: 2 }, { share: udf((bonus: number) => bonus * 2) }, 48],
    [
      'two columns that swap, as each sees the unchanged other',
      sum.with({ parts: cols('bonus', 'bonus') }),
      { bonus: col('base_pay') },
      {},
      20,
    ],
    ['a cell that becomes null', pay, { bonus: null }, {}, null],
    ['the formula itself', pay, { formula: 7 }, {}, 7],
  ])('%s', (_, formula, changes, given, expected) => {
    expect(answer(formula, changes, given)).toBe(expected);
  });

  test('a Series UDF, and the keys of .over()', () => {
    const share = udf.series((x: Series<number>) => x.div(x.sum())).over('group');
    const formulas = { share, ofAll: whatIf('share', { group: 'one' }), even: whatIf('share', { x: 1 }) };
    const result = DataFrame.from({ x: [1, 3, 4], group: ['a', 'a', 'b'] }).derive(formulas, {}, ALL);
    expect([result.column('ofAll').toArray(), result.column('even').toArray()]).toEqual([
      [0.125, 0.375, 0.5],
      [0.5, 0.5, 1],
    ]);
  });

  test('a field under unnest, and a parameter that only the change fills', () => {
    const split = udf((bonus: number, kind: string) => ({ label: kind, twice: 2 * bonus }), { unnest: true });
    const formulas = {
      split,
      label2: whatIf('label', { kind: 'x' }),
      twice2: whatIf('twice', { kind: 'x', bonus: 4 }),
    };
    expect(evaluate(formulas, row, {}, { only: ['label2', 'twice2'], ...ALL })).toEqual({
      label2: 'x',
      twice2: 8,
    });
  });
});

class Levy {
  rate = 0.5;
  @udf levy(tax: number) {
    return tax * this.rate;
  }
}

test.each([
  [
    'nothing reads',
    { tax, x: whatIf('tax', { wage: 1 }) },
    {},
    'nothing that tax is computed from reads "wage"',
  ],
  [
    '.with() fixes',
    { tax: tax.with({ rate: 1 }), x: whatIf('tax', { rate: 0 }) },
    {},
    'does not reach tax, since .with() fixes',
  ],
  [
    'a supplied value hides',
    { income, tax, x: whatIf('tax', { wages: 0 }) },
    { supplied: ['income'] },
    'does not reach income, since its value is supplied',
  ],
  [
    'a field of this stands for',
    [new Levy(), { tax, x: whatIf('levy', { rate: 0 }) }],
    {},
    'does not reach levy, since it reads this.rate',
  ],
])('a change that %s gets a warning', (_, formulas, options, text) => {
  const row = { income: 1, deduction: 0, rate: 1, wages: 1, interest: 0 };
  expect(() => evaluate(formulas, row, {}, { ...options, ...ALL })).toThrow(failure('UNUSED_ARGUMENT', text));
});

test('in SQL, so does one that a column of a subquery hides', async () => {
  const query = 'SELECT taxIfRaised FROM (SELECT wages, gifts, 5.0 AS income FROM t)';
  await expect(sql(query, { tables: { t: frame }, udfs: model, args, ...ALL })).rejects.toThrow(
    failure('UNUSED_ARGUMENT', 'does not reach income'),
  );
  await expect(
    sql('SELECT taxIfRaised() FROM t', { tables: { t: frame }, udfs: model, args }),
  ).rejects.toThrow(/what-if/);
});

describe('refused', () => {
  test.each([
    [{ x: whatIf('taxes', {}), tax }, 'UNKNOWN_FORMULA', 'Did you mean "tax"?'],
    [{ ...model, taxIfStandard: whatIf('tax', { gifts: 0 }) }, 'CYCLE', 'taxIfStandard'],
    [{ a: whatIf('b', {}), b: whatIf('a', {}) }, 'CYCLE', 'needs itself'],
    [{ ...model, x: whatIf('tax', { wages: 'many' }) }, 'TYPE_MISMATCH', 'income in x'],
    [{ ...model, x: whatIf('tax', { wages: col('pay') }) }, 'UNKNOWN_COLUMN', '"pay"'],
  ])('%#', (formulas, code, text) => {
    expect(() => frame.derive(formulas, args)).toThrow(failure(code, text));
  });

  test('what-ifs that multiply', () => {
    const both = udf((up: number, down: number) => up + down);
    const levels = Array.from({ length: 30 }, (_, i) => ({
      [`up${i}`]: whatIf(i === 0 ? 'income' : `f${i - 1}`, { wages: udf((wages: number) => wages + i) }),
      [`down${i}`]: whatIf(i === 0 ? 'income' : `f${i - 1}`, { wages: udf((wages: number) => wages - i) }),
      [`f${i}`]: both.with({ up: col(`up${i}`), down: col(`down${i}`) }),
    }));
    expect(() => frame.derive([{ income }, levels])).toThrow(failure('LIMIT_EXCEEDED', '100,000'));
  });

  test('a plain call', () => {
    expect(() => model.taxIfRaised()).toThrow(failure('INVALID_USAGE', 'only within a model'));
  });
});

describe('a change that could be lost', () => {
  const law = { tax: { rate: 0.5 }, note: '' };
  const pay = udf((wages: number, law: { tax: { rate: number } }, rent = 0) => (wages - rent) * law.tax.rate);
  const run = (x) => evaluate({ pay, x }, { wages: 100, rent: 20 }, { law }, ALL).x;

  test('counts when it is given by .with()', () => {
    expect(run(whatIf('pay', { wages: 500, rent: 1 }).with({ rent: 100 }))).toBe(200);
    expect(() => run(whatIf('pay', {}).with({ rnet: 0 }))).toThrow(failure('UNUSED_ARGUMENT', '"rnet"'));
  });

  test('is refused when it is undefined, and null brings the default', () => {
    expect(() => whatIf('pay', { rent: undefined })).toThrow('Write null');
    expect(run(whatIf('pay', { rent: null }))).toBe(50);
  });

  test('gets a warning when it misspells a field', () => {
    expect(run(whatIf('pay', { law: { ...law, tax: { rate: 1 } } }))).toBe(80);
    expect(() => run(whatIf('pay', { law: { ...law, tax: { ...law.tax, rat: 1 } } }))).toThrow(
      failure('UNUSED_FIELD', 'Spell it rate'),
    );
  });

  test('gets a warning when it is an argument that names a part of another', () => {
    expect(() => evaluate({ pay }, { wages: 1, rent: 0 }, { law, 'law.tax.rate': 0 }, ALL)).toThrow(
      failure('UNUSED_ARGUMENT', 'pass a changed copy of law'),
    );
  });
});
