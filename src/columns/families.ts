import {
  Binary,
  Bool,
  DataType,
  Dictionary,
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
  type Int,
} from 'apache-arrow';
import { dataError } from '../errors/from-facts.js';

/** Arrow types that a function sees alike. `time` (of day, durations, intervals) and `union` only pass through. */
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
  | 'time'
  | 'union';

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
  [Type.Time]: 'time',
  [Type.Duration]: 'time',
  [Type.Interval]: 'time',
  [Type.Union]: 'union',
};

/** A dictionary column's value type; any other type as it is. */
export function plainType(type: DataType): DataType {
  return DataType.isDictionary(type) ? type.dictionary : type;
}

export const isOrdered = (type: DataType): boolean => DataType.isDictionary(type) && type.isOrdered;

/** The type without the order of its categories, if it has any. */
export const unordered = (type: DataType): DataType =>
  DataType.isDictionary(type) ? new Dictionary(type.dictionary, type.indices, type.id, false) : type;

export const isInt64 = (type: DataType): boolean => DataType.isInt(type) && type.bitWidth === 64;

/** How many entries indices of this type can number. */
export const capacityOf = ({ bitWidth, isSigned }: Int): number => 2 ** (bitWidth - Number(isSigned));

export function familyOf(type: DataType): Family {
  const family = FAMILIES[plainType(type).typeId as Type];
  if (!family) throw dataError('UNSUPPORTED_TYPE', { problem: `The Arrow type ${type} is not supported.` });
  return family;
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
