import {
  Binary,
  Bool,
  DataType,
  Field,
  Float64,
  Int64,
  List,
  Map_,
  Precision,
  Struct,
  TimestampMillisecond,
  Type,
  Utf8,
} from 'apache-arrow';
import type { ValueType } from '../udf/record.js';

/** Arrow types that a function sees alike. `other` (time, duration, interval, union) only passes through. */
export type Family =
  | 'null'
  | 'integer'
  | 'float'
  | 'decimal'
  | 'string'
  | 'boolean'
  | 'binary'
  | 'date'
  | 'list'
  | 'struct'
  | 'map'
  | 'other';

const FAMILIES: Partial<Record<Type, Family>> = {
  [Type.Null]: 'null',
  [Type.Int]: 'integer',
  [Type.Float]: 'float',
  [Type.Decimal]: 'decimal',
  [Type.Utf8]: 'string',
  [Type.LargeUtf8]: 'string',
  [Type.Utf8View]: 'string',
  [Type.Bool]: 'boolean',
  [Type.Binary]: 'binary',
  [Type.LargeBinary]: 'binary',
  [Type.BinaryView]: 'binary',
  [Type.FixedSizeBinary]: 'binary',
  [Type.Date]: 'date',
  [Type.Timestamp]: 'date',
  [Type.List]: 'list',
  [Type.LargeList]: 'list',
  [Type.FixedSizeList]: 'list',
  [Type.Struct]: 'struct',
  [Type.Map]: 'map',
};

/** A dictionary column's value type; any other type as it is. */
export function plainType(type: DataType): DataType {
  return DataType.isDictionary(type) ? type.dictionary : type;
}

export function familyOf(type: DataType): Family {
  return FAMILIES[plainType(type).typeId as Type] ?? 'other';
}

export const isFloat64 = (type: DataType | undefined): boolean =>
  DataType.isFloat(type) && type.precision === Precision.DOUBLE;

/** The column type for each kind of returned scalar. */
export const SCALAR_TYPES = {
  number: new Float64(),
  bigint: new Int64(),
  string: new Utf8(),
  boolean: new Bool(),
  binary: new Binary(),
  date: new TimestampMillisecond('UTC'),
} as const;

export const listOf = (item: DataType): List => new List(new Field('item', item, true));

export const structOf = (fields: readonly (readonly [string, DataType])[]): Struct =>
  new Struct(fields.map(([name, type]) => new Field(name, type, true)));

export const mapOf = (key: DataType, value: DataType): Map_ =>
  new Map_(
    new Field('entries', new Struct([new Field('key', key, false), new Field('value', value, true)]), false),
  );

/** The column type for a declared return type, or nothing where only the values can tell. */
export function outputType(declared: ValueType): DataType | undefined {
  switch (declared.kind) {
    case 'list': {
      const item = outputType(declared.item);
      return item && listOf(item);
    }
    case 'tuple':
    case 'union': {
      const [first, ...rest] = (declared.kind === 'tuple' ? declared.items : declared.members).map(
        outputType,
      );
      if (!first || rest.some((type) => String(type) !== String(first))) return undefined;
      return declared.kind === 'tuple' ? listOf(first) : first;
    }
    case 'struct': {
      const types = declared.fields.map((field) => outputType(field.type));
      if (types.length === 0 || types.includes(undefined)) return undefined;
      return structOf(declared.fields.map((field, i) => [field.name, types[i]!]));
    }
    case 'map': {
      const [key, value] = [outputType(declared.key), outputType(declared.value)];
      return key && value && mapOf(key, value);
    }
    default:
      return (SCALAR_TYPES as Partial<Record<string, DataType>>)[declared.kind];
  }
}

const WRITABLE = new Set([
  Type.Null,
  Type.Int,
  Type.Decimal,
  Type.Utf8,
  Type.LargeUtf8,
  Type.Binary,
  Type.LargeBinary,
  Type.Bool,
  Type.Date,
  Type.Timestamp,
  Type.List,
  Type.Struct,
  Type.Map,
]);

/** Whether the `returns` option may name this type. */
export function isWritable(type: DataType): boolean {
  if (DataType.isFloat(type)) return type.precision !== Precision.HALF;
  return WRITABLE.has(type.typeId) && (type.children ?? []).every((child) => isWritable(child.type));
}
