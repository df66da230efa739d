import type { DataType, Decimal, Field, Int } from 'apache-arrow';
import { isObject } from '../udf/options.js';
import { isPlainObject } from '../udf/preview.js';
import type { ValueType } from '../udf/record.js';
import { familyOf, plainType } from './arrow-types.js';

/** Series live above the binder, and carry this key to be recognised below. */
export const IS_SERIES = Symbol.for('autoudf.series');

/** The declared type, or the member of a declared union, that a column is read as. */
export function fittingType(declared: ValueType, column: DataType): ValueType | undefined {
  if (declared.kind !== 'union') return columnFits(declared, plainType(column)) ? declared : undefined;
  const members = declared.members.filter((member) => fittingType(member, column));
  const lossless = (plainType(column) as Int).bitWidth >= 64 ? 'bigint' : 'number';
  return members.find((member) => member.kind === lossless) ?? members[0];
}

function columnFits(declared: ValueType, column: DataType): boolean {
  const family = familyOf(column);
  if (family === 'null') return true;
  const children = column.children ?? [];
  const fits = (type: ValueType, field: Field) => fittingType(type, field.type) !== undefined;
  const entryFits = (key: ValueType, value: ValueType) =>
    family === 'map' && fits(key, children[0].type.children[0]) && fits(value, children[0].type.children[1]);
  // An object holds one value per key, so a repeated field name would lose one.
  if (family === 'struct' && new Set(children.map((child) => child.name)).size < children.length)
    return false;
  switch (declared.kind) {
    case 'unknown':
      return family !== 'other' && children.every((child) => fits(declared, child));
    case 'number':
      return family === 'integer' || family === 'float' || family === 'decimal';
    case 'bigint':
      return family === 'integer' || (family === 'decimal' && (column as Decimal).scale === 0);
    case 'list':
      return family === 'list' && fits(declared.item, children[0]);
    case 'tuple':
      return family === 'list' && declared.items.every((item) => fits(item, children[0]));
    case 'struct':
      return (
        family === 'struct' &&
        declared.fields.every(({ name, type }) => {
          const child = children.find((each) => each.name === name);
          return child ? fits(type, child) : type.undefined;
        })
      );
    case 'record':
      if (family === 'struct') return children.every((child) => fits(declared.value, child));
      return entryFits({ kind: 'string' }, declared.value);
    case 'map':
      return entryFits(declared.key, declared.value);
    default:
      return declared.kind === family;
  }
}

export function constantFits(declared: ValueType, value: unknown): boolean {
  if (declared.kind === 'unknown') return true;
  if (value === null) return declared.null === true;
  if (value === undefined) return declared.undefined === true;
  switch (declared.kind) {
    case 'number':
    case 'string':
      return (
        typeof value === declared.kind &&
        ((declared.values as unknown[] | undefined)?.includes(value) ?? true)
      );
    case 'date':
      return value instanceof Date && !Number.isNaN(value.getTime());
    case 'binary':
      return value instanceof Uint8Array;
    case 'list':
      return Array.isArray(value) && Array.from(value).every((item) => constantFits(declared.item, item));
    case 'tuple':
      return (
        Array.isArray(value) &&
        value.length === declared.items.length &&
        declared.items.every((item, i) => constantFits(item, value[i]))
      );
    case 'struct':
      return (
        isObject(value) &&
        declared.fields.every(({ name, type }) => constantFits(type, Reflect.get(value, name)))
      );
    case 'record':
      return isPlainObject(value) && Object.values(value).every((item) => constantFits(declared.value, item));
    case 'map':
      return (
        value instanceof Map &&
        [...value].every(
          ([key, item]) => constantFits(declared.key, key) && constantFits(declared.value, item),
        )
      );
    case 'union':
      return declared.members.some((member) => constantFits(member, value));
    case 'series':
      return (
        isObject(value) && IS_SERIES in value && !!fittingType(declared.item, Reflect.get(value, 'type'))
      );
    case 'opaque':
    case 'promise':
      return isObject(value) || typeof value === 'function' || typeof value === 'symbol';
    default:
      return typeof value === declared.kind;
  }
}
