import { isUtf8 } from 'node:buffer';
import type { LogicalType, Vector } from '@duckdb/node-bindings';
import {
  DataType,
  IntervalUnit,
  TimeUnit,
  type Data,
  type Decimal,
  type Vector as Entries,
} from 'apache-arrow';
import { indicesOf, isSet, validityOf } from '../../columns/bitmap.js';
import { familyOf, SCALAR_TYPES } from '../../columns/families.js';
import { joinedFloats } from '../../columns/floats.js';
import { MS_PER_DAY, NANOSECONDS_PER } from '../../columns/iso-8601.js';
import { bytesReader, isView, offsetsOf } from '../../columns/offsets.js';
import { take } from '../../columns/take.js';
import { typeName } from '../../columns/type-names.js';
import { fromValues, toValues } from '../../columns/values.js';
import type { DataError } from '../../errors/errors.js';
import { dataError } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import { folded } from '../identifiers.js';
import { decimalSize, decoderOf, SAME_LAYOUT } from './from-vectors.js';
import { duck } from './load-duckdb.js';
import { intersect, writeBytes, writeMask, type Mask } from './vector-memory.js';
import { writeStrings, type Strings } from './vector-strings.js';

/** Fills DuckDB vectors from Arrow data of one type. */
export interface Encoder {
  readonly logical: LogicalType;
  /** @param parent The rows in which the enclosing struct is not null. DuckDB reads a field without asking. */
  write(vector: Vector, data: Data, parent?: Mask): void;
}

type TypeName = keyof typeof duck.Type;
type Fill = (vector: Vector, data: Data, mask: Mask) => void;

function encoder(type: TypeName | LogicalType, fill: Fill): Encoder {
  return {
    logical: typeof type === 'string' ? duck.create_logical_type(duck.Type[type]) : type,
    write(vector, data, parent) {
      if (data.length === 0) return;
      const mask = intersect(validityOf(data), parent, data.length);
      fill(vector, data, mask);
      writeMask(vector, mask, data.length);
    },
  };
}

const copySlots: Fill = (vector, { values, length }) =>
  writeBytes(vector, values, length * values.BYTES_PER_ELEMENT);

function unfit(column: string, flaw: string): DataError {
  const problem = `The column ${preview(column)} ${flaw}. Convert it first, or leave it out of the query.`;
  return dataError('UNSUPPORTED_TYPE', { column, problem });
}

/** Text and binary of any layout, with nothing in the null cells where that is what it takes to be UTF-8. */
function stringsOf(data: Data, mask: Mask, column: string): Strings {
  const isValid = ({ offsets, bytes }: Strings) =>
    familyOf(data.type) === 'binary' || isUtf8(bytes.subarray(offsets[0], offsets[data.length]));
  const stored = !isView(data.type) && { offsets: offsetsOf(data), bytes: data.values };
  if (stored && isValid(stored)) return stored;
  const reader = bytesReader(data);
  const cells = Array.from({ length: data.length }, (_, i) =>
    !mask || isSet(mask, i) ? reader.get(i) : null,
  );
  const { valueOffsets: offsets, values: bytes } = fromValues(column, cells, SCALAR_TYPES.binary);
  if (isValid({ offsets, bytes })) return { offsets, bytes };
  throw unfit(column, 'holds text that is not UTF-8');
}

/** For times in a unit that DuckDB lacks. Each is the last of `words` 64-bit words. */
function inMicroseconds(
  unit: TimeUnit,
  words: number,
  column: string,
  ticks: (data: Data) => ArrayLike<number | bigint> = ({ values }) => values,
) {
  return (data: Data, mask: Mask, cells = new BigInt64Array(words * data.length)) => {
    const values = ticks(data);
    for (let i = 0, at = words - 1; i < data.length; i++, at += words) {
      if (mask && !isSet(mask, i)) continue;
      const nanoseconds = BigInt(values[i]) * NANOSECONDS_PER[unit];
      cells[at] = nanoseconds / 1000n;
      if (cells[at] * 1000n !== nanoseconds)
        throw unfit(column, 'holds a time that DuckDB cannot count in microseconds');
    }
    return cells;
  };
}

function timeEncoder(type: DataType, column: string): Encoder | undefined {
  const rescaled = (name: TypeName, unit: TimeUnit, words: number) => {
    const convert = inMicroseconds(unit, words, column);
    return encoder(name, (vector, data, mask) => writeBytes(vector, convert(data, mask)));
  };
  if (DataType.isDate(type)) {
    return encoder('DATE', (vector, { values, length }) =>
      writeBytes(
        vector,
        Int32Array.from({ length }, (_, i) => Math.floor(Number(values[i]) / MS_PER_DAY)),
      ),
    );
  }
  if (DataType.isTimestamp(type)) {
    // DuckDB's one zoned type counts microseconds. The ticks are UTC in any zone, so the digits matter more.
    if (type.unit === TimeUnit.NANOSECOND) return encoder('TIMESTAMP_NS', copySlots);
    return type.unit === TimeUnit.MICROSECOND
      ? encoder('TIMESTAMP_TZ', copySlots)
      : rescaled('TIMESTAMP_TZ', type.unit, 1);
  }
  if (DataType.isTime(type)) return rescaled('TIME', type.unit, 1);
  if (DataType.isDuration(type)) return rescaled('INTERVAL', type.unit, 2);
  if (!DataType.isInterval(type) || type.unit !== IntervalUnit.MONTH_DAY_NANO) return undefined;
  const halves = ({ values, length }: Data) => new BigInt64Array(values.slice(0, 4 * length).buffer);
  const convert = inMicroseconds(TimeUnit.NANOSECOND, 2, column, (data) =>
    halves(data).filter((_, i) => i % 2),
  );
  return encoder('INTERVAL', (vector, data, mask) => writeBytes(vector, convert(data, mask, halves(data))));
}

