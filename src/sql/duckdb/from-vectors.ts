import type { LogicalType, Vector } from '@duckdb/node-bindings';
import * as arrow from 'apache-arrow';
import { Data, type DataType } from 'apache-arrow';
import { bitsWhere, isSet } from '../../columns/bitmap.js';
import { listOf, mapOf, SCALAR_TYPES, structOf } from '../../columns/families.js';
import { take } from '../../columns/take.js';
import { fromValues } from '../../columns/values.js';
import type { DataError } from '../../errors/errors.js';
import { dataError } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import { duck } from './load-duckdb.js';
import { intersect, peekBytes, readBytes, readMask, type Mask } from './vector-memory.js';
import { readStrings } from './vector-strings.js';

/** Turns DuckDB vectors of one type into Arrow. */
export interface Decoder {
  readonly type: DataType;
  /** @param parent The rows in which the enclosing struct or array is not null. */
  read(vector: Vector, length: number, parent?: Mask): Data;
  /** Like `read`, but the data stays in DuckDB's memory, and must not outlive the callback that got the vector. */
  peek?(vector: Vector, length: number): Data;
}

interface Parts {
  readonly offsets?: ArrayLike<number>;
  readonly values?: ArrayBufferView;
  readonly children?: Data[];
  readonly dictionary?: arrow.Vector;
}

/** The DuckDB types whose memory Arrow reads as it is. */
export const SAME_LAYOUT = {
  TINYINT: new arrow.Int8(),
  SMALLINT: new arrow.Int16(),
  INTEGER: new arrow.Int32(),
  BIGINT: new arrow.Int64(),
  UTINYINT: new arrow.Uint8(),
  USMALLINT: new arrow.Uint16(),
  UINTEGER: new arrow.Uint32(),
  UBIGINT: new arrow.Uint64(),
  FLOAT: new arrow.Float32(),
  DOUBLE: new arrow.Float64(),
  DATE: new arrow.DateDay(),
  TIME: new arrow.TimeMicrosecond(),
  TIME_NS: new arrow.TimeNanosecond(),
  TIMESTAMP_S: new arrow.TimestampSecond(),
  TIMESTAMP_MS: new arrow.TimestampMillisecond(),
  TIMESTAMP: new arrow.TimestampMicrosecond(),
  TIMESTAMP_NS: new arrow.TimestampNanosecond(),
  TIMESTAMP_TZ: new arrow.TimestampMicrosecond('UTC'),
};

/** How many bytes DuckDB gives a decimal of this many digits. */
export const decimalSize = (digits: number): number =>
  digits <= 4 ? 2 : digits <= 9 ? 4 : digits <= 18 ? 8 : 16;

function decoder(type: DataType, parts: (vector: Vector, length: number, mask: Mask) => Parts): Decoder {
  return {
    type,
    read(vector, length, parent) {
      const mask = intersect(readMask(vector, length), parent, length);
      const { offsets, values, children, dictionary } = parts(vector, length, mask);
      return new Data(type, 0, length, mask ? -1 : 0, [offsets, values, mask] as never, children, dictionary);
    },
  };
}

function slots({ ArrayType }: DataType, vector: Vector, length: number): ArrayBufferView {
  return new ArrayType(readBytes(vector, length * ArrayType.BYTES_PER_ELEMENT));
}

function eachValid(length: number, mask: Mask, visit: (i: number) => void): void {
  for (let i = 0; i < length; i++) if (!mask || isSet(mask, i)) visit(i);
}

function unfit(column: string, flaw: string): DataError {
  const problem = `${preview(column)} ${flaw}. Cast it in the query, such as to VARCHAR.`;
  return dataError('UNSUPPORTED_TYPE', { column, problem });
}

