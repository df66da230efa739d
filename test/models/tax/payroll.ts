import { col, udf } from 'autoudf';
import { positive } from './helpers.js';
import { STATUSES, type FilingStatus, type Law } from './law.js';

export const status = udf((MARS: number): FilingStatus => STATUSES[MARS - 1]);
export const isDependent = udf((DSI: number) => DSI === 1);

export const headGross = udf((headWages: number, penconP: number) => headWages + penconP);
export const spouseGross = udf((spouseWages: number, penconS: number) => spouseWages + penconS);
export const headSelfEmployed = udf(
  (e00900p: number, e02100p: number, k1bx14p = 0) => e00900p + e02100p + k1bx14p,
);
export const spouseSelfEmployed = udf(
  (e00900s: number, e02100s: number, k1bx14s = 0) => e00900s + e02100s + k1bx14s,
);
export const selfEmployed = udf(
  (headSelfEmployed: number, spouseSelfEmployed: number) => headSelfEmployed + spouseSelfEmployed,
);
export const secaShare = udf((law: Law) => 1 - 0.5 * (law.fica.ssRate + law.fica.medicareRate));

const wageTax = udf(
  (gross: number, law: Law) =>
    law.fica.ssRate * Math.min(law.fica.wageBase, gross) + law.fica.medicareRate * gross,
);
export const headWageTax = wageTax.with({ gross: col('headGross') });
export const spouseWageTax = wageTax.with({ gross: col('spouseGross') });
export const payrollTax = udf((headWageTax: number, spouseWageTax: number) => headWageTax + spouseWageTax);

const seca = udf((gross: number, profit: number, secaShare: number, law: Law) => {
  const { ssRate, medicareRate, wageBase } = law.fica;
  const net = positive(profit * secaShare);
  return ssRate * Math.min(net, wageBase - Math.min(wageBase, gross)) + medicareRate * net;
});
export const headSeca = seca.with({ gross: col('headGross'), profit: col('headSelfEmployed') });
export const spouseSeca = seca.with({ gross: col('spouseGross'), profit: col('spouseSelfEmployed') });
export const selfEmploymentTax = udf(
  (headSeca: number, spouseSeca: number, selfEmployed: number, secaShare: number, law: Law) =>
    selfEmployed * secaShare > law.fica.secaFloor ? headSeca + spouseSeca : 0,
);
export const secaDeduction = udf((selfEmploymentTax: number) => selfEmploymentTax / 2);
export const earnedIncome = udf(
  (headWages: number, spouseWages: number, selfEmployed: number, secaDeduction: number) =>
    positive(headWages + spouseWages + selfEmployed - secaDeduction),
);
export const additionalMedicareTax = udf(
  (
    wages: number,
    headSelfEmployed: number,
    spouseSelfEmployed: number,
    secaShare: number,
    status: FilingStatus,
    law: Law,
  ) => {
    const { rate, threshold } = law.fica.additional;
    const net = positive(headSelfEmployed * secaShare) + positive(spouseSelfEmployed * secaShare);
    return (
      rate * positive(wages - threshold[status]) + rate * positive(net - positive(threshold[status] - wages))
    );
  },
);
