import { udf } from 'autoudf';
import type { Law, Status } from './law.js';

export const income = udf((wages: number, interest = 0) => wages + interest);

export const bracketTax = udf((income: number, deduction: number, status: Status, law: Law) => {
  let [total, below] = [0, 0];
  for (const { from, rate } of law.brackets[status]) {
    total += (rate - below) * Math.max(0, income - deduction - from);
    below = rate;
  }
  return Math.round(total);
});

export const tax = udf((bracketTax: number, law: Law, children = 0) =>
  Math.max(0, bracketTax - children * law.childCredit),
);
