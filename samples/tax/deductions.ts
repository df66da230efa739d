import { udf } from 'autoudf';
import type { Law, Status } from './law.js';

export class Deductions {
  @udf standard(status: Status, law: Law) {
    return law.standardDeduction[status];
  }

  @udf itemized(income: number, law: Law, medical = 0, gifts = 0) {
    return Math.max(0, medical - law.medicalFloor * income) + gifts;
  }

  @udf deduction(itemizes: boolean, itemized: number, standard: number) {
    return itemizes ? itemized : standard;
  }
}