function decimalDecoder(logical: LogicalType): Decoder {
  const digits = duck.decimal_width(logical);
  const size = decimalSize(digits);
  return decoder(new arrow.Decimal(duck.decimal_scale(logical), digits, 128), (vector, length) => {
    if (size === 16) return { values: new Uint32Array(readBytes(vector, length * size)) };
    const { buffer, byteOffset } = peekBytes(vector, length * size);
    const words = Math.ceil(size / 4);
    const narrow = new (size === 2 ? Int16Array : Int32Array)(
      buffer as ArrayBuffer,
      byteOffset,
      length * words,
    );
    const values = new Uint32Array(4 * length);
    for (let i = 0; i < length; i++) {
      const top = narrow[(i + 1) * words - 1];
      values[4 * i] = narrow[i * words];
      values[4 * i + 1] = words === 2 ? top : top >> 31;
      values[4 * i + 2] = values[4 * i + 3] = top >> 31;
    }
    return { values };
  });
}

/** Arrow has no 128-bit integer, but a decimal with no fraction is laid out like one. */
function hugeDecoder(signed: boolean, column: string): Decoder {
  return decoder(new arrow.Decimal(0, 38, 128), (vector, length, mask) => {
    const halves = new BigUint64Array(readBytes(vector, length * 16));
    eachValid(length, mask, (i) => {
      const bits = (halves[2 * i + 1] << 64n) | halves[2 * i];
      const value = signed ? BigInt.asIntN(128, bits) : bits;
      if ((value < 0n ? -value : value) >= 10n ** 38n)
        throw unfit(column, `holds ${value}, which has over 38 digits`);
    });
    return { values: new Uint32Array(halves.buffer) };
  });
}

/** Months and days are laid out alike, but Arrow counts the rest in nanoseconds. */
function intervalDecoder(column: string): Decoder {
  return decoder(new arrow.IntervalMonthDayNano(), (vector, length, mask) => {
    const halves = new BigInt64Array(readBytes(vector, length * 16));
    eachValid(length, mask, (i) => {
      const nanoseconds = halves[2 * i + 1] * 1000n;
      halves[2 * i + 1] = nanoseconds;
      if (halves[2 * i + 1] !== nanoseconds) throw unfit(column, 'holds an interval too long for Arrow');
    });
    return { values: new Int32Array(halves.buffer) };
  });
}

function uuidDecoder(column: string): Decoder {
  const type = SCALAR_TYPES.string;
  return {
    type,
    read(vector, length, parent) {
      const halves = new BigUint64Array(readBytes(vector, length * 16));
      const texts = new Array<string>(length);
      eachValid(length, intersect(readMask(vector, length), parent, length), (i) => {
        // DuckDB flips the top bit, so that UUIDs sort as signed integers.
        const bits = ((halves[2 * i + 1] << 64n) | halves[2 * i]) ^ (1n << 127n);
        texts[i] = bits
          .toString(16)
          .padStart(32, '0')
          .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
      });
      return fromValues(column, texts, type);
    },
  };
}

function enumDecoder(logical: LogicalType, column: string): Decoder {
  const size = duck.enum_dictionary_size(logical);
  const entries = Array.from({ length: size }, (_, i) => duck.enum_dictionary_value(logical, i));
  const dictionary = new arrow.Vector([fromValues(column, entries, SCALAR_TYPES.string)]);
  const indices = SAME_LAYOUT[duck.Type[duck.enum_internal_type(logical)] as 'UTINYINT'];
  return decoder(new arrow.Dictionary(SCALAR_TYPES.string, indices, null, true), (vector, length) => ({
    values: slots(indices, vector, length),
    dictionary,
  }));
}

function structDecoder(type: DataType, fields: readonly Decoder[]): Decoder {
  return decoder(type, (vector, length, mask) => ({
    children: fields.map(({ read }, i) => read(duck.struct_vector_get_child(vector, i), length, mask)),
  }));
}

