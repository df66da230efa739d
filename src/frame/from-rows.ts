import { Field, type Data } from 'apache-arrow';
import type { Batches } from '../columns/batch.js';
import { builderFor } from '../columns/build-cells.js';
import type { Builder } from '../columns/builder.js';
import { SCALAR_TYPES } from '../columns/families.js';
import { Float64Builder } from '../columns/types/number.js';
import { fromValues, placed } from '../columns/values.js';
import { dataError } from '../errors/from-facts.js';
import { isObject } from '../errors/option-rules.js';
import { preview } from '../errors/preview.js';
import { gettersOf } from '../udf/getters.js';
import { getterColumn } from './getter-columns.js';
import { rememberTexts } from './to-rows.js';

const NO_NUMBERS = new Float64Array(0);

/** One key's values. The first that is not null settles their type. */
class KeyColumn {
  /** How many rows are set. */
  filled = 0;
  /** Where the values are numbers: the builder's memory, which the row loop writes to directly. */
  numbers: Float64Array = NO_NUMBERS;
  #builder: Builder | undefined;
  #texts: unknown[] | undefined;

  constructor(
    readonly name: string,
    readonly rows: number,
  ) {}

  set(row: number, value: unknown): void {
    if (value == null) return;
    const builder = (this.#builder ??= this.#builderFor(value));
    try {
      while (this.filled < row) builder.set(this.filled++, null);
      builder.set(this.filled++, value);
    } catch (error) {
      throw placed(error, this.name, row);
    }
    if (this.#texts) this.#texts[row] = value;
  }

  #builderFor(first: unknown): Builder {
    if (typeof first === 'number') return new Float64Builder((this.numbers = new Float64Array(this.rows)));
    if (typeof first !== 'string') return builderFor(undefined, this.rows);
    this.#texts = new Array(this.rows);
    return builderFor(SCALAR_TYPES.string, this.rows);
  }

  finish(): Data {
    const builder = this.#builder ?? builderFor(undefined, this.rows);
    while (this.filled < this.rows) builder.set(this.filled++, null);
    const data = builder.finish(this.rows);
    if (this.#texts) rememberTexts(data, this.#texts);
    return data;
  }
}

/** Reads each row once. Most rows have the keys of the one before, in its order, so those are tried first. */
class RowReader {
  readonly columns = new Map<string, KeyColumn>();
  readonly prototypes = new Set<object | null>();
  readonly #expected: KeyColumn[] = [];
  #prototype: object | null | undefined;
  #inheritsKeys = false;

  constructor(readonly rows: readonly unknown[]) {}

  read(start: number, end: number): void {
    const [rows, expected] = [this.rows, this.#expected];
    for (let row = start; row < end; row++) {
      const object = rows[row] as Record<string, unknown>;
      if (!isObject(object) || Object.getPrototypeOf(object) !== this.#prototype) this.#meet(object, row);
      let position = 0;
      for (const key in object) {
        if (this.#inheritsKeys && !Object.hasOwn(object, key)) continue;
        let column = expected[position];
        if (column === undefined || column.name !== key) column = expected[position] = this.#columnOf(key);
        position++;
        const value = object[key];
        if (typeof value === 'number' && column.filled === row && row < column.numbers.length)
          column.numbers[column.filled++] = value;
        else column.set(row, value);
      }
    }
  }

  #meet(object: unknown, row: number): void {
    if (!isObject(object) || Symbol.iterator in object) {
      const problem = `Row ${row} must be an object, not ${preview(object)}.`;
      throw dataError('TYPE_MISMATCH', { row, problem });
    }
    const prototype = (this.#prototype = Object.getPrototypeOf(object) as object | null);
    this.prototypes.add(prototype);
    this.#inheritsKeys = false;
    for (const key in prototype) this.#inheritsKeys ||= key in object;
  }

  #columnOf(key: string): KeyColumn {
    if (!this.columns.has(key)) this.columns.set(key, new KeyColumn(key, this.rows.length));
    return this.columns.get(key)!;
  }
}

/** Many calls, not one long loop, so that V8 soon runs it as optimised code. */
const BLOCK_ROWS = 4096;

export function fromRows(rows: readonly unknown[]): Batches {
  const reader = new RowReader(rows);
  for (let row = 0; row < rows.length; row += BLOCK_ROWS)
    reader.read(row, Math.min(row + BLOCK_ROWS, rows.length));
  const getters = new Set([...reader.prototypes].flatMap(gettersOf));
  const columns = [...reader.columns].map(([name, column]) => {
    // A key of some rows may be a getter of others.
    const data = getters.delete(name)
      ? fromValues(
          name,
          rows.map((row) => Reflect.get(row as object, name)),
        )
      : column.finish();
    return [new Field(name, data.type, true), data] as const;
  });
  for (const name of getters) columns.push(getterColumn(name, rows as object[]));
  return [
    {
      fields: columns.map(([field]) => field),
      length: rows.length,
      columns: columns.map(([, data]) => data),
    },
  ];
}
