import { toDecimal, type Decimal } from '../columns/exact-decimal.js';
import { momentOf } from '../columns/iso-8601.js';
import type { Warning } from '../errors/errors.js';
import { warningOf, type Message } from '../errors/from-facts.js';
import { preview } from '../errors/preview.js';

const meaningOf = (text: string): Decimal | undefined => toDecimal(text) ?? toDecimal(momentOf(text)?.ms);

const textOrder: Message<'TEXT_ORDER'> = ({ label, column, pair }) =>
  `${label} is ordered by ${preview(column)}, which is text, so ${preview(pair[0])} comes before ${preview(pair[1])}. Order by a number or a date that is derived from it.`;

/** Where a key is text that spells numbers or times, and sorts otherwise than they would. */
export function textOrderDoubt(label: string, name: string, keys: readonly unknown[]): Warning | undefined {
  const meanings = new Map<string, Decimal>();
  for (const key of keys) {
    if (key === null || meanings.has(key as string)) continue;
    const meaning = typeof key === 'string' && meaningOf(key);
    if (!meaning) return undefined;
    meanings.set(key, meaning);
  }
  const texts = [...meanings.keys()].sort();
  const sorted = texts.map((text) => meanings.get(text)!);
  const at = sorted.findIndex((meaning, i) => i > 0 && meaning.lt(sorted[i - 1]));
  if (at < 0) return undefined;
  return warningOf('TEXT_ORDER', { label, column: name, pair: [texts[at - 1], texts[at]] }, textOrder);
}
