import { udf } from 'autoudf';
import { clamp, positive } from './helpers.js';
import type { FilingStatus, Law } from './law.js';

export const capitalGains = udf((shortGains: number, longGains: number, status: FilingStatus, law: Law) =>
  Math.max(-law.income.capitalLossLimit[status], shortGains + longGains),
);
export const investmentIncome = udf(
  (interest: number, dividends: number, capitalGains: number, gainDistributions: number) =>
    interest + dividends + capitalGains + gainDistributions,
);
export const addedBack = udf(
  (studentLoanInterest: number, production: number, law: Law) =>
    studentLoanInterest + law.income.productionShare * production,
);
export const adjustments = udf(
  (
    secaDeduction: number,
    keogh: number,
    healthInsurance: number,
    iraContributions: number,
    addedBack: number,
  ) => [secaDeduction, keogh, healthInsurance, iraContributions, addedBack].reduce((a, b) => a + b, 0),
);
export const otherIncome = udf(
  (
    wages: number,
    alimony: number,
    ira: number,
    pensions: number,
    investmentIncome: number,
    farm: number,
    unemployment: number,
    business: number,
    status: FilingStatus,
    law: Law,
  ) =>
    wages +
    law.income.alimonyShare * alimony +
    ira +
    pensions +
    investmentIncome +
    farm +
    unemployment +
    Math.max(business, -law.income.businessLossLimit[status]),
);
export const provisionalIncome = udf(
  (
    otherIncome: number,
    exemptInterest: number,
    socialSecurity: number,
    adjustments: number,
    addedBack: number,
  ) => otherIncome + exemptInterest + socialSecurity / 2 - adjustments + addedBack,
);
export const taxableBenefits = udf(
  (provisionalIncome: number, socialSecurity: number, status: FilingStatus, law: Law) => {
    const b = law.income.benefits;
    const lower = b.lower[status],
      upper = b.upper[status];
    if (provisionalIncome < lower) return 0;
    if (provisionalIncome < upper) return b.lowerShare * Math.min(provisionalIncome - lower, socialSecurity);
    return Math.min(
      b.upperShare * (provisionalIncome - upper) + b.lowerShare * Math.min(socialSecurity, upper - lower),
      b.upperShare * socialSecurity,
    );
  },
);
export const agi = udf(
  (otherIncome: number, taxableBenefits: number, adjustments: number) =>
    otherIncome + taxableBenefits - adjustments,
);
export const positiveAgi = udf((agi: number) => positive(agi));
export const exemptions = udf(
  (exemptionCount: number, isDependent: boolean, agi: number, status: FilingStatus, law: Law) => {
    if (isDependent) return 0;
    const { amount, start, step, rate } = law.exemption;
    return exemptionCount * amount * (1 - clamp((rate * (agi - start[status])) / step[status], 0, 1));
  },
);
