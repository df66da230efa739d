import { isPlainObject } from '../errors/preview.js';
import { constantFits } from './declared.js';
import { toDecimal } from './exact-decimal.js';
import { kindRules } from './type-rules.js';
import { firstFit, NotOfType, notOfType } from './types/contract.js';
import { itemOf } from './types/list.js';
import { mentions, UNKNOWN, type ValueType } from './value-type.js';

/** Text is taken as it is, a list may be `1,2,3`, and anything nested is JSON. Throws `NotOfType`. */
export function parseValue(text: string, type: ValueType): unknown {
  if (text === 'null' && type.null && type.kind !== 'string') return null;
  return kindRules(type).parse(type, text, {
    text: parseValue,
    json: (text, type) => fromJson(json(text), type, { rounds: !mentions(type, 'decimal') }),
  });
}

function json(text: string): unknown {
  try {
    return exactJson(text);
  } catch {
    return notOfType();
  }
}

/** A number of JSON text that `JSON.parse` would round. */
export class LongNumber {
  constructor(readonly text: string) {}
}

/** The part of a JSON value that its type cannot take. */
export class JsonMisfit extends NotOfType {
  constructor(
    readonly path: readonly (string | number)[],
    readonly value: unknown,
    readonly type: ValueType,
  ) {
    super();
  }
}

const LONG = '\0long';

/** `JSON.parse`, with a `LongNumber` in place of each number that it would round. */
export function exactJson(text: string): unknown {
  // First as it is, so that a syntax error has the right position.
  const rounded: unknown = JSON.parse(text);
  const marked = replaceLongNumbers(text, (long) => JSON.stringify({ [LONG]: long }));
  if (marked === text) return rounded;
  return JSON.parse(marked, (_, value: unknown) =>
    isPlainObject(value) && LONG in value ? new LongNumber(value[LONG] as string) : value,
  );
}

interface Reading {
  /** Whether a fraction that is too long for a `number` is rounded. Otherwise it is refused, as a long integer is. */
  readonly rounds?: boolean;
  readonly path?: JsonMisfit['path'];
}

/**
 * Makes the dates, decimals, bigints and maps that JSON lacks, or throws a `JsonMisfit`. Whether the rest fits is the
 * binder's to say. @param value What `exactJson` gave.
 */
export function fromJson(value: unknown, type: ValueType, reading: Reading = {}): unknown {
  try {
    return converted(value, type, reading);
  } catch (error) {
    const isHere = error instanceof NotOfType && !(error instanceof JsonMisfit);
    throw isHere ? new JsonMisfit(reading.path ?? [], value, type) : error;
  }
}

function converted(value: unknown, type: ValueType, reading: Reading): unknown {
  const inner = (item: unknown, key: string | number, type: ValueType = UNKNOWN) =>
    fromJson(item, type, { ...reading, path: [...(reading.path ?? []), key] });
  if (value === null) return value;
  if (type.kind === 'series') return fromJson(value, type.item, reading);
  if (type.kind === 'union') {
    return firstFit([UNKNOWN, ...type.members], (member) => {
      const made = fromJson(value, member, reading);
      return constantFits(type, made) ? made : notOfType();
    });
  }
  if (Array.isArray(value)) return value.map((item, i) => inner(item, i, itemOf(type, i)));
  if (type.kind === 'opaque') notOfType();
  const isSpelled = ['bigint', 'decimal', 'date', 'binary'].includes(type.kind);
  if (value instanceof LongNumber) return isSpelled ? parseValue(value.text, type) : doubleOf(value, reading);
  if (!isPlainObject(value)) return isSpelled ? parseValue(String(value), type) : value;
  const entries = Object.entries(value);
  if (type.kind === 'map')
    return new Map(entries.map(([key, item]) => [parseValue(key, type.key), inner(item, key, type.value)]));
  const typeOf = (key: string) =>
    type.kind === 'struct'
      ? type.fields.find(({ name }) => name === key)?.type
      : type.kind === 'record'
        ? type.value
        : undefined;
  return Object.fromEntries(entries.map(([key, item]) => [key, inner(item, key, typeOf(key))]));
}

/** Some programs write every double with 17 digits, as in 0.10000000000000001, and reading that loses none. */
function doubleOf({ text }: LongNumber, { rounds }: Reading): number {
  const double = Number(text);
  const isFraction = Math.abs(double) <= Number.MAX_SAFE_INTEGER;
  return (rounds && isFraction) || isEqual(text, double.toPrecision(17)) ? double : notOfType();
}

const isEqual = (a: string, b: string) => toDecimal(a)?.eq(toDecimal(b) ?? 0);

function replaceLongNumbers(text: string, replace: (long: string) => string): string {
  const tokens = /"(?:[^"\\]|\\.)*"|(-?[\d.]{16,}(?:e[+-]?\d+)?|-?[\d.]+e[+-]?\d{3,})/gi;
  return text.replace(tokens, (token, long?: string) =>
    long && !isEqual(long, String(Number(long))) ? replace(long) : token,
  );
}

/** JSON with each number that `JSON.parse` would round as a string. */
export const quoteLongNumbers = (text: string): string => replaceLongNumbers(text, (long) => `"${long}"`);
