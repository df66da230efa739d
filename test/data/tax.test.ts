import { evaluate, explain } from 'autoudf';
import { read } from 'autoudf/io';
import { sql } from 'autoudf/sql';
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { collectFormulas } from '../../src/bind/formulas.js';
import { compileFormulas, importFormulas } from '../../transformer/formulas-file.js';
import { rowsOf, waysOf } from '../sql/harness.js';
import { project, ROOT } from '../support/project.js';
import { python } from './python.js';

const MODEL = join(ROOT, 'test/models/tax');
const dataFile = (name: string) => join(MODEL, 'data', name);

/** Our formula, and Tax-Calculator's variable. */
const PAIRS = {
  payrollTax: 'ptax_was',
  selfEmploymentTax: 'setax',
  earnedIncome: 'earned',
  additionalMedicareTax: 'ptax_amc',
  taxableBenefits: 'c02500',
  agi: 'c00100',
  exemptions: 'c04600',
  seniorDeduction: 'senior_deduction',
  qbiDeduction: 'qbided',
  taxableIncome: 'c04800',
  bracketTax: 'c05200',
  regularTax: 'taxbc',
  amt: 'c09600',
  taxBeforeCredits: 'c05800',
  niit: 'niit',
  eitc: 'eitc',
};

beforeAll(() => {
  if (!existsSync(dataFile('law.json'))) execFileSync(python(), ['-B', join(MODEL, 'make-data.py')]);
});

const YEARS = [2017, 2021, 2026];

/** The law is read as its module loads, so these wait until the data is there. */
const loadModel = async () => ({
  ...(await import('../models/tax/columns.js')),
  ...(await import('../models/tax/law.js')),
  // Compiled as the command does it. Under Vite, a helper that calls another is not traced.
  ...((await importFormulas(await compileFormulas(join(MODEL, 'model.ts')))) as any),
});

async function expectTaxOf(year: number, result) {
  const expected = await read(dataFile(`out${year}.parquet`), { columns: Object.values(PAIRS) });
  expect([result.numRows, expected.numRows]).toEqual([280_005, 280_005]);
  for (const [ours, theirs] of Object.entries(PAIRS)) {
    const values = result.column(ours).toArray();
    const isOff = (right, row) => values[row] === null || !(Math.abs(right - values[row]) < 0.005);
    expect.soft(expected.column(theirs).toArray().findIndex(isOff), `first wrong row of ${ours}`).toBe(-1);
  }
}

test.each(YEARS)("the tax of %i is Tax-Calculator's, to half a cent on every row", async (year) => {
  const { lawFor, run } = await loadModel();
  await expectTaxOf(year, run(await read(dataFile(`in${year}.parquet`)), lawFor(year)));
});

test.each(YEARS)('through SQL too, with every formula an expression of DuckDB: %i', async (year) => {
  const { before, columns, itemizes, lawFor, liability } = await loadModel();
  const law = lawFor(year);
  const pass = async (records, udfs, list: string, more = {}) => {
    const query = `SELECT ${list} FROM records`;
    const options = { tables: { records }, udfs, args: { law, ...columns, ...more } };
    const reader = typeof records === 'string' ? 'DuckDB' : 'autoudf';
    expect(await waysOf(query, options)).toMatch(new RegExp(`^${reader}( expression)+$`));
    return sql(query, options);
  };
  // The four calls of model.ts.
  const names = collectFormulas(before(law)).map(({ name }) => name);
  const known = await pass(dataFile(`in${year}.parquet`), before(law), `* EXCLUDE (${names}), ${names}`);
  const standard = await pass(
    known,
    liability,
    '* EXCLUDE (taxBeforeCredits), taxBeforeCredits AS taxIfStandard',
    { itemizes: false },
  );
  const trial = { itemizes: true, salt: 0, misc: 0, medical: 0 };
  const both = await pass(
    standard,
    liability,
    '* EXCLUDE (taxBeforeCredits), taxBeforeCredits AS taxIfItemized',
    trial,
  );
  await expectTaxOf(year, await pass(both, { itemizes, ...liability }, Object.keys(PAIRS).join()));
});

