import type { Data } from 'apache-arrow';
import { preview } from '../errors/preview.js';
import { indicesOf, isSet, validityOf } from './bitmap.js';
import { fittingType, typeText } from './declared.js';
import { entriesOf } from './dictionary-entries.js';
import { familyOf } from './families.js';
import { CellFault, untypedNull } from './faults.js';
import { onNullValue, SKIP, type OnNull, type Reader, type View } from './reader.js';
import { repeatedTextReader } from './repeated-text.js';
import { familyRules, kindRules } from './type-rules.js';
import type { ChildReader } from './types/contract.js';
import { UNKNOWN, type ValueType } from './value-type.js';

/** Cells as `toRows` gives them. */
export const AS_STORED: View = { type: UNKNOWN, nulls: 'pass', exact: true };

/** Reads cells that are known not to be null. */
export function valueReader(data: Data, view: View): Reader {
  if (data.dictionary) return dictionaryReader(data, view);
  const type = fittingType(view.type, data.type) ?? view.type;
  const inner: ChildReader = (child, type) => cellReader(child, { ...view, type });
  const own = familyOf(data.type) === 'null' ? undefined : kindRules(type).reader?.(data, inner);
  const reader = own ?? familyRules(data.type).reader(data, { ...view, type }, inner);
  const check = memberCheck(type);
  if (!check) return reader;
  const checked: Reader = { get: (i) => check(reader.get(i)) };
  return familyOf(data.type) === 'string' ? repeatedTextReader(data, checked) : checked;
}

/** Reads any cell. What a null gives follows from the view. */
export function cellReader(data: Data, view: View = AS_STORED): Reader {
  const reader = valueReader(data, view);
  const validity = validityOf(data);
  if (!validity) return reader;
  const onNull = onNullValue(view.type, view.nulls);
  return { get: (i) => (isSet(validity, i) ? reader.get(i) : nullAs(onNull)) };
}

export function nullAs(onNull: OnNull): null | undefined | typeof SKIP {
  if (onNull === 'error') throw untypedNull();
  return onNull === 'skip' ? SKIP : onNull === 'null' ? null : undefined;
}

/**
 * A function written for `'gold' | 'silver'` has no branch for a third value. It gets the type's own copy of a text,
 * which V8 compares and looks up by address.
 */
export function memberCheck(type: ValueType): ((value: unknown) => unknown) | undefined {
  if (!('values' in type && type.values)) return undefined;
  const allowed = new Map<unknown, unknown>(type.values.map((member) => [member, member]));
  return (value) => {
    const member = allowed.get(value);
    if (member !== undefined) return typeof member === 'string' ? member : value;
    const problem = `holds ${preview(value)}, which is not ${typeText(type)}`;
    throw new CellFault('TYPE_MISMATCH', problem, 'Correct the value, or add it to the type.');
  };
}

function dictionaryReader(data: Data, view: View): Reader {
  const indices = indicesOf(data);
  const entry = entriesOf(data.dictionary!, (chunk) => {
    const reader = valueReader(chunk, view);
    return (index) => reader.get(index);
  });
  // Only text is worth keeping: numbers are cheap to read again, and objects must be fresh.
  if (familyOf(data.type) !== 'string') return { get: (i) => entry(indices[i]) };
  const decoded = new Array<unknown>(Math.min(data.dictionary!.length, 4 * data.length));
  return { get: (i) => (decoded[indices[i]] ??= entry(indices[i])) };
}
