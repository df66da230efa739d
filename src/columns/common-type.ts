import {
  Data,
  DataType,
  DateDay,
  Decimal,
  Int32,
  Timestamp,
  type Field,
  type Int,
  type Time,
} from 'apache-arrow';
import { DataError } from '../errors/errors.js';
import { dataError } from '../errors/from-facts.js';
import { validityOf } from './bitmap.js';
import { asExact, isExact } from './exact-decimal.js';
import { familyOf, plainType, SCALAR_TYPES } from './families.js';
import { CellFault } from './faults.js';
import { asFloat64 } from './floats.js';
import { NANOSECONDS_PER } from './iso-8601.js';
import { nullColumn } from './null-column.js';
import { offsetsOf } from './offsets.js';
import { AS_STORED } from './read-cells.js';
import { take } from './take.js';
import { typeName } from './type-names.js';
import { retype, withChildren, withType } from './type-tree.js';
import { fromValues, placed, splitData, toValues } from './values.js';

const isSame = (a: DataType, b: DataType) =>
  String(a) === String(b) && (a as Decimal).bitWidth === (b as Decimal).bitWidth;

function commonDecimal(types: readonly DataType[]): DataType | undefined {
  const scale = Math.max(...types.map((type) => (DataType.isDecimal(type) ? type.scale : 0)));
  const whole = Math.max(
    ...types.map((type) =>
      DataType.isDecimal(type)
        ? type.precision - type.scale
        : String(2n ** BigInt((type as Int).bitWidth)).length,
    ),
  );
  // Past 38 digits, only the values can tell.
  const type = scale <= 38 ? new Decimal(scale, Math.min(whole + scale, 38), 128) : undefined;
  return type && types.some(isExact) ? asExact(type) : type;
}

/** A struct's fields match by name, and other children by position. */
function childAt(type: DataType, child: Field, position: number): number {
  return DataType.isStruct(type) ? type.children.findIndex(({ name }) => name === child.name) : position;
}

function commonNested(types: readonly DataType[]): DataType | undefined {
  const [first] = types;
  const isAlike = (type: DataType) =>
    type.typeId === first.typeId && Reflect.get(type, 'listSize') === Reflect.get(first, 'listSize');
  if (!types.every(isAlike) || DataType.isUnion(first)) return undefined;
  const all: Field[] = DataType.isStruct(first) ? types.flatMap((type) => type.children) : first.children;
  const children: Field[] = [];
  for (const [position, child] of all.entries()) {
    if (all.findIndex(({ name }) => name === child.name) < position) continue;
    const own = types.map((type): Field | undefined => type.children[childAt(type, child, position)]);
    const typed = own.flatMap((field) => (field && !DataType.isNull(field.type) ? field.type : []));
    const isShared = typed.every((type) => isSame(type, typed[0]));
    const type = typed.length === 0 ? child.type : commonType(isShared ? typed : typed.map(plainType));
    if (!type) return undefined;
    children.push(withType(child, type).clone({ nullable: own.some((field) => field?.nullable ?? true) }));
  }
  return withChildren(first, children);
}

/** A type for the values of them all, if there is one. With 64-bit integers, only the values can tell. */
export function commonType(types: readonly DataType[]): DataType | undefined {
  if (types.every((type) => isSame(type, types[0]))) return types.find(isExact) ?? types[0];
  const areAll = (...allowed: string[]) => types.every((type) => allowed.includes(familyOf(type)));
  if (areAll('integer')) {
    const bits = Math.max(...(types as Int[]).map((type) => type.bitWidth + Number(!type.isSigned)));
    return bits <= 32 ? new Int32() : bits < 64 ? SCALAR_TYPES.number : SCALAR_TYPES.bigint;
  }
  if (areAll('integer', 'float')) return SCALAR_TYPES.number;
  if (areAll('integer', 'decimal')) return commonDecimal(types);
  const times = types.filter((type) => !DataType.isDate(type));
  // A day is its midnight, which is no one instant in a zone.
  if (times.length < types.length && times.every((type) => DataType.isTimestamp(type) && !type.timezone))
    return times.length > 0 ? commonType(times) : new DateDay();
  if (types.every(DataType.isTimestamp)) {
    const [{ timezone }] = types;
    const unit = Math.max(...types.map((type) => type.unit));
    if (types.every((type) => (type.timezone || '') === (timezone || '')))
      return new Timestamp(unit, timezone);
    return types.every((type) => type.timezone) ? new Timestamp(unit, 'UTC') : undefined;
  }
  if (types.every(DataType.isDuration) || types.every(DataType.isTime))
    return (types as Time[]).reduce((a, b) => (b.unit > a.unit ? b : a));
  if (types.every((type) => type.children)) return commonNested(types);
  return areAll('string') ? SCALAR_TYPES.string : areAll('binary') ? SCALAR_TYPES.binary : undefined;
}

