import { Field, Vector, type Data, type DataType } from 'apache-arrow';
import { IS_SERIES } from '../bind/fit.js';
import type { SeriesCodec } from '../engine/run-series.js';
import { countCells, toValues } from '../engine/values.js';
import { isObject } from '../udf/options.js';
import { chunksFrom } from './from.js';
import { formatTable, INSPECT } from './print.js';
import type { CellOf, ColumnInput } from './types.js';

/**
 * One immutable column. Any cell may be null.
 *
 * @example
 * const prices = sales.column('price');
 * prices.toArray(); // [12.5, 8, null]
 */
export class Series<T = unknown> implements Iterable<T | null> {
  readonly name: string;
  readonly length: number;
  /** @internal */
  readonly chunks: readonly Data[];
  /** @internal */
  readonly [IS_SERIES] = true;

  /** @internal */
  constructor(name: string, chunks: readonly Data[]) {
    this.name = name;
    this.chunks = chunks;
    this.length = countCells(chunks);
  }

  /**
   * From an array, a typed array (which is not copied) or an Arrow vector.
   *
   * @example
   * Series.from([180, 173, null], 'height');
   */
  static from<Values extends ColumnInput>(values: Values, name = ''): Series<NonNullable<CellOf<Values>>> {
    return new Series(name, chunksFrom(name, values));
  }

  /** The Arrow type of the cells. */
  get type(): DataType {
    return this.chunks[0].type;
  }

  /** The cells as a plain array, with `null`s. */
  toArray(): (T | null)[] {
    return toValues(this.name, this.chunks) as (T | null)[];
  }

  /** The cells as an Arrow vector over the same memory. */
  toArrow(): Vector {
    return new Vector(this.chunks);
  }

  [Symbol.iterator](): Iterator<T | null> {
    return this.toArray()[Symbol.iterator]();
  }

  toString(): string {
    const fields = [new Field(this.name, this.type, true)];
    return formatTable(this.chunks.map((chunk) => ({ fields, length: chunk.length, columns: [chunk] })));
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}

export const SERIES_CODEC: SeriesCodec = {
  wrap: (name, chunks) => new Series(name, chunks),
  unwrap: (value) =>
    value instanceof Series
      ? value.chunks
      : isObject(value) && IS_SERIES in value
        ? chunksFrom('', value)
        : undefined,
};
