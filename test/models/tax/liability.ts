// Everything that depends on whether the filer itemizes. Needs `itemizes`.
import { udf } from 'autoudf';
import { applyBrackets, clamp, phaseOut, positive } from './helpers.js';
import type { FilingStatus, Law } from './law.js';

export const deduction = udf((itemizes: boolean, itemizedDeduction: number, standardDeduction: number) =>
  itemizes ? itemizedDeduction : standardDeduction,
);
export const incomeBeforeQbi = udf(
  (agi: number, deduction: number, exemptions: number, seniorDeduction: number) =>
    positive(agi - deduction - exemptions - seniorDeduction),
);
export const qbiDeduction = udf(
  (
    business: number,
    farm: number,
    secaDeduction: number,
    keogh: number,
    healthInsurance: number,
    incomeBeforeQbi: number,
    qualifiedDividends: number,
    status: FilingStatus,
    law: Law,
  ) => {
    const q = law.qbi,
      income = positive(business - secaDeduction - keogh - healthInsurance + farm);
    const lost =
      incomeBeforeQbi <= q.threshold[status]
        ? 0
        : clamp((incomeBeforeQbi - q.threshold[status]) / q.gap[status], 0, 1);
    const amount = Math.min(
      income * q.rate * (1 - lost),
      q.rate * positive(incomeBeforeQbi - qualifiedDividends),
    );
    return income >= q.minIncome ? Math.max(amount, q.minDeduction) : amount;
  },
);
export const taxableIncome = udf((incomeBeforeQbi: number, qbiDeduction: number) =>
  positive(incomeBeforeQbi - qbiDeduction),
);
export const bracketTax = udf((taxableIncome: number, status: FilingStatus, law: Law) =>
  applyBrackets(taxableIncome, law.brackets[status]),
);
export const regularTax = udf(
  (taxableIncome: number, preferredIncome: number, bracketTax: number, status: FilingStatus, law: Law) => {
    if (preferredIncome <= 0) return bracketTax;
    const g = law.gains,
      ordinary = positive(taxableIncome - preferredIncome),
      gains = Math.min(taxableIncome, preferredIncome);
    const atZero = positive(Math.min(g.zeroUpTo[status], taxableIncome) - ordinary);
    const atMid = Math.min(
      gains - atZero,
      positive(Math.min(g.midUpTo[status], taxableIncome) - ordinary - atZero),
    );
    return Math.min(
      bracketTax,
      applyBrackets(ordinary, law.brackets[status]) +
        g.midRate * atMid +
        g.topRate * (gains - atZero - atMid),
    );
  },
);
export const amtIncome = udf(
  (
    itemizes: boolean,
    agi: number,
    qbiDeduction: number,
    deduction: number,
    salt: number,
    misc: number,
    pease: number,
    medical: number,
    law: Law,
  ) =>
    agi -
    qbiDeduction +
    (itemizes ? -deduction + salt + misc - pease + positive(Math.min(medical, law.amt.medical * agi)) : 0),
);
export const amtBase = udf(
  (
    amtIncome: number,
    status: FilingStatus,
    ageHead: number,
    ageSpouse: number,
    earnedIncome: number,
    law: Law,
  ) => {
    const a = law.amt;
    let exemption = phaseOut(a.exemption[status], amtIncome, a.start[status], a.phaseOut);
    if (status === 'separate' && amtIncome > a.separateEnd) exemption = 0;
    if (ageHead !== 0 && ageHead < a.childAge && ageSpouse < a.childAge)
      exemption = Math.min(exemption, earnedIncome + a.child);
    return positive(amtIncome - exemption);
  },
);
export const amt = udf(
  (
    amtBase: number,
    preferredIncome: number,
    taxableIncome: number,
    regularTax: number,
    status: FilingStatus,
    law: Law,
  ) => {
    const flat = (x: number) => law.amt.rate * x + law.amt.addOn * positive(x - law.amt.bracket[status]);
    const g = law.gains,
      ordinary = positive(taxableIncome - preferredIncome),
      gains = Math.min(amtBase, preferredIncome);
    const room = positive(g.zeroUpTo[status] - ordinary),
      atZero = Math.min(room, gains);
    const atMid = Math.min(gains - atZero, positive(g.midUpTo[status] - room - ordinary));
    return positive(
      Math.min(
        flat(amtBase),
        flat(amtBase - gains) + g.midRate * atMid + g.topRate * (gains - atZero - atMid),
      ) - regularTax,
    );
  },
);
export const taxBeforeCredits = udf((regularTax: number, amt: number) => regularTax + amt);
