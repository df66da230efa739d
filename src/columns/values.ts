import type { Data, DataType } from 'apache-arrow';
import type { Refused } from '../errors/facts.js';
import { dataError } from '../errors/from-facts.js';
import { preview } from '../errors/preview.js';
import { builderFor } from './build-cells.js';
import { CellFault, ValueFault } from './faults.js';
import { cellReader } from './read-cells.js';
import type { View } from './reader.js';

export function countCells(chunks: readonly Data[]): number {
  return chunks.reduce((rows, chunk) => rows + chunk.length, 0);
}

const atCell = ({ column, row, problem, fix }: Refused & { column: string; row: number }) =>
  `Row ${row} of the column ${preview(column)}${problem}.\n${fix}`;

/** A fault as the user should see it, now that its place is known. Any other error stays as it is. */
export function placed(error: unknown, column: string, row: number): unknown {
  if (error instanceof CellFault)
    return dataError(error.code, { column, row, problem: ` ${error.message}`, fix: error.fix }, atCell);
  if (!(error instanceof ValueFault)) return error;
  const fix = error.fix ?? 'A column holds values of one type.';
  return dataError('TYPE_MISMATCH', { column, row, problem: `: ${error.message}`, fix }, atCell);
}

/** Visits every cell of a column, as a JavaScript value. */
export function eachValue(
  name: string,
  chunks: readonly Data[],
  visit: (value: unknown, row: number) => void,
  view?: View,
): void {
  let row = 0;
  try {
    for (const chunk of chunks) {
      const reader = cellReader(chunk, view);
      for (let i = 0; i < chunk.length; i++, row++) visit(reader.get(i), row);
    }
  } catch (error) {
    throw placed(error, name, row);
  }
}

export function toValues(name: string, chunks: readonly Data[], view?: View): unknown[] {
  const values: unknown[] = [];
  eachValue(name, chunks, (value) => values.push(value), view);
  return values;
}

/** A column of these values. With no type given, they settle it. */
export function fromValues(name: string, values: ArrayLike<unknown>, type?: DataType): Data {
  const builder = builderFor(type, values.length);
  let row = 0;
  try {
    for (; row < values.length; row++) builder.set(row, values[row]);
  } catch (error) {
    throw placed(error, name, row);
  }
  return builder.finish(values.length);
}

/** Cuts one run of cells into chunks of these lengths, without a copy. */
export function splitData(data: Data, lengths: readonly number[]): Data[] {
  let start = 0;
  return lengths.length === 1
    ? [data]
    : lengths.map((length) => data.slice((start += length) - length, length));
}
