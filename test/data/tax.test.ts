import { read } from 'autoudf/io';
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { ROOT } from '../support/folder.js';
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

test.each([2017, 2021, 2026])(
  "the tax of %i is Tax-Calculator's, to half a cent on every row",
  async (year) => {
    // The law is read as its module loads, so these wait until the data is there.
    const { lawFor } = await import('../models/tax/law.js');
    const { run } = await import('../models/tax/model.js');
    const result = run(await read(dataFile(`in${year}.parquet`)), lawFor(year));
    const expected = await read(dataFile(`out${year}.parquet`), { columns: Object.values(PAIRS) });

    expect([result.numRows, expected.numRows]).toEqual([280_005, 280_005]);
    for (const [ours, theirs] of Object.entries(PAIRS)) {
      const values = result.column(ours).toArray();
      const isOff = (right, row) => values[row] === null || !(Math.abs(right - values[row]) < 0.005);
      expect.soft(expected.column(theirs).toArray().findIndex(isOff), `first wrong row of ${ours}`).toBe(-1);
    }
  },
);
