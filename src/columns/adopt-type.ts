import * as arrow from 'apache-arrow';
import { DataType, Field, Type } from 'apache-arrow';
import { dataError } from '../errors/from-facts.js';

/** The properties of every Arrow type together. */
type AnyType = Record<'unit' | 'mode' | 'byteWidth' | 'listSize' | 'scale' | 'precision', number> &
  Record<'isSigned' | 'keysSorted' | 'isOrdered', boolean> &
  Record<'dictionary' | 'indices', DataType> & { bitWidth: 32 | 64; timezone: string; typeIds: Int32Array };

const MAKERS: Partial<Record<Type, (type: AnyType, children: Field[]) => DataType>> = {
  [Type.Null]: () => new arrow.Null(),
  [Type.Int]: (t) => new arrow.Int(t.isSigned, t.bitWidth),
  [Type.Float]: (t) => new arrow.Float(t.precision),
  [Type.Decimal]: (t) => new arrow.Decimal(t.scale, t.precision, t.bitWidth),
  [Type.Bool]: () => new arrow.Bool(),
  [Type.Utf8]: () => new arrow.Utf8(),
  [Type.LargeUtf8]: () => new arrow.LargeUtf8(),
  [Type.Utf8View]: () => new arrow.Utf8View(),
  [Type.Binary]: () => new arrow.Binary(),
  [Type.LargeBinary]: () => new arrow.LargeBinary(),
  [Type.BinaryView]: () => new arrow.BinaryView(),
  [Type.FixedSizeBinary]: (t) => new arrow.FixedSizeBinary(t.byteWidth),
  [Type.Date]: (t) => new arrow.Date_(t.unit),
  [Type.Time]: (t) => new arrow.Time(t.unit, t.bitWidth),
  [Type.Timestamp]: (t) => new arrow.Timestamp(t.unit, t.timezone),
  [Type.Duration]: (t) => new arrow.Duration(t.unit),
  [Type.Interval]: (t) => new arrow.Interval(t.unit),
  [Type.List]: (_, [item]) => new arrow.List(item),
  [Type.LargeList]: (_, [item]) => new arrow.LargeList(item),
  [Type.FixedSizeList]: (t, [item]) => new arrow.FixedSizeList(t.listSize, item),
  [Type.Struct]: (_, fields) => new arrow.Struct(fields),
  [Type.Map]: (t, [entries]) => new arrow.Map_(entries, t.keysSorted),
  [Type.Union]: (t, fields) => new arrow.Union(t.mode, t.typeIds, fields),
  // A new id: the other copy counts its ids apart, so they could collide with ours.
  [Type.Dictionary]: (t) =>
    new arrow.Dictionary(adoptType(t.dictionary), adoptType(t.indices) as arrow.Int32, null, t.isOrdered),
};

/** Not `instanceof`, which recent versions answer with yes for any copy. */
export function isOwnType(type: DataType): boolean {
  return Object.prototype.isPrototypeOf.call(DataType.prototype, type);
}

/** A type from any copy of apache-arrow, as a type of ours. */
export function adoptType(type: DataType): DataType {
  if (isOwnType(type)) return type;
  const make = MAKERS[type.typeId as Type];
  if (!make) throw dataError('UNSUPPORTED_TYPE', { problem: `The Arrow type ${type} is not supported.` });
  return make(type as unknown as AnyType, (type.children ?? []).map(adoptField));
}

export function adoptField(field: Field): Field {
  return new Field(field.name, adoptType(field.type), field.nullable, field.metadata);
}
