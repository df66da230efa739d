import type { Amount, Value } from '../../frame/diff/diff-report.js';
import { markup, type Content } from './markup.js';

const MOST_PLACES = 20;
const MOST_TEXT = 200;

/** The fewest decimal places that show each amount, and each difference, to be other than zero. */
export function placesFor(amounts: readonly (Amount | undefined)[]): number {
  const needed = amounts.map((amount) => {
    const size = Math.abs(Number(amount));
    if (!Number.isFinite(size) || (Number.isInteger(size) && !/\.\d*[1-9]0*$/.test(`${amount}`))) return 0;
    const twoDigits = Math.max(2, 1 - Math.floor(Math.log10(size)));
    return Number(size.toFixed(2)) === size ? 2 : twoDigits;
  });
  return Math.min(MOST_PLACES, Math.max(0, ...needed));
}

const formats = new Map<string, Intl.NumberFormat>();

/** Making a format costs far more than using it. */
function formatOf(options: Intl.NumberFormatOptions): Intl.NumberFormat {
  const key = JSON.stringify(options);
  if (!formats.has(key)) formats.set(key, new Intl.NumberFormat('en-US', options));
  return formats.get(key)!;
}

/** With thousands marks. An amount that is text keeps its digits, since `Intl` reads it as a decimal. */
export function figure(amount: Amount, places = placesFor([amount]), signed = false): string {
  const size = Math.abs(Number(amount));
  if (Number.isNaN(size)) return 'not a number';
  const extreme = size > 0 && (size < 10 ** -MOST_PLACES || (size >= 1e21 && typeof amount === 'number'));
  const format = formatOf({
    ...(extreme
      ? { notation: 'scientific' }
      : { minimumFractionDigits: places, maximumFractionDigits: places }),
    signDisplay: signed ? 'exceptZero' : 'negative',
  });
  return format.format(amount as number).replace('-', '−');
}

export function percent(part: number, whole: number, signed = false): string {
  const share = (100 * part) / Math.abs(whole);
  if (!Number.isFinite(share)) return '';
  if (share !== 0 && Math.abs(share) < 0.05) return 'under 0.1%';
  if (!signed && share > 99.95 && share < 100) return 'over 99.9%';
  return `${figure(share, Number.isInteger(share) ? 0 : 1, signed)}%`;
}

/** Any cell, as it is. Numbers have no thousands marks, since they may be years or codes. */
export function cellText(value: Value): Content {
  if (value === null) return markup`<i>empty</i>`;
  if (typeof value === 'number') return value;
  const plain = typeof value === 'string' && value !== '' && value.trim() === value;
  const text = plain ? value.replace(/^(\d{4}-\d\d-\d\d)T00:00:00(\.0+)?Z$/, '$1') : JSON.stringify(value);
  return markup`<span class="text">${text.length > MOST_TEXT ? `${text.slice(0, MOST_TEXT)}…` : text}</span>`;
}
