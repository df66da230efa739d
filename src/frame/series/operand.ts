import type { Data } from 'apache-arrow';
import { isSet } from '../../columns/bitmap.js';
import { isExact, type Decimal } from '../../columns/exact-decimal.js';
import { familyOf, isInt64, plainType } from '../../columns/families.js';
import { isNumeric, joinedFloats, joinedValidity } from '../../columns/floats.js';
import { typeName } from '../../columns/type-names.js';
import { unscaledDecimal } from '../../columns/types/decimal.js';
import { IS_SERIES } from '../../columns/types/unstored.js';
import { fromValues, toValues } from '../../columns/values.js';
import { dataError, type Message } from '../../errors/from-facts.js';
import { isObject } from '../../errors/option-rules.js';
import { preview } from '../../errors/preview.js';

/** What the verbs need of a Series. */
export interface Column {
  readonly name: string;
  readonly length: number;
  readonly chunks: readonly Data[];
}

export const NUMERIC = ['number', 'bigint', 'decimal'];
export const ORDERED = [...NUMERIC, 'string', 'boolean', 'date'];

const wrongLength: Message<'LENGTH_MISMATCH', { verb: string; subject: string }> = ({
  verb,
  subject,
  length,
  rows,
}) => `${verb} needs ${rows} values, but ${subject} has ${length}.`;

/** A Series or a single value, opened for a loop. Row `i` is at `i * step`. */
export class Operand {
  readonly step: 0 | 1;
  readonly column: Column;
  readonly validity: Uint8Array | undefined;
  /** `number`, `bigint`, `decimal` where the cells are Decimals, or else the family of the type. */
  readonly kind: string;

  /** Throws unless the cells are all null or of one of these kinds, and as many as `length`. */
  constructor(verb: string, value: unknown, kinds?: readonly string[], length?: number) {
    const isSeries = isObject(value) && IS_SERIES in value;
    const column = isSeries
      ? (value as unknown as Column)
      : { name: preview(value), length: 1, chunks: [fromValues(verb, [value])] };
    const type = plainType(column.chunks[0].type);
    this.step = isSeries ? 1 : 0;
    this.column = column;
    this.validity = joinedValidity(column.chunks);
    this.kind = isInt64(type) ? 'bigint' : isNumeric({ type }) && !isExact(type) ? 'number' : familyOf(type);
    const subject = isSeries ? `the Series${column.name && ` ${preview(column.name)}`}` : column.name;
    const place = { column: isSeries ? column.name : undefined };
    if (value === undefined || (kinds && this.kind !== 'null' && !kinds.includes(this.kind))) {
      const problem = `${verb} takes ${kinds?.join(' or ') ?? 'defined'} values here, but ${subject} is ${typeName(type)}. Convert it first.`;
      throw dataError('TYPE_MISMATCH', { ...place, problem });
    }
    if (isSeries && length !== undefined && column.length !== length) {
      const facts = { ...place, verb, subject, length: column.length, rows: length };
      throw dataError('LENGTH_MISMATCH', facts, wrongLength);
    }
  }

  /** The other side of a verb, whose cells must be of a kind with these. */
  peer(verb: string, other: unknown, kinds?: readonly string[]): Operand {
    const alike = this.kind === 'null' ? kinds : NUMERIC.includes(this.kind) ? NUMERIC : [this.kind];
    return new Operand(verb, other, alike, this.column.length);
  }

  has(row: number): boolean {
    return !this.validity || isSet(this.validity, row * this.step);
  }

  /** A null cell holds anything. */
  floats(): Float64Array {
    return joinedFloats(this.column.name, this.column.chunks);
  }

  cells<T>(): (T | null)[] {
    return toValues(this.column.name, this.column.chunks) as (T | null)[];
  }

  /** Any numeric cells, exactly. */
  decimals(): (Decimal | null)[] {
    return toValues(this.column.name, this.column.chunks, {
      type: { kind: 'decimal' },
      nulls: 'pass',
    }) as (Decimal | null)[];
  }

  /** Values that `<` and `==` compare rightly. Those of Decimals compare only with their own column's. */
  keys(): ArrayLike<number | bigint | string | boolean> {
    if (this.kind === 'number') return this.floats();
    if (this.kind === 'decimal')
      return this.column.chunks.flatMap((chunk) =>
        Array.from({ length: chunk.length }, (_, i) => unscaledDecimal(chunk, i)),
      );
    return this.kind === 'date' ? this.cells<Date>().map(Number) : (this.cells() as string[]);
  }
}
