import { isObject } from '../errors/option-rules.js';
import { isPlainObject } from '../errors/preview.js';
import { constantFits } from './declared.js';
import { itemOf } from './types/list.js';
import type { ValueType } from './value-type.js';

export interface Part {
  /** The way to it from the whole value, by keys and positions. Empty for the whole. */
  readonly path: readonly unknown[];
  readonly type: ValueType;
  readonly value: unknown;
}

function partsIn(type: ValueType, whole: unknown): Part[] {
  if (type.kind === 'struct' && isObject(whole) && !Array.isArray(whole))
    return type.fields.map(({ name, type }) => ({
      path: [name],
      type,
      value: Reflect.get(whole, name),
    }));
  if (type.kind === 'record' && isPlainObject(whole))
    return Object.entries(whole).map(([key, value]) => ({ path: [key], type: type.value, value }));
  if (type.kind === 'map' && whole instanceof Map)
    return Array.from(whole, ([key, value]) => ({ path: [key], type: type.value, value }));
  if ((type.kind === 'list' || type.kind === 'tuple') && Array.isArray(whole))
    return Array.from(whole, (value, i) => ({ path: [i], type: itemOf(type, i), value }));
  return [];
}

/** Of a constant that does not fit its type: the innermost part that is at fault, or the first of several. */
export function misfitPart(type: ValueType, value: unknown, path: Part['path'] = []): Part {
  const part = partsIn(type, value).find((each) => !constantFits(each.type, each.value));
  return part ? misfitPart(part.type, part.value, [...path, ...part.path]) : { path, type, value };
}
