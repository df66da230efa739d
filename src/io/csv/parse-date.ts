import { MS_PER_DAY } from '../../engine/read/date.js';
import { usageError } from '../../udf/errors.js';
import { show } from './problems.js';

/** A parsed date. The parsers fill one in, to spare an object per cell. */
export class Moment {
  /** Since 1970 in UTC. A time with no offset is taken as UTC, so no machine's zone has a say. */
  ms = 0;
  /** The day as written, since 1970. */
  day = 0;
  /** Past `ms`. */
  nanos = 0;
  hasTime = false;
  hasOffset = false;
}

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];

/** NaN for a day that the calendar lacks. */
function daysSince1970(year: number, month: number, day: number): number {
  if (!(year >= 0 && month >= 1 && month <= 12 && day >= 1)) return NaN;
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 1 : 0;
  if (day > DAYS_BEFORE_MONTH[month] - DAYS_BEFORE_MONTH[month - 1] + (month === 2 ? leap : 0)) return NaN;
  const leapDaysBefore = ((year + 3) >> 2) - (((year + 99) / 100) | 0) + (((year + 399) / 400) | 0);
  return year * 365 + leapDaysBefore + DAYS_BEFORE_MONTH[month - 1] + (month > 2 ? leap : 0) + day - 719_529;
}

/** Two digits, or a number so far below zero that every sum with it is too. */
function pair(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - 48;
  const ones = bytes[at + 1] - 48;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : -100_000;
}

const [PLUS, DASH, POINT, COLON, SPACE, T, Z] = Array.from('+-.: TZ', (mark) => mark.charCodeAt(0));

/** `2026-03-04`, then perhaps `T` or a space, `05:06`, seconds, a fraction and an offset. */
export function parseIsoDate(bytes: Uint8Array, start: number, end: number, moment: Moment): boolean {
  if (end - start < 10 || bytes[start + 4] !== DASH || bytes[start + 7] !== DASH) return false;
  const year = pair(bytes, start) * 100 + pair(bytes, start + 2);
  const day = daysSince1970(year, pair(bytes, start + 5), pair(bytes, start + 8));
  if (Number.isNaN(day)) return false;
  moment.day = day;
  let ms = day * MS_PER_DAY;
  let nanos = 0;
  let at = start + 10;
  moment.hasTime = at < end;
  moment.hasOffset = false;
  if (at < end) {
    if (end - at < 6 || (bytes[at] !== T && bytes[at] !== SPACE) || bytes[at + 3] !== COLON) return false;
    ms += clock(pair(bytes, at + 1), pair(bytes, at + 4));
    at += 6;
    if (end - at >= 3 && bytes[at] === COLON) {
      const seconds = pair(bytes, at + 1);
      ms += seconds >= 0 && seconds < 60 ? seconds * 1000 : NaN;
      at += 3;
      if (end - at >= 2 && bytes[at] === POINT) {
        let worth = 1e8;
        for (at++; at < end && worth >= 1 && bytes[at] >= 48 && bytes[at] <= 57; at++, worth /= 10) {
          nanos += (bytes[at] - 48) * worth;
        }
      }
    }
    moment.hasOffset = at < end;
    if (at < end) ms -= offset(bytes, bytes[at] === SPACE ? at + 1 : at, end);
  }
  const wholeMs = Math.floor(nanos / 1e6);
  moment.ms = ms + wholeMs;
  moment.nanos = nanos - wholeMs * 1e6;
  return !Number.isNaN(ms);
}

function clock(hours: number, minutes: number): number {
  return hours >= 0 && hours < 24 && minutes >= 0 && minutes < 60 ? (hours * 60 + minutes) * 60_000 : NaN;
}

