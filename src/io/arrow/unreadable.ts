import { DataType, type Field } from 'apache-arrow';
import { findType } from '../../columns/type-tree.js';
import type { AutoUdfError } from '../../errors/errors.js';
import { dataError } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import { damaged, messageOf } from '../file-errors.js';

/** Why a file that is not damaged cannot be read, from code that does not know its name. */
export class Refusal extends Error {
  constructor(
    readonly code: 'UNSUPPORTED_TYPE' | 'UNSUPPORTED_FORMAT' | 'LIMIT_EXCEEDED',
    reason: string,
    readonly column?: string,
  ) {
    super(reason);
  }
}

/** Polars has integers of 128 bits, which Arrow does not define. */
export const isWideInteger = (type: DataType | undefined): boolean =>
  DataType.isInt(type) && type.bitWidth > 64;

export function refuseWideIntegers({ name, type }: Field): void {
  if (!findType(type, isWideInteger)) return;
  const reason = `the column ${preview(name)} holds 128-bit integers, which are not supported. Cast it to a decimal or to text where the file is made`;
  throw new Refusal('UNSUPPORTED_TYPE', reason, name);
}

export const largeBatch = (what: string): Refusal =>
  new Refusal(
    'LIMIT_EXCEEDED',
    `${what}, which is more than can be held at once. Write the file in smaller batches`,
  );

/** Tags in Arrow's Schema.fbs that apache-arrow has no class for. */
const UNREADABLE = new Map([
  [22, 'run-end encoded'],
  [25, 'list view'],
  [26, 'large list view'],
]);

/** The error to give for whatever reading a file threw. */
export function unreadable(file: string, format: 'Arrow' | 'Parquet', error: unknown): AutoUdfError {
  if (error instanceof Refusal)
    return dataError(error.code, {
      file,
      column: error.column,
      problem: `Cannot read ${file}: ${error.message}.`,
    });
  const tag = /^Unrecognized type: .*\((\d+)\)$/.exec(messageOf(error))?.[1];
  if (tag === undefined) return damaged(file, format, error);
  const kind = UNREADABLE.get(Number(tag)) ?? `type ${tag}`;
  const problem = `${file} has a ${kind} column, which cannot be read. Cast it to a plain type, such as a list, where the file is made.`;
  return dataError('UNSUPPORTED_TYPE', { file, problem });
}
