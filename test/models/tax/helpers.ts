import type { Bracket } from './law.js';
export const positive = (x: number) => Math.max(0, x);
export const clamp = (x: number, low: number, high: number) => Math.min(high, Math.max(low, x));
export const phaseOut = (amount: number, income: number, start: number, rate: number) =>
  positive(amount - rate * positive(income - start));

export function applyBrackets(income: number, brackets: Bracket[]) {
  let tax = 0,
    lower = 0;
  for (const { upTo, rate } of brackets) {
    if (income <= lower) break;
    tax += rate * (Math.min(income, upTo) - lower);
    lower = upTo;
  }
  return tax;
}
