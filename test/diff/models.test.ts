import { col, DataFrame, Decimal, diff, override, udf, whatIf } from 'autoudf';
import { describe, expect, test } from 'vitest';
import { diffPage } from '../../src/cli/diff/diff-page.js';

const byName = ({ formulas }) => Object.fromEntries(formulas.map((formula) => [formula.name, formula]));
const pageOf = (report) => diffPage(report, { before: 'old', after: 'new', input: 'rows' });

describe('two sets of arguments', () => {
  interface Law {
    rate: number;
    allowance: number;
    unused: number[];
    notes: string;
  }
  const law: Law = { rate: 0.5, allowance: 100, unused: Array(30).fill(0), notes: 'x'.repeat(200) };
  const model = {
    taxable: udf((wages: number, law: Law) => wages - law.allowance),
    tax: udf((taxable: number, law: Law) => taxable * law.rate),
  };
  const run = (changes: Partial<Law>) =>
    diff(model, model, [{ wages: 300 }], { law: { ...law, ...changes } }, { beforeArgs: { law } });

  test('name the leaves that differ, and the formulas that use them', () => {
    const report = run({ allowance: 200 });
    expect(String(report)).toBe(
      [
        'Arguments that changed:',
        '  law.allowance: 100 -> 200',
        'taxable: changed on 1 of 1 row; a part of law that it uses changed',
        '  total: 200 -> 100 (-100)',
        '  row 0: 200 -> 100 (-100)  with wages = 300',
        'tax: changed on 1 of 1 row; only taxable, which feeds it, changed',
        '  total: 100 -> 50 (-50)',
        '  row 0: 100 -> 50 (-50)  with taxable = 200 -> 100',
        'Different on 1 row: 2 changed.',
      ].join('\n'),
    );
    expect(JSON.stringify(report) + pageOf(report)).not.toContain('xxx');
    expect(byName(run({ allowance: 200, rate: 0.25 })).tax).toMatchObject({
      itself: true,
      upstream: ['taxable'],
    });
  });

  test('are cut short, and a part that nothing uses changes no formula', () => {
    const report = run({ unused: Array(30).fill(1) });
    expect(report).toMatchObject({ same: true, arguments: [{ name: 'law', count: 30 }] });
    expect(String(report)).toContain('  law.unused[9]: 0 -> 1\n  and 20 more\n');
  });

  test('may differ in a column, a UDF or a key', () => {
    const sum = udf((a: number, b: number, c = 0, taxRate = 0) => a + b + c + taxRate);
    const beforeArgs = { a: col('x'), b: udf((x: number) => x * 2), c: 5, tax_rate: 1 };
    const args = { a: col('y'), b: udf((x: number) => x * 3), taxRate: 1 };
    const report = diff({ sum }, { sum }, [{ x: 1, y: 10 }], args, { beforeArgs });
    expect(report.arguments!.map(({ name }) => name)).toEqual(['a', 'b', 'c']);
    expect(report.arguments![0].leaves).toEqual([{ path: 'a', before: 'column "x"', after: 'column "y"' }]);
    expect(byName(report).sum.total).toEqual({ before: 9, after: 14, difference: 5 });
  });

  test('a large object of .with() is shown by its leaves too', () => {
    const [before, after] = [100, 50].map((allowance) => model.taxable.with({ law: { ...law, allowance } }));
    expect(String(diff(before, after, [{ wages: 300 }]))).toContain('\n  law.allowance: 100 -> 50\n');
  });
});

test('a constant counts by its value, whatever its type of number', () => {
  const before = udf((x: number, rate: number, caps: number[]) => x * rate + caps[0]).with({
    rate: 0.1,
    caps: [2],
  });
  const after = udf((x: number, rate: Decimal, caps: bigint[]) => x * rate.toNumber() + Number(caps[0]));
  const compare = (rate: string) =>
    diff(before, after.with({ rate: new Decimal(rate), caps: [2n] }), [{ x: 0 }]);
  expect(compare('0.10').same).toBe(true);
  expect(compare('0.1000000000000000000001').same).toBe(false);
});

describe('a formula that ran on no row', () => {
  const model = {
    skipped: udf((x: number, y: number) => x + y),
    nothing: udf((x: number | null): number | null => (x === 7 ? 1 : null)),
  };
  const rows = DataFrame.from([
    { x: 1, y: null },
    { x: null, y: 2 },
  ]);

  test.each([
    [rows, 'skipped ran on no row'],
    [rows.filter(udf((x: number) => x > 5)), 'skipped, nothing ran on no row'],
  ])('is warned of', (data, text) => {
    const warnings: string[] = [];
    const report = diff(model, model, data, {}, { onWarning: ({ message }) => warnings.push(message) });
    expect(warnings).toEqual([expect.stringMatching(`^${text}`)]);
    expect(report.formulas[0].untested).toBe(true);
    expect(pageOf(report)).toContain('ran on no row');
    expect(() => diff(model, model, data, {}, { strict: 'all' })).toThrow(text);
  });
});