function decimalEncoder({ precision, scale }: Decimal): Encoder | undefined {
  if (precision > 38 || scale < 0 || scale > precision) return undefined;
  const width = decimalSize(precision) / 2;
  return encoder(duck.create_decimal_type(precision, scale), (vector, { values, length, stride }) => {
    if (2 * stride === width) return writeBytes(vector, values, 4 * stride * length);
    const from = new Uint16Array(values.buffer, values.byteOffset, 2 * length * stride);
    const low = new Uint16Array(length * width);
    for (let i = 0; i < length; i++)
      for (let k = 0; k < width; k++) low[i * width + k] = from[2 * i * stride + k];
    writeBytes(vector, low);
  });
}

/** As its values, since an ENUM would sort by position and needs every entry in advance. */
function dictionaryEncoder(type: DataType, column: string): Encoder {
  const { logical, write } = encoderOf(type, column);
  const joined = new WeakMap<Entries, Data>();
  return {
    logical,
    write(vector, data, parent) {
      const entries = data.dictionary!;
      const parts = entries.data;
      if (!joined.has(entries))
        joined.set(
          entries,
          parts.length === 1 ? parts[0] : fromValues(column, toValues(column, parts), type),
        );
      const [indices, mask] = [indicesOf(data), validityOf(data)];
      const rows = new Int32Array(data.length).map((_, i) => (!mask || isSet(mask, i) ? indices[i] : -1));
      write(vector, take(joined.get(entries)!, rows), parent);
    },
  };
}

function listEncoder(logical: LogicalType, items: Encoder): Encoder {
  return encoder(logical, (vector, data) => {
    const offsets = offsetsOf(data);
    const entries = new Uint32Array(4 * data.length);
    for (let i = 0; i < data.length; i++) {
      entries[4 * i] = offsets[i] - offsets[0];
      entries[4 * i + 2] = offsets[i + 1] - offsets[i];
    }
    const size = offsets[data.length] - offsets[0];
    writeBytes(vector, entries);
    duck.list_vector_reserve(vector, size);
    duck.list_vector_set_size(vector, size);
    items.write(duck.list_vector_get_child(vector), data.children[0].slice(offsets[0], size));
  });
}

function structEncoder({ children }: DataType, column: string): Encoder | undefined {
  const names = children.map((field) => field.name);
  if (names.length === 0 || names.includes('') || new Set(names.map(folded)).size < names.length)
    return undefined;
  const fields = children.map((field) => encoderOf(field.type, column));
  const logical = duck.create_struct_type(
    fields.map((field) => field.logical),
    names,
  );
  return encoder(logical, (vector, data, mask) =>
    fields.forEach(({ write }, i) =>
      write(duck.struct_vector_get_child(vector, i), data.children[i].slice(0, data.length), mask),
    ),
  );
}

function findEncoder(type: DataType, column: string): Encoder | undefined {
  if (DataType.isDictionary(type)) return dictionaryEncoder(type.dictionary, column);
  const same = Object.entries(SAME_LAYOUT).find(([, other]) => String(other) === String(type));
  if (same) return encoder(same[0] as TypeName, copySlots);
  const family = familyOf(type);
  switch (family) {
    case 'null':
      return encoder('SQLNULL', () => {});
    case 'boolean':
      return encoder('BOOLEAN', (vector, { values, offset, length }) =>
        writeBytes(
          vector,
          new Uint8Array(length).map((_, i) => Number(isSet(values, offset + i))),
        ),
      );
    case 'float':
      return encoder('FLOAT', (vector, data) =>
        writeBytes(vector, Float32Array.from(joinedFloats(column, [data]))),
      );
    case 'decimal':
      return decimalEncoder(type as Decimal);
    case 'string':
    case 'binary':
      return encoder(family === 'string' ? 'VARCHAR' : 'BLOB', (vector, data, mask) =>
        writeStrings(vector, data.length, stringsOf(data, mask, column)),
      );
    case 'list': {
      const items = encoderOf(type.children[0].type, column);
      return listEncoder(duck.create_list_type(items.logical), items);
    }
    case 'map': {
      const entries = encoderOf(type.children[0].type, column);
      const [key, value] = [0, 1].map((i) => duck.struct_type_child_type(entries.logical, i));
      return listEncoder(duck.create_map_type(key, value), entries);
    }
    case 'struct':
      return structEncoder(type, column);
    case 'date':
    case 'time':
      return timeEncoder(type, column);
    // Every integer type has the same layout in both.
    case 'integer':
    case 'union':
      return undefined;
  }
}

/** A type that DuckDB lacks fails on its first value, so that a query which leaves the column alone still runs. */
export function encoderOf(type: DataType, column: string): Encoder {
  return (
    findEncoder(type, column) ??
    encoder('BLOB', () => {
      throw unfit(column, `holds ${typeName(type)}, which DuckDB has no type for`);
    })
  );
}

/** The type that a column has when it comes back from DuckDB. */
export const typeInDuckDB = (type: DataType): DataType => decoderOf(encoderOf(type, '').logical, '').type;
