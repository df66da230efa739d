import { MS_PER_DAY } from '../../engine/read/date.js';

const two = (value: number) => (value < 10 ? `0${value}` : `${value}`);

const DAYS_PER_400_YEARS = 146_097;
const days = new Map<number, string>();

/** ISO 8601, for any year: the calendar repeats every 400, which takes it past the range of `Date`. */
export function dayText(day: number): string {
  let text = days.get(day);
  if (text === undefined) {
    const cycles = Math.floor(day / DAYS_PER_400_YEARS);
    const iso = new Date((day - cycles * DAYS_PER_400_YEARS) * MS_PER_DAY).toISOString();
    const year = Number(iso.slice(0, 4)) + cycles * 400;
    const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
    text = sign + String(Math.abs(year)).padStart(sign ? 6 : 4, '0') + iso.slice(4, 10);
    if (days.size >= 50_000) days.clear();
    days.set(day, text);
  }
  return text;
}

/** Arrow's `TimeUnit` counts up from seconds, by three digits each. */
const TICKS_PER_SECOND = [1n, 1000n, 1_000_000n, 1_000_000_000n];

function splitSeconds(ticks: bigint, unit: number): [seconds: number, fraction: string] {
  const perSecond = TICKS_PER_SECOND[unit];
  let rest = ticks % perSecond;
  if (rest < 0n) rest += perSecond;
  return [Number((ticks - rest) / perSecond), unit === 0 ? '' : `.${String(rest).padStart(3 * unit, '0')}`];
}

function clockText(seconds: number): string {
  return `${two(Math.floor(seconds / 3600))}:${two(Math.floor(seconds / 60) % 60)}:${two(seconds % 60)}`;
}

export function timestampText(ticks: bigint, unit: number, zoned: boolean): string {
  const [seconds, fraction] = splitSeconds(ticks, unit);
  const day = Math.floor(seconds / 86_400);
  return `${dayText(day)}T${clockText(seconds - day * 86_400)}${fraction}${zoned ? 'Z' : ''}`;
}

export function timeText(ticks: bigint, unit: number): string {
  const [seconds, fraction] = splitSeconds(ticks, unit);
  return clockText(seconds) + fraction;
}

/** `digits` with a point `scale` places from its end. */
export function scaledText(digits: bigint, scale: number): string {
  if (scale <= 0) return String(digits * 10n ** BigInt(-scale));
  const text = String(digits < 0n ? -digits : digits).padStart(scale + 1, '0');
  return `${digits < 0n ? '-' : ''}${text.slice(0, -scale)}.${text.slice(-scale)}`;
}