/** `Z`, `UTC`, `+01`, `+0100` or `+01:00`, in milliseconds. */
function offset(bytes: Uint8Array, at: number, end: number): number {
  const length = end - at;
  if (length === 1 && bytes[at] === Z) return 0;
  if (bytes[at] !== PLUS && bytes[at] !== DASH) {
    return length === 3 && String.fromCharCode(...bytes.subarray(at, end)) === 'UTC' ? 0 : NaN;
  }
  if (length !== 3 && length !== 5 && (length !== 6 || bytes[at + 3] !== COLON)) return NaN;
  return (bytes[at] === DASH ? -1 : 1) * clock(pair(bytes, at + 1), length === 3 ? 0 : pair(bytes, end - 2));
}

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);

const TOKEN = /YYYY|YY|MMMM?|MM?|DD?|HH?|hh?|mm|ss|S+|A|Z|[^]/g;
const PARTS: Record<string, string> = {
  Y: 'year',
  M: 'month',
  D: 'day',
  H: 'hour',
  h: 'hour',
  m: 'minute',
  s: 'second',
  S: 'fraction',
  A: 'half',
  Z: 'zone',
};

function patternOf(token: string, packed: boolean): string {
  if (token === 'YYYY') return '\\d{4}';
  if (token.startsWith('MMM')) return '[a-z]{3,9}';
  if (token.startsWith('S')) return '\\d{1,9}';
  if (token === 'A') return '[ap]m';
  if (token === 'Z') return 'Z|UTC|[+-]\\d\\d(?::?\\d\\d)?';
  return packed || /YY|mm|ss/.test(token) ? '\\d\\d' : '\\d\\d?';
}

/** Compiles a format such as `DD/MM/YYYY` into a function that rewrites its dates as ISO 8601. */
export function dateRewriter(format: string): (text: string) => string | undefined {
  const tokens: string[] = format.match(TOKEN) ?? [];
  const parts = tokens.flatMap((token) => PARTS[token[0]] ?? []);
  const has = (part: string) => parts.includes(part);
  if (
    !['year', 'month', 'day'].every(has) ||
    new Set(parts).size < parts.length ||
    tokens.some((token) => /^[a-zA-SU-Y%]$/.test(token) && !/[MDHhSA]/.test(token)) ||
    has('half') !== /h/.test(format) ||
    (parts.length > 3 && !has('hour'))
  ) {
    throw usageError(
      `Cannot use the date format ${show(format)}. It needs a year (YYYY, YY), a month (MM, MMM) and a day (DD), ` +
        'and may have a time (HH, or hh with A; mm, ss, SSS) and an offset (Z).',
    );
  }
  // With nothing between two numbers, only fixed widths tell where one ends.
  const isNumber = (token = '') => /^(Y+|MM?|D+|H+|h+|mm|ss)$/.test(token);
  const source = tokens.map((token, at) => {
    const part = PARTS[token[0]];
    if (part) return `(?<${part}>${patternOf(token, isNumber(tokens[at - 1]) || isNumber(tokens[at + 1]))})`;
    return token === ' ' ? '\\s+' : token.replace(/[\\^$.*+?()[\]{}|]/, '\\$&');
  });
  const pattern = new RegExp(`^${source.join('')}$`, 'i');
  return (text) => {
    const found = pattern.exec(text)?.groups;
    return found && toIso(found);
  };
}

function toIso(found: Record<string, string>): string | undefined {
  const { year, month, day, hour, minute = '00', second = '00', fraction = '0', half, zone = '' } = found;
  const two = (value: string | number) => String(value).padStart(2, '0');
  const century = year.length === 4 ? '' : Number(year) < 69 ? '20' : '19';
  const number = /\d/.test(month)
    ? month
    : MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1;
  const date = `${century}${year}-${two(number)}-${two(day)}`;
  if (hour === undefined) return date;
  if (half && (Number(hour) < 1 || Number(hour) > 12)) return undefined;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : hour;
  return `${date}T${two(hours)}:${minute}:${second}.${fraction}${zone.toUpperCase()}`;
}
