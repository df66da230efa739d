import { isObject } from '../errors/option-rules.js';
import { isPlainObject, preview } from '../errors/preview.js';
import { constantFits } from './declared.js';
import { itemOf } from './types/list.js';
import type { ValueType } from './value-type.js';

export interface Part {
  /** The way to it from the whole value, as in `.niit.rate` or `.brackets[2]`. Empty for the whole. */
  readonly path: string;
  readonly type: ValueType;
  readonly value: unknown;
}

const property = (key: string) => (/^[\p{L}_$][\p{L}\d_$]*$/u.test(key) ? `.${key}` : `[${preview(key)}]`);

function partsIn(type: ValueType, whole: unknown): Part[] {
  if (type.kind === 'struct' && isObject(whole) && !Array.isArray(whole))
    return type.fields.map(({ name, type }) => ({
      path: property(name),
      type,
      value: Reflect.get(whole, name),
    }));
  if (type.kind === 'record' && isPlainObject(whole))
    return Object.entries(whole).map(([key, value]) => ({ path: property(key), type: type.value, value }));
  if (type.kind === 'map' && whole instanceof Map)
    return Array.from(whole, ([key, value]) => ({ path: `.get(${preview(key)})`, type: type.value, value }));
  if ((type.kind === 'list' || type.kind === 'tuple') && Array.isArray(whole))
    return Array.from(whole, (value, i) => ({ path: `[${i}]`, type: itemOf(type, i), value }));
  return [];
}

/** Of a constant that does not fit its type: the innermost part that is at fault, or the first of several. */
export function misfitPart(type: ValueType, value: unknown, path = ''): Part {
  const part = partsIn(type, value).find((each) => !constantFits(each.type, each.value));
  return part ? misfitPart(part.type, part.value, path + part.path) : { path, type, value };
}