describe('a model', () => {
  const income = udf((wages: number, interest: number) => wages + interest);
  const parts = { deduction: udf((itemizes: boolean, gifts: number) => (itemizes ? gifts : 100)) };
  const tax = udf((income: number, deduction: number) => (income - deduction) / 2);
  const model = [
    { income },
    [parts, { tax }],
    {
      itemized: whatIf('tax', { itemizes: true }),
      raised: whatIf('itemized', { wages: udf((wages: number) => wages + 100) }),
    },
  ];
  const rows = [{ wages: 1000, interest: 0, gifts: 300, itemizes: false }];

  test('shows the values inside nested what-ifs', () => {
    const deduction = udf((itemizes: boolean, gifts: number) => (itemizes ? gifts / 3 : 100));
    const report = diff(model, override(model, { deduction }), rows);
    const formulas = byName(report);
    expect(formulas.tax.status).toBe('same');
    expect(formulas['deduction in itemized']).toMatchObject({
      within: 'itemized',
      total: { before: 300, after: 100 },
    });
    expect(formulas['tax in raised/itemized']).toMatchObject({
      itself: false,
      upstream: ['deduction in itemized'],
      total: { before: 400, after: 500 },
    });
    expect(formulas.raised).toMatchObject({ itself: false, total: { before: 400, after: 500 } });
    expect(String(report)).toContain('tax in raised/itemized (not kept): changed on 1 of 1 row');
    // Four columns and one box for each formula, with a line for each parameter.
    const page = pageOf(report);
    expect(page.match(/<g class="column">/g)).toHaveLength(4);
    expect(page.match(/<path /g)).toHaveLength(
      report.formulas.flatMap(({ parameters }) => parameters).filter(({ after }) => 'name' in after!).length,
    );
    expect(page).toContain('its values in the what-if <code>raised/itemized</code>');
  });

  test("an edit to a what-if's changes is put down to the formula that it now reaches", () => {
    const itemized = whatIf('tax', { itemizes: true, interest: 50 });
    const formulas = byName(diff(model, override(model, { itemized }), rows, {}, { only: ['itemized'] }));
    expect(formulas['income in itemized'].status).toBe('added');
    expect(formulas['tax in itemized']).toMatchObject({
      itself: false,
      upstream: ['income in itemized'],
      total: { before: 350, after: 375 },
    });
  });

  test('is the same when its what-ifs change places', () => {
    const [a, b] = [whatIf('tax', { itemizes: true }), whatIf('tax', { itemizes: true, interest: 5 })];
    const base = { income, ...parts, tax };
    expect(diff([base, { a, b }], [base, { b, a }], rows).same).toBe(true);
  });

  test('takes a supplied value on both sides', () => {
    const after = override(model, {
      income: udf((wages: number) => wages),
      tax: udf((income: number) => income),
    });
    const options = { supplied: ['income'], only: ['income', 'tax'] };
    const formulas = byName(diff(model, after, [{ income: 500, gifts: 0, itemizes: false }], {}, options));
    expect(formulas.income.status).toBe('same');
    expect(formulas.tax.total).toEqual({ before: 200, after: 500, difference: 300 });
  });

  test('of many formulas is drawn by those that differ', () => {
    const many = Object.fromEntries(Array.from({ length: 250 }, (_, i) => [`f${i}`, income]));
    const page = pageOf(diff(many, { ...many, f249: udf((wages: number) => -wages) }, rows));
    expect(page.match(/<a class=.*?>/g)).toEqual(['<a class="changed" href="#formula-249">']);
  });
});

test('a changed argument that a method reads from this gets a warning', () => {
  class Levy {
    constructor(readonly rate: number) {}
    @udf levy(wages: number) {
      return wages * this.rate;
    }
  }
  const both = [new Levy(0.1), { fee: udf((wages: number, rate: number) => wages * rate) }];
  const options = { beforeArgs: { rate: 0.1 }, strict: 'all' } as const;
  expect(() => diff(both, both, [{ wages: 10 }], { rate: 0.2 }, options)).toThrow(/levy .* reads this.rate/);
  expect(diff(both, both, [{ wages: 10 }], { rate: 0.1 }, options).same).toBe(true);
});
