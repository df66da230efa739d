import {
  Binary,
  Data,
  DataType,
  DateDay,
  DateUnit,
  Dictionary,
  FixedSizeBinary,
  IntervalUnit,
  Precision,
  TimeMillisecond,
  Timestamp,
  TimeUnit,
  Utf8,
  Vector,
  type Field,
  vectorFromArray,
} from 'apache-arrow';
import type { Batch } from '../../columns/batch.js';
import { LOGICAL_TYPE } from '../../columns/field-keys.js';
import { mapLeaves, withMarks } from '../../columns/leaves.js';
import { isView } from '../../columns/offsets.js';
import { take } from '../../columns/take.js';
import { findType, mapType, retype, withType, withValues } from '../../columns/type-tree.js';
import { dataError } from '../../errors/from-facts.js';
import { INTERVAL_BYTES, intervalsToBytes } from './intervals.js';

const DAY_MS = 86_400_000n;

const isFullInterval = (type: DataType) =>
  DataType.isInterval(type) && type.unit === IntervalUnit.MONTH_DAY_NANO;

/**
 * Parquet has no unit of seconds and no date in milliseconds. The encoder would store those as bare
 * integers, which other tools then show as such, so they become the nearest type that Parquet has.
 */
function storedType(type: DataType): DataType {
  if (DataType.isDictionary(type)) return storedDictionary(type);
  if (isFullInterval(type)) return new FixedSizeBinary(INTERVAL_BYTES);
  if (DataType.isDate(type) && type.unit === DateUnit.MILLISECOND) return new DateDay();
  if (DataType.isTime(type) && type.unit === TimeUnit.SECOND) return new TimeMillisecond();
  const inSeconds = DataType.isTimestamp(type) && type.unit === TimeUnit.SECOND;
  return inSeconds ? new Timestamp(TimeUnit.MILLISECOND, type.timezone) : type;
}

/** The encoder takes no dictionary of views, as Polars' categories are, and none of these small types reads back. */
function storedDictionary(type: Dictionary): DataType {
  const { dictionary: values, indices, id, isOrdered } = type;
  if (DataType.isUtf8View(values)) return new Dictionary(new Utf8(), indices, id, isOrdered);
  if (DataType.isBinaryView(values)) return new Dictionary(new Binary(), indices, id, isOrdered);
  const isHalf = DataType.isFloat(values) && values.precision === Precision.HALF;
  return isHalf || DataType.isBool(values) || DataType.isNull(values) ? values : type;
}

function hasNoForm(type: DataType): boolean {
  if (DataType.isDecimal(type)) return type.scale < 0 || type.scale > type.precision;
  if (DataType.isDictionary(type)) return type.dictionary.children != null || isFullInterval(type.dictionary);
  return DataType.isUnion(type) || (DataType.isStruct(type) && type.children.length === 0);
}

/** The batch in types that Parquet can hold, or a refusal that names the column. */
export function storable(batch: Batch, file: string): Batch {
  if (batch.fields.length === 0) {
    throw dataError('UNSUPPORTED_TYPE', { file, problem: `Cannot write ${file}: Parquet needs a column.` });
  }
  const columns = batch.fields.map(({ name: column, type }, i) => {
    const refuse = (what: string): never => {
      const problem = `Cannot write ${file}: the column ${JSON.stringify(column)} holds ${what}, which Parquet cannot store. Leave it out, or write Arrow.`;
      throw dataError('UNSUPPORTED_TYPE', { file, column, problem });
    };
    const formless = findType(type, hasNoForm);
    if (formless) refuse(String(formless));
    return findType(type, (part) => storedType(part) !== part)
      ? convert(batch.columns[i], refuse)
      : batch.columns[i];
  });
  return { ...batch, columns, fields: batch.fields.map((field) => mapLeaves(field, storedLeaf)) };
}

export function storedLeaf(leaf: Field): Field {
  const type = mapType(leaf.type, storedType);
  return isFullInterval(leaf.type)
    ? withMarks(leaf, { [LOGICAL_TYPE]: 'INTERVAL' }, type)
    : withType(leaf, type);
}

function convert(data: Data, refuse: (what: string) => never): Data {
  const type = mapType(data.type, storedType);
  if (type === data.type) return data;
  if (data.dictionary) return convertDictionary(data, type, refuse);
  if (type.children)
    return retype(
      data,
      type,
      data.children.map((child) => convert(child, refuse)),
    );
  if (isFullInterval(data.type))
    return (
      intervalsToBytes(data, type) ??
      refuse('an interval that is negative, or whose time is not in whole milliseconds under 49 days')
    );
  const wide = DataType.isTimestamp(type);
  const values = wide ? new BigInt64Array(data.length) : new Int32Array(data.length);
  for (let row = 0; row < data.length; row++) {
    if (!data.getValid(row)) continue;
    const old = BigInt(data.values[row]);
    if (DataType.isDate(type) && old % DAY_MS !== 0n) refuse('a date with a time of day');
    const value = DataType.isDate(type) ? old / DAY_MS : old * 1000n;
    values[row] = wide ? value : Number(value);
    if (BigInt(values[row]) !== value) refuse('a time too far from 1970');
  }
  return withValues(data, type, values);
}

/** The batches of a column mostly share one dictionary. */
const dictionaries = new WeakMap<Vector, Vector>();

function storedEntries(entries: Vector, type: DataType, refuse: (what: string) => never): Vector {
  const isDictionary = DataType.isDictionary(type);
  if (isDictionary && !isView(entries.type))
    return new Vector(entries.data.map((chunk) => convert(chunk, refuse)));
  return vectorFromArray([...entries], isDictionary ? type.dictionary : type);
}

function convertDictionary(data: Data, type: DataType, refuse: (what: string) => never): Data {
  const given = data.dictionary!;
  if (!dictionaries.has(given)) dictionaries.set(given, storedEntries(given, type, refuse));
  const entries = dictionaries.get(given)!;
  if (DataType.isDictionary(type)) return Object.assign(retype(data, type), { dictionary: entries });
  const keyOf = (_: unknown, row: number) => (data.getValid(row) ? Number(data.values[row]) : -1);
  return take(entries.data[0], Int32Array.from({ length: data.length }, keyOf));
}
