// The model as one list, with the choice to itemize inside it. Its arguments are `{ law, ...columns }`.
import { col, udf, whatIf } from 'autoudf';
import * as credits from './credits.js';
import { DeductionsOfAnyLaw } from './deductions-of-any-law.js';
import * as income from './income.js';
import * as liability from './liability.js';
import * as payroll from './payroll.js';

const taxIfStandard = whatIf('taxBeforeCredits', { itemizes: false });
// Tax-Calculator's trial keeps the deduction, and leaves three of its parts out of the minimum tax.
const taxIfItemized = whatIf('taxBeforeCredits', {
  itemizes: true,
  salt: 0,
  misc: 0,
  medical: 0,
  itemizedDeduction: col('itemizedDeduction'),
  pease: col('pease'),
});
const itemizes = udf((taxIfItemized: number, taxIfStandard: number) => taxIfItemized < taxIfStandard);

export default [
  payroll,
  income,
  new DeductionsOfAnyLaw(),
  credits,
  { taxIfStandard, taxIfItemized, itemizes },
  liability,
];
