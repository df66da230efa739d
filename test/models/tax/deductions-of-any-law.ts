import { udf } from 'autoudf';
import { phaseOut, positive } from './helpers.js';
import type { FilingStatus, Law } from './law.js';

/** The formulas of `deductions.ts` with the law as a parameter, where an argument or a what-if can reach it. */
export class DeductionsOfAnyLaw {
  @udf seniors(ageHead: number, ageSpouse: number, status: FilingStatus) {
    return Number(ageHead >= 65) + Number(status === 'joint' && ageSpouse >= 65);
  }
  @udf standardDeduction(
    status: FilingStatus,
    isDependent: boolean,
    earnedIncome: number,
    seniors: number,
    blindHead: number,
    blindSpouse: number,
    cashGifts: number,
    law: Law,
  ) {
    const s = law.standard;
    const basic = isDependent
      ? Math.min(s.basic[status], Math.max(earnedIncome + s.dependentAddOn, s.dependent))
      : s.basic[status];
    const extras = seniors + blindHead + (status === 'joint' ? blindSpouse : 0);
    return basic + extras * s.aged[status] + Math.min(cashGifts, s.charity[status]);
  }
  @udf seniorDeduction(seniors: number, agi: number, status: FilingStatus, law: Law) {
    const { amount, start, rate } = law.senior;
    return status === 'separate' ? 0 : seniors * phaseOut(amount, agi, start[status], rate);
  }
  @udf medical(medicalExpenses: number, positiveAgi: number, law: Law) {
    return positive(medicalExpenses - law.itemized.medicalFloor * positiveAgi);
  }
  @udf salt(stateTaxes: number, propertyTaxes: number, positiveAgi: number, status: FilingStatus, law: Law) {
    const { cap, start, rate, floor } = law.itemized.salt;
    const limit =
      positiveAgi > start[status]
        ? Math.max(floor[status], phaseOut(cap[status], positiveAgi, start[status], rate))
        : cap[status];
    return Math.min(stateTaxes + propertyTaxes, limit);
  }
  @udf charity(cashGifts: number, noncashGifts: number, positiveAgi: number, law: Law) {
    const c = law.itemized.charity,
      total = cashGifts + noncashGifts;
    if (total <= 0) return 0;
    const allowed = positive(total - c.floor * positiveAgi),
      noncash = noncashGifts / total;
    return Math.min(
      Math.min(c.noncashCap * positiveAgi, allowed * noncash) + allowed * (1 - noncash),
      c.cap * positiveAgi,
    );
  }
  @udf misc(miscExpenses: number, positiveAgi: number, law: Law) {
    const { floor, share } = law.itemized.misc;
    return positive(miscExpenses - floor * positiveAgi) * share;
  }
  @udf grossItemized(medical: number, salt: number, mortgageInterest: number, charity: number, misc: number) {
    return medical + salt + mortgageInterest + charity + misc;
  }
  @udf pease(grossItemized: number, medical: number, agi: number, status: FilingStatus, law: Law) {
    const { start, rate, cap } = law.itemized.pease;
    return grossItemized > medical && agi > start[status]
      ? Math.min(cap * (grossItemized - medical), rate * (agi - start[status]))
      : 0;
  }
  @udf itemizedDeduction(
    grossItemized: number,
    pease: number,
    agi: number,
    exemptions: number,
    status: FilingStatus,
    law: Law,
  ) {
    const { rate, start } = law.itemized.reduction;
    return positive(grossItemized - pease - rate * positive(positive(agi - exemptions) - start[status]));
  }
}
