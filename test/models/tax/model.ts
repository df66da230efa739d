import { udf, type DataFrame } from 'autoudf';
import { columns } from './columns.js';
import type { Law } from './law.js';
import * as payroll from './payroll.js';
import * as income from './income.js';
import * as liability from './liability.js';
import * as credits from './credits.js';
import { Deductions } from './deductions.js';

export const itemizes = udf((taxIfItemized: number, taxIfStandard: number) => taxIfItemized < taxIfStandard);
export const before = (law: Law) => ({ ...payroll, ...income, deductions: new Deductions(law), ...credits });
export { liability };

// The filer itemizes if that gives less tax, so `liability` runs three times. This lives in the caller, not in the formulas.
export function run(records: DataFrame<any>, law: Law, formulas: any = before(law)) {
  const args = { law, ...columns };
  const only = ['taxBeforeCredits'] as const;
  return records
    .derive(formulas, args)
    .derive(liability, { ...args, itemizes: false }, { only })
    .rename({ taxBeforeCredits: 'taxIfStandard' })
    .derive(
      liability,
      { ...args, itemizes: true, salt: 0, misc: 0, medical: 0 /* as taxcalc's trial pass does */ },
      { only },
    )
    .rename({ taxBeforeCredits: 'taxIfItemized' })
    .derive({ itemizes, ...liability }, args);
}
