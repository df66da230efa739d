import { DataType, type Data } from 'apache-arrow';
import { isPlainObject } from '../errors/preview.js';
import type { Builder } from './builder.js';
import { DEFAULT_DECIMAL, isDecimal } from './exact-decimal.js';
import { SCALAR_TYPES } from './families.js';
import { ValueFault } from './faults.js';
import { familyRules } from './type-rules.js';
import { isSequence, ListBuilder } from './types/list.js';
import { MapBuilder } from './types/map.js';
import { nullData } from './types/null.js';
import { StructBuilder } from './types/struct.js';

/** Deeper than any real value, so that one which contains itself is refused quickly. */
const MAX_NESTING = 64;

/** Whether the `returns` option may name this type. */
export function isWritable(type: DataType): boolean {
  if (DataType.isDictionary(type) || !familyRules(type).isWritable(type)) return false;
  return (type.children ?? []).every((child) => isWritable(child.type));
}

/**
 * A builder of a type that `isWritable` accepts, or with no type, one that takes it from the values.
 * @param capacity How many rows to make room for. It grows past that as needed.
 */
export function builderFor(type: DataType | undefined, capacity: number): Builder {
  return type
    ? familyRules(type).builder!(type, capacity, (child, rows = 0) => builderFor(child, rows))
    : new InferringBuilder(capacity, 0);
}

/** The first value settles the kind. It copies as it goes, since a function may return one object again and again. */
class InferringBuilder implements Builder {
  #builder: Builder | undefined;

  constructor(
    readonly capacity: number,
    readonly depth: number,
  ) {}

  set(i: number, value: unknown): void {
    if (!this.#builder) {
      if (value == null) return;
      const builder = this.#builderOf(value);
      for (let row = 0; row < i; row++) builder.set(row, null);
      this.#builder = builder;
    }
    this.#builder.set(i, value);
  }

  #builderOf(value: unknown): Builder {
    if (isDecimal(value)) return builderFor(DEFAULT_DECIMAL, this.capacity);
    const kind = value instanceof Date ? 'date' : value instanceof Uint8Array ? 'binary' : typeof value;
    if (kind in SCALAR_TYPES)
      return builderFor(SCALAR_TYPES[kind as keyof typeof SCALAR_TYPES], this.capacity);
    if (this.depth >= MAX_NESTING)
      throw new ValueFault(
        value,
        `is nested more than ${MAX_NESTING} deep`,
        'Return a value that does not contain itself.',
      );
    const child = () => new InferringBuilder(0, this.depth + 1);
    if (isSequence(value)) return new ListBuilder(child());
    if (value instanceof Map) return new MapBuilder(child(), child());
    if (isPlainObject(value)) return new StructBuilder(new Map(), undefined, child);
    throw new ValueFault(
      value,
      'cannot be stored in a column',
      'Turn it into a number, text, a Date, an array, a plain object or a Map.',
    );
  }

  finish(length: number): Data {
    return this.#builder?.finish(length) ?? nullData(length);
  }
}
