import { Moment, parseIsoDate } from '../io/csv/parse-date.js';
import { isPlainObject } from '../udf/preview.js';
import type { ValueType } from '../udf/record.js';
import { splitList } from './flags.js';

/** Thrown where text does not spell a value of the type. */
export class NotOfType extends Error {}

const UNKNOWN: ValueType = { kind: 'unknown' };
const NUMBER = /^[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|Infinity)$/i;

function refuse(): never {
  throw new NotOfType();
}

/** The value of the first type that has one. */
export function firstFit(types: readonly ValueType[], parse: (type: ValueType) => unknown): unknown {
  for (const type of types) {
    try {
      return parse(type);
    } catch (error) {
      if (!(error instanceof NotOfType)) throw error;
    }
  }
  return refuse();
}

/** Text is taken as it is, a list may be `1,2,3`, and anything nested is JSON. */
export function parseValue(text: string, type: ValueType): unknown {
  if (text === 'null' && type.null && type.kind !== 'string') return null;
  switch (type.kind) {
    case 'string':
      return text;
    case 'number': {
      const value = NUMBER.test(text) || text === 'NaN' ? Number(text) : refuse();
      const rounded = /^[+-]?\d+$/.test(text) && !Number.isSafeInteger(value);
      return rounded || (Number.isNaN(value) && text !== 'NaN') ? refuse() : value;
    }
    case 'bigint':
      return /^[+-]?\d+$/.test(text) ? BigInt(text) : refuse();
    case 'boolean':
      return /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : refuse();
    case 'date': {
      const [bytes, moment] = [Buffer.from(text), new Moment()];
      return parseIsoDate(bytes, 0, bytes.length, moment) ? new Date(moment.ms) : refuse();
    }
    case 'binary':
      return new TextEncoder().encode(text);
    case 'series':
      return parseValue(text, type.item);
    case 'union': {
      const textLast = type.members.toSorted(
        (a, b) => Number(a.kind === 'string') - Number(b.kind === 'string'),
      );
      return firstFit(textLast, (member) => parseValue(text, member));
    }
    case 'unknown':
      return firstFit([type, { kind: 'string' }], (each) =>
        each === type ? fromJson(json(text), type) : text,
      );
    case 'list':
    case 'tuple':
      if (text.startsWith('[')) return fromJson(json(text), type);
      return (text === '' ? [] : splitList(text)).map((item, i) => parseValue(item.trim(), itemOf(type, i)));
    default:
      return fromJson(json(text), type);
  }
}

function itemOf(type: ValueType, position: number): ValueType {
  if (type.kind === 'tuple') return type.items[position] ?? UNKNOWN;
  return type.kind === 'list' ? type.item : UNKNOWN;
}

function json(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return refuse();
  }
}

/** Makes the dates, bigints and maps that JSON lacks. Whether the rest fits is the binder's to say. */
function fromJson(value: unknown, type: ValueType): unknown {
  if (typeof value === 'number' && Number.isInteger(value) && !Number.isSafeInteger(value)) refuse();
  if (Array.isArray(value)) return value.map((item, i) => fromJson(item, itemOf(type, i)));
  if (type.kind === 'opaque') refuse();
  if (!isPlainObject(value)) {
    const spelled = value !== null && ['bigint', 'date', 'binary'].includes(type.kind);
    return spelled ? parseValue(String(value), type) : value;
  }
  const entries = Object.entries(value);
  if (type.kind === 'map') {
    return new Map(entries.map(([key, item]) => [parseValue(key, type.key), fromJson(item, type.value)]));
  }
  const typeOf = (key: string) =>
    type.kind === 'struct'
      ? type.fields.find(({ name }) => name === key)?.type
      : 'value' in type
        ? type.value
        : undefined;
  return Object.fromEntries(entries.map(([key, item]) => [key, fromJson(item, typeOf(key) ?? UNKNOWN)]));
}
