import type { UdfOptions } from '../../udf/definition.js';
import type { ValueType } from '../../udf/record.js';

/** Turns the cells of one Arrow `Data` into JavaScript values. Each call gives a fresh array, object or Date. */
export interface Reader<T = unknown> {
  get(i: number): T;
}

/** How cells are to be seen. */
export interface View {
  readonly type: ValueType;
  readonly nulls: UdfOptions['nulls'];
  /** For showing data rather than computing on it: undeclared 64-bit integers stay bigints. */
  readonly exact?: boolean;
}

/** What a reader gives for a cell with a null inside that the declared type has no room for. */
export const SKIP = Symbol('skip');