/** From the ticks, since a Date would drop what is finer than a millisecond. */
function inFinerUnit(name: string, data: Data<Timestamp | Time>, type: Timestamp | Time): Data {
  const factor = NANOSECONDS_PER[data.type.unit] / NANOSECONDS_PER[type.unit];
  const ticks = BigInt64Array.from({ length: data.length }, (_, row) => {
    const value = BigInt(data.values[row]);
    if (!data.getValid(row) || BigInt.asIntN(64, value * factor) === value * factor) return value * factor;
    throw placed(
      new CellFault(
        'DATE_OUT_OF_RANGE',
        `is outside the range of ${typeName(type)}`,
        'Correct or remove that value.',
      ),
      name,
      row,
    );
  });
  const validity = validityOf(data);
  const values = DataType.isTime(type) && type.bitWidth === 32 ? Int32Array.from(ticks, Number) : ticks;
  return new Data(type as DataType, 0, data.length, validity ? -1 : 0, [undefined, values, validity]);
}

function convertedNested(name: string, data: Data, type: DataType): Data {
  const children = type.children.map((field: Field, position: number) => {
    // Fields of one name keep their places.
    const isInPlace = data.type.children[position]?.name === field.name;
    const child = data.children[isInPlace ? position : childAt(data.type, field, position)];
    if (!child || DataType.isNull(child.type)) return nullColumn(field.type, (child ?? data).length);
    try {
      return converted(name, [child], field.type)[0];
    } catch (error) {
      if (!(error instanceof DataError) || DataType.isStruct(type)) throw error;
      const after = Array.from(offsetsOf(data)).findIndex((start) => start > (error.row ?? 0));
      throw Object.assign(error, { row: Math.max(after - 1, 0) });
    }
  });
  return retype(data, type, children);
}

/** Two types for a message. Where their usual names are the same, Arrow's tell them apart. */
export function namesApart(a: DataType, b: DataType): string[] {
  return [a, b].map(typeName(a) === typeName(b) ? String : typeName);
}

/** The chunks as a type that `commonType` gave. Throws a `DataError` on a value that it cannot hold. */
export function converted(name: string, chunks: readonly Data[], type: DataType): readonly Data[] {
  const [{ type: own }] = chunks;
  if (type.children && !DataType.isDictionary(own))
    return chunks.map((chunk) => (chunk.type === type ? chunk : convertedNested(name, chunk, type)));
  if (isSame(own, type)) return isExact(type) ? chunks.map((chunk) => retype(chunk, type)) : chunks;
  if (DataType.isTimestamp(own) || DataType.isDuration(own) || DataType.isTime(own))
    return chunks.map((chunk) => inFinerUnit(name, chunk as Data<Timestamp>, type as Timestamp));
  const view = DataType.isDecimal(type) ? { ...AS_STORED, type: { kind: 'decimal' } as const } : AS_STORED;
  const whole = isSame(type, SCALAR_TYPES.number)
    ? asFloat64(name, chunks)
    : fromValues(name, toValues(name, chunks, view), type);
  return splitData(
    whole,
    chunks.map((chunk) => chunk.length),
  );
}

interface Part {
  readonly name: string;
  readonly chunks: readonly Data[];
  /** How a message names it. */
  readonly label: string;
}

/** The chunks of these parts, all of one type, with no value changed. */
export function inCommonType(verb: string, parts: readonly Part[], fix: string): (readonly Data[])[] {
  const typeOf = (part: Part) => plainType(part.chunks[0].type);
  const typed = parts.filter((part) => !DataType.isNull(typeOf(part)));
  if (typed.length === 0) return parts.map((part) => part.chunks);
  const refusal = (pair: readonly Part[], reason = '') => {
    const [a, b] = namesApart(typeOf(pair[0]), typeOf(pair[1])).map(
      (type, i) => `${pair[i].label} (${type})`,
    );
    const problem = `${verb} cannot put ${a} and ${b} in one column. ${reason}${fix}`;
    return dataError('TYPE_MISMATCH', { column: pair[1].name, problem });
  };
  const [first] = typed;
  const type = commonType(typed.map(typeOf));
  if (!type)
    throw refusal([first, typed.find((part) => !commonType([first, part].map(typeOf))) ?? typed.at(-1)!]);
  const results = new Map(
    typed.map((part) => {
      try {
        return [part, converted(part.name, part.chunks, type)];
      } catch (error) {
        if (!(error instanceof DataError)) throw error;
        const other =
          typed.find((each) => each !== part && isSame(commonType([part, each].map(typeOf)) ?? type, type)) ??
          first;
        throw refusal([other, part], `Row ${error.row} of ${part.label} does not fit ${typeName(type)}. `);
      }
    }),
  );
  const [model] = results.get(first)!;
  return parts.map(
    (part) =>
      results.get(part) ?? part.chunks.map(({ length }) => take(model, new Int32Array(length).fill(-1))),
  );
}