test('a condition and groups on formulas give what derive does', async () => {
  const { before, columns, lawFor, liability } = await loadModel();
  const [law, records] = [lawFor(2026), dataFile('in2026.parquet')];
  const [udfs, args] = [
    { ...before(law), ...liability },
    { law, ...columns, itemizes: true },
  ];
  const query =
    'SELECT status, count(*), max(taxBeforeCredits) FROM records WHERE amt > 0 GROUP BY ALL ORDER BY 1';
  const options = { tables: { records }, udfs, args };
  expect(await waysOf(query, options)).toBe('DuckDB expression expression expression');
  const derived = (await read(records)).derive(udfs, args, { only: ['status', 'amt', 'taxBeforeCredits'] });
  const expected = await rowsOf(query, { tables: { records: derived } });
  expect(expected.length).toBeGreaterThan(1);
  expect(await rowsOf(query, options)).toEqual(expected);
});

test('one pass runs in kernels, whole', async () => {
  const { before, columns, lawFor, liability } = await loadModel();
  const law = lawFor(2026);
  const records = await read(dataFile('in2026.parquet'));
  const { formulas } = explain({ ...before(law), ...liability }, records, {
    law,
    ...columns,
    itemizes: true,
  });
  expect(formulas.map(({ path }) => path)).toEqual(Array(54).fill('simd'));
});

describe('as one list, with the choice to itemize inside it', () => {
  const WHOLE = join(MODEL, 'whole.ts');
  const load = async (year: number) => {
    const { columns, lawFor } = await loadModel();
    const { default: model } = (await importFormulas(await compileFormulas(WHOLE))) as any;
    return { model, args: { law: lawFor(year), ...columns } };
  };
  /** A folder with each year's arguments as a module. */
  const withArgs = () =>
    project(
      Object.fromEntries(
        YEARS.map((year) => [
          `${year}.ts`,
          `import { columns } from ${JSON.stringify(join(MODEL, 'columns.js'))};
           import { lawFor } from ${JSON.stringify(join(MODEL, 'law.js'))};
           export default { law: lawFor(${year}), ...columns };`,
        ]),
      ),
    );

  test.each(YEARS)('the command gives the tax of %i', async (year) => {
    const p = withArgs();
    const flags = ['--args', `${year}.ts`, '--strict-all', '-o', 'out.parquet'];
    expect(p.autoudf(['run', WHOLE, dataFile(`in${year}.parquet`), ...flags])).toMatchObject({ status: 0 });
    await expectTaxOf(year, await read(p.path('out.parquet')));
  });

  test('so does SQL', async () => {
    const { model, args } = await load(2021);
    const options = { tables: { records: dataFile('in2021.parquet') }, udfs: model, args };
    const query = `SELECT ${Object.keys(PAIRS)} FROM records`;
    expect(await waysOf(query, options)).toMatch(/^DuckDB( expression)+$/);
    await expectTaxOf(2021, await sql(query, options));
  });

  test('so does evaluate, on the first filers', async () => {
    const { model, args } = await load(2017);
    const filers = (await read(dataFile('in2017.parquet'))).head(3000).toRows();
    const expected = (await read(dataFile('out2017.parquet'), { columns: ['c05800'] })).head(3000).toRows();
    const rows = filers.map((filer) => evaluate(model, filer, args) as any);
    expect(rows.map((row) => row.taxBeforeCredits)).toEqual(
      expected.map(({ c05800 }) => expect.closeTo(c05800 as number, 2)),
    );
    expect(new Set(rows.map((row) => row.itemizes))).toEqual(new Set([true, false]));
  });

  test("diff between two years' law gives each year's total on that year's records", async () => {
    const p = withArgs();
    const flags = ['--args', '2026.ts', '--against-args', '2017.ts', '--only', 'taxBeforeCredits', '--json'];
    for (const [year, side] of [
      [2017, 'before'],
      [2026, 'after'],
    ] as const) {
      const report = JSON.parse(p.autoudf(['diff', WHOLE, dataFile(`in${year}.parquet`), ...flags]).stdout);
      const { total, status } = report.formulas.find(({ name }) => name === 'taxBeforeCredits');
      const expected = (await read(dataFile(`out${year}.parquet`), { columns: ['c05800'] })).column('c05800');
      expect(status).toBe('changed');
      expect(total[side]).toBeCloseTo(expected.sum() as number, 1);
    }
  });

  test('its messages are short', async () => {
    const { model, args } = await load(2026);
    const records = (await read(dataFile('in2026.parquet'))).head(1);
    const law = { ...args.law, niit: { ...args.law.niit, rate: '0.038' } };
    expect(() => records.derive(model, { ...args, law: undefined })).toThrow(/^(?=.*law: Law ).{0,2000}$/s);
    expect(() => records.derive(model, { ...args, law })).toThrow(
      /^(?=.*law\.niit\.rate is "0\.038").{0,2000}$/s,
    );
  });
});
