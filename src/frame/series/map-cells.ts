import type { Data } from 'apache-arrow';
import { isDecimal } from '../../columns/exact-decimal.js';
import { take } from '../../columns/take.js';
import { eachValue, fromValues } from '../../columns/values.js';
import { usageError } from '../../errors/errors.js';
import { dataError } from '../../errors/from-facts.js';
import { checkOptions } from '../../errors/option-rules.js';
import { isPlainObject, preview } from '../../errors/preview.js';
import { Operand, ORDERED, type Column } from './operand.js';

export interface MapOptions<Value> {
  /** What a cell gives when the mapping has no key for it. */
  readonly default?: Value | null;
}

const kindOf = (key: unknown) =>
  (key instanceof Date ? 'date' : isDecimal(key) ? 'number' : typeof key).replace('bigint', 'number');

/** Makes equal dates one key, and likewise 1 and 1n. */
function keyOf(value: unknown): unknown {
  if (value instanceof Date) return value.toJSON();
  if (isDecimal(value)) return value.eq(value.toNumber()) ? keyOf(value.toNumber()) : value.toFixed();
  return typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER && Number.isFinite(value)
    ? BigInt(value)
    : typeof value === 'bigint' && Number.isSafeInteger(Number(value))
      ? Number(value)
      : value;
}

export function map(column: Column, mapping: unknown, options: MapOptions<unknown> = {}): Data {
  checkOptions('map', options, { default: [() => true, ''] });
  const isMap = mapping instanceof Map;
  if (!isMap && !isPlainObject(mapping))
    throw usageError(`map takes an object or a Map, not ${preview(mapping)}. To run a function, use apply.`);
  const kind = new Operand('map', column, ORDERED).kind.replace(/bigint|decimal/, 'number');
  const entries: [unknown, unknown][] = isMap ? [...mapping] : Object.entries(mapping);
  if (isMap && kind !== 'null' && entries.length > 0 && !entries.some(([key]) => kindOf(key) === kind)) {
    const problem = `No key of the Map can match the Series ${preview(column.name)}, which holds ${kind} values. The first key is ${preview(entries[0][0])}.`;
    throw dataError('TYPE_MISMATCH', { column: column.name, problem });
  }
  const positions = new Map(entries.map(([key], i) => [keyOf(key), i]));
  const rows = new Int32Array(column.length);
  eachValue(column.name, column.chunks, (cell, row) => {
    const key = keyOf(cell);
    rows[row] = cell === null ? -1 : (positions.get(isMap ? key : String(key)) ?? entries.length);
  });
  // The mapping settles the type, so that it is the same whichever keys occur.
  return take(fromValues('mapping', [...entries.map(([, value]) => value), options.default]), rows);
}
