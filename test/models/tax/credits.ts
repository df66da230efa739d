import { udf } from 'autoudf';
import { phaseOut, positive } from './helpers.js';
import type { FilingStatus, Law } from './law.js';

export const preferredIncome = udf(
  (qualifiedDividends: number, gainDistributions: number) => qualifiedDividends + gainDistributions,
);
export const niit = udf(
  (interest: number, dividends: number, capitalGains: number, agi: number, status: FilingStatus, law: Law) =>
    law.niit.rate *
    Math.min(positive(interest + dividends + capitalGains), positive(agi - law.niit.threshold[status])),
);
export const eitcSchedule = udf(
  (children: number, earnedIncome: number, agi: number, status: FilingStatus, law: Law) => {
    const row = law.eitc.byChildren[children];
    const start = row.start + (status === 'joint' ? row.jointAddOn : 0);
    return Math.min(
      row.rate * earnedIncome,
      phaseOut(row.max, Math.max(earnedIncome, agi), start, row.phaseOut),
    );
  },
);
export const eitcAgeTest = udf(
  (children: number, ageHead: number, ageSpouse: number, status: FilingStatus, law: Law) => {
    const ages = status === 'joint' ? [ageHead, ageSpouse] : [ageHead];
    return (
      children > 0 || ages.some((age) => age === 0 || (age >= law.eitc.minAge && age <= law.eitc.maxAge))
    );
  },
);
export const eitcInvestmentIncome = udf(
  (exemptInterest: number, interest: number, dividends: number, capitalGains: number) =>
    exemptInterest + interest + dividends + positive(capitalGains),
);
export const eitcEligible = udf(
  (
    eitcAgeTest: boolean,
    isDependent: boolean,
    status: FilingStatus,
    eitcInvestmentIncome: number,
    law: Law,
  ) =>
    eitcAgeTest &&
    !isDependent &&
    (status !== 'separate' || law.eitc.separateEligible) &&
    eitcInvestmentIncome <= law.eitc.investmentLimit,
);
export const eitc = udf(
  (eitcSchedule: number, eitcEligible: boolean, children: number, creditClaimUrn: number, law: Law) => {
    const { claim, byChildren } = law.eitc;
    return eitcEligible &&
      creditClaimUrn < claim.scale * Math.max(claim.min, eitcSchedule / byChildren[children].max)
      ? eitcSchedule
      : 0;
  },
);
