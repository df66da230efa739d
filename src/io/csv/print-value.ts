import {
  type Data,
  type Decimal,
  IntervalUnit,
  type Timestamp,
  Type,
  type Union,
  UnionMode,
  Vector,
} from 'apache-arrow';
import { MS_PER_DAY } from '../../engine/read/date.js';
import { numberText } from './print-number.js';
import { dayText, scaledText, timestampText, timeText } from './print-time.js';

/** A cell's exact text, or null. */
export type Printer = (row: number) => string | null;

/** Arrow's own getters round timestamps and leave decimals unscaled, so those are read from the buffers. */
export function printerOf(data: Data): Printer {
  if (data.typeId === Type.Null) return () => null;
  if (data.typeId === Type.Dictionary || data.typeId === Type.Union) return indirect(data, printerOf);
  return orNull(data, nestedPrinter(data) ?? scalarPrinter(data));
}

function orNull(data: Data, print: (row: number) => string): Printer {
  return data.nullCount === 0 ? print : (row) => (data.getValid(row) ? print(row) : null);
}

/** The types whose cells only point at values elsewhere. */
function indirect(data: Data, printer: (values: Data) => Printer): Printer {
  if (data.typeId === Type.Union) {
    const { typeIdToChildIndex, mode } = data.type as Union;
    const members = data.children.map(printer);
    return (row) =>
      members[typeIdToChildIndex[data.typeIds[row]]](mode === UnionMode.Dense ? data.valueOffsets[row] : row);
  }
  const chunks = data.dictionary!.data.map((chunk) => ({ length: chunk.length, print: printer(chunk) }));
  return (row) => {
    if (!data.getValid(row)) return null;
    let key = Number(data.values[row]);
    let chunk = 0;
    while (key >= chunks[chunk].length) key -= chunks[chunk++].length;
    return chunks[chunk].print(key);
  };
}

function scalarPrinter(data: Data): (row: number) => string {
  const { values, stride } = data;
  const { unit, timezone } = data.type as Timestamp;
  const vector = new Vector([data]);
  switch (data.typeId) {
    case Type.Float:
      return (row) => numberText(vector.get(row));
    case Type.Decimal:
      return (row) =>
        scaledText(
          signedInteger(values.subarray(row * stride, (row + 1) * stride)),
          (data.type as Decimal).scale,
        );
    case Type.Date:
      if (values instanceof Int32Array) return (row) => dayText(values[row]);
      return (row) => {
        const day = Number(values[row]) / MS_PER_DAY;
        return Number.isInteger(day) ? dayText(day) : timestampText(values[row], 1, false);
      };
    case Type.Timestamp:
      return (row) => timestampText(values[row], unit, Boolean(timezone));
    case Type.Time:
      return (row) => timeText(BigInt(values[row]), unit);
    case Type.Duration:
      return (row) => `PT${scaledText(values[row], 3 * unit)}S`.replace('PT-', '-PT');
    case Type.Interval:
      return (row) => intervalText(values.subarray(row * stride, (row + 1) * stride), unit as number);
    case Type.Binary:
    case Type.LargeBinary:
    case Type.BinaryView:
    case Type.FixedSizeBinary:
      return (row) => bytesText(vector.get(row));
    default:
      return (row) => String(vector.get(row));
  }
}

function signedInteger(words: Uint32Array | Int32Array): bigint {
  let value = 0n;
  for (let at = words.length - 1; at >= 0; at--) value = (value << 32n) | BigInt(words[at] >>> 0);
  return BigInt.asIntN(32 * words.length, value);
}

function intervalText(parts: Int32Array, unit: IntervalUnit): string {
  if (unit === IntervalUnit.YEAR_MONTH) return `P${parts[0]}M`;
  if (unit === IntervalUnit.DAY_TIME) return `P${parts[0]}DT${scaledText(BigInt(parts[1]), 3)}S`;
  return `P${parts[0]}M${parts[1]}DT${scaledText(signedInteger(parts.subarray(2)), 9)}S`;
}

/** Printable ASCII as it is and the rest as `\xFF`, which DuckDB casts back to the same bytes. */
function bytesText(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .toString('latin1')
    .replace(/[^ -[\]-~]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);
}

function nestedPrinter(data: Data): ((row: number) => string) | undefined {
  const { children, valueOffsets, stride } = data;
  const join = (start: number, end: number, print: (item: number) => string) =>
    Array.from({ length: end - start }, (_, at) => print(start + at)).join(',');
  const items = (row: number, print: (item: number) => string) =>
    join(Number(valueOffsets[row]), Number(valueOffsets[row + 1]), print);
  switch (data.typeId) {
    case Type.List:
    case Type.LargeList: {
      const item = jsonOf(children[0]);
      return (row) => `[${items(row, item)}]`;
    }
    case Type.FixedSizeList: {
      const item = jsonOf(children[0]);
      return (row) => `[${join(row * stride, (row + 1) * stride, item)}]`;
    }
    case Type.Struct: {
      const keys = data.type.children.map((field: { name: string }) => JSON.stringify(field.name));
      const values = children.map(jsonOf);
      return (row) => `{${join(0, keys.length, (at) => `${keys[at]}:${values[at](row)}`)}}`;
    }
    case Type.Map: {
      const [key, value] = [printerOf(children[0].children[0]), jsonOf(children[0].children[1])];
      return (row) => `{${items(row, (at) => `${JSON.stringify(key(at))}:${value(at)}`)}}`;
    }
    default:
      return undefined;
  }
}

export function jsonOf(data: Data): (row: number) => string {
  if (data.typeId === Type.Dictionary || data.typeId === Type.Union) {
    const print = indirect(data, jsonOf);
    return (row) => print(row) ?? 'null';
  }
  const print = printerOf(data);
  const bare =
    data.children.length > 0 ||
    [Type.Struct, Type.Int, Type.Float, Type.Decimal, Type.Bool].includes(data.typeId);
  return (row) => {
    const text = print(row);
    if (text === null || !bare) return JSON.stringify(text);
    // JSON has no such numbers, and null would lose them.
    return text === 'NaN' ? '"NaN"' : text.endsWith('inf') ? `"${text}inity"`.replace('i', 'I') : text;
  };
}
