import { DataType, type Data } from 'apache-arrow';
import { indicesOf, isSet, validityOf } from '../columns/bitmap.js';
import { CommonOrder } from '../columns/common-order.js';
import { familyOf, isOrdered } from '../columns/families.js';
import { printerOf } from '../columns/print-cells.js';
import { typeName } from '../columns/type-names.js';
import { unscaledDecimal } from '../columns/types/decimal.js';
import { toValues } from '../columns/values.js';
import type { Warning } from '../errors/errors.js';
import { bindError } from '../errors/from-facts.js';
import { preview } from '../errors/preview.js';
import { textOrderDoubt } from './text-order.js';

export type Key = number | bigint | string | boolean | null;

function cellsOf(data: Data, cell: (row: number) => Key): Key[] {
  const validity = validityOf(data);
  return Array.from({ length: data.length }, (_, i) => (!validity || isSet(validity, i) ? cell(i) : null));
}

/** Primitives that are equal, and ordered, just as the values are. Nothing for a type that has no order. */
function valueKeys(name: string, chunks: readonly Data[]): Key[] | undefined {
  const [{ type, dictionary }] = chunks;
  if (DataType.isDictionary(type)) {
    const known = new Map(chunks.map((chunk) => [chunk.dictionary!, [] as Key[] | undefined]));
    for (const entries of known.keys()) known.set(entries, valueKeys(name, entries.data));
    if (!known.get(dictionary!)) return undefined;
    return chunks.flatMap((chunk) => {
      const [indices, entries] = [indicesOf(chunk), known.get(chunk.dictionary!)!];
      return cellsOf(chunk, (i) => entries[indices[i]]);
    });
  }
  const family = familyOf(type);
  if (family === 'decimal')
    return chunks.flatMap((chunk) => cellsOf(chunk, (i) => unscaledDecimal(chunk, i)));
  if (family === 'date' || DataType.isTime(type) || DataType.isDuration(type)) {
    return chunks.flatMap((chunk) => cellsOf(chunk, (i) => chunk.values[i]));
  }
  const isPrimitive = ['null', 'integer', 'float', 'string', 'boolean'].includes(family);
  return isPrimitive ? (toValues(name, chunks) as Key[]) : undefined;
}

/** Each row's place among ordered categories. Batches may bring their own, as a Parquet file's row groups do. */
function categoryKeys(
  name: string,
  chunks: readonly Data[],
  warn: (warning: Warning) => void,
): Key[] | undefined {
  const order = new CommonOrder(name);
  const seen = new Set<unknown>();
  chunks.forEach((chunk, batch) => {
    if (!seen.has(chunk.dictionary)) order.see(chunk.type, [chunk], `batch ${batch}`);
    seen.add(chunk.dictionary);
  });
  const type = order.settle(chunks[0].type, warn);
  if (!isOrdered(type)) return undefined;
  return chunks.flatMap((chunk) => {
    const places = indicesOf(order.convert(chunk, type));
    return cellsOf(chunk, (i) => places[i]);
  });
}

/** For each row, a primitive that equals another's just when their cells do. */
export function groupKeys(name: string, chunks: readonly Data[]): Key[] {
  return valueKeys(name, chunks) ?? chunks.flatMap((chunk) => cellsOf(chunk, printerOf(chunk)));
}

/** For each row, a primitive that sorts as its cell does. @param label What is being ordered. */
export function sortKeys(
  label: string,
  name: string,
  chunks: readonly Data[],
  warn: (warning: Warning) => void = () => {},
): Key[] {
  const [{ type }] = chunks;
  const keys = (isOrdered(type) && categoryKeys(name, chunks, warn)) || valueKeys(name, chunks);
  if (!keys) {
    const problem = `Cannot order by ${preview(name)}, which is ${typeName(type)}. Derive a number, a date or text from it first.`;
    throw bindError('TYPE_MISMATCH', { problem });
  }
  const doubt = textOrderDoubt(label, name, keys);
  if (doubt) warn(doubt);
  return keys;
}