/** DuckDB's lists may overlap and come in any order, where Arrow's run end to end. */
function listDecoder(type: DataType, items: Decoder): Decoder {
  return decoder(type, (vector, length, mask) => {
    const entries = new Uint32Array(readBytes(vector, length * 16));
    const offsets = new Int32Array(length + 1);
    for (let i = 0; i < length; i++)
      offsets[i + 1] = offsets[i] + (!mask || isSet(mask, i) ? entries[4 * i + 2] : 0);
    const rows = new Int32Array(offsets[length]);
    for (let i = 0; i < length; i++)
      for (let k = offsets[i]; k < offsets[i + 1]; k++) rows[k] = entries[4 * i] + k - offsets[i];
    // An item that no list holds may never have been written.
    const held = new Uint8Array(duck.list_vector_get_size(vector));
    for (const row of rows) held[row] = 1;
    const used = held.includes(0) ? bitsWhere(held.length, (i) => held[i] === 1) : undefined;
    return {
      offsets,
      children: [take(items.read(duck.list_vector_get_child(vector), held.length, used), rows)],
    };
  });
}

export function decoderOf(logical: LogicalType, column: string): Decoder {
  const name = duck.Type[duck.get_type_id(logical)] as keyof typeof duck.Type;
  const inner = (child: LogicalType) => decoderOf(child, column);
  switch (name) {
    case 'SQLNULL':
      return {
        type: new arrow.Null(),
        read: (_, length) => arrow.makeData({ type: new arrow.Null(), length }),
      };
    case 'BOOLEAN':
      return decoder(SCALAR_TYPES.boolean, (vector, length) => {
        const flags = new Uint8Array(readBytes(vector, length));
        return { values: bitsWhere(length, (i) => flags[i] !== 0) };
      });
    case 'VARCHAR':
    case 'BLOB':
      return decoder(name === 'BLOB' ? SCALAR_TYPES.binary : SCALAR_TYPES.string, (vector, length, mask) => {
        const { offsets, bytes } = readStrings(vector, length, mask);
        return { offsets, values: bytes };
      });
    case 'DECIMAL':
      return decimalDecoder(logical);
    case 'HUGEINT':
    case 'UHUGEINT':
      return hugeDecoder(name === 'HUGEINT', column);
    case 'INTERVAL':
      return intervalDecoder(column);
    case 'UUID':
      return uuidDecoder(column);
    case 'ENUM':
      return enumDecoder(logical, column);
    case 'LIST': {
      const items = inner(duck.list_type_child_type(logical));
      return listDecoder(listOf(items.type), items);
    }
    case 'ARRAY': {
      const [items, size] = [inner(duck.array_type_child_type(logical)), duck.array_type_array_size(logical)];
      const type = new arrow.FixedSizeList(size, new arrow.Field('item', items.type, true));
      return decoder(type, (vector, length, mask) => {
        const held = mask && bitsWhere(length * size, (i) => isSet(mask, Math.floor(i / size)));
        return { children: [items.read(duck.array_vector_get_child(vector), length * size, held)] };
      });
    }
    case 'MAP': {
      const parts = [duck.map_type_key_type(logical), duck.map_type_value_type(logical)].map(inner);
      const type = mapOf(parts[0].type, parts[1].type);
      return listDecoder(type, structDecoder(type.childType, parts));
    }
    case 'STRUCT': {
      const length = duck.struct_type_child_count(logical);
      const fields = Array.from({ length }, (_, i) => inner(duck.struct_type_child_type(logical, i)));
      const nameOf = (i: number) => duck.struct_type_child_name(logical, i) || `v${i + 1}`;
      return structDecoder(structOf(fields.map(({ type }, i) => [nameOf(i), type])), fields);
    }
  }
  const type: DataType | undefined = SAME_LAYOUT[name as keyof typeof SAME_LAYOUT];
  if (!type) throw unfit(column, `is ${name}, which has no Arrow type here`);
  const inPlace = decoder(type, (vector, length) => {
    const bytes = peekBytes(vector, length * type.ArrayType.BYTES_PER_ELEMENT);
    return { values: new type.ArrayType(bytes.buffer, bytes.byteOffset, length) };
  });
  return {
    ...decoder(type, (vector, length) => ({ values: slots(type, vector, length) })),
    peek: inPlace.read,
  };
}
