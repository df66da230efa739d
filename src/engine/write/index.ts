import {
  makeData,
  Null,
  type DataType,
  type Bool,
  type Data,
  type Field,
  type List,
  type Map_,
  type Struct,
} from 'apache-arrow';
import { familyOf, SCALAR_TYPES, type Family } from '../../bind/arrow-types.js';
import { isPlainObject } from '../../udf/preview.js';
import { misfit, ValueFault } from '../faults.js';
import type { Builder } from './builder.js';
import { BytesBuilder } from './bytes.js';
import { BoolBuilder, fixedBuilder } from './fixed.js';
import { isSequence, ListBuilder, MapBuilder, StructBuilder } from './nested.js';

/** Deeper than any real value, so that one which contains itself is refused quickly. */
const MAX_NESTING = 64;

const nullData = (length: number): Data => makeData({ type: new Null(), length });
const childBuilder = (field: Field) => builderFor(field.type, 0);

const BUILDERS: Record<Exclude<Family, 'other'>, (type: DataType, capacity: number) => Builder> = {
  null: (type) => ({
    set(_, value) {
      if (value != null) throw misfit(value, type);
    },
    finish: nullData,
  }),
  integer: fixedBuilder,
  float: fixedBuilder,
  decimal: fixedBuilder,
  date: fixedBuilder,
  boolean: (type, capacity) => new BoolBuilder(type as Bool, capacity),
  string: (type, capacity) => new BytesBuilder(type, capacity),
  binary: (type, capacity) => new BytesBuilder(type, capacity),
  list: (type) => new ListBuilder(childBuilder(type.children[0]), type as List),
  struct: (type) =>
    new StructBuilder(
      new Map(type.children.map((field) => [field.name, childBuilder(field)])),
      type as Struct,
    ),
  map(type) {
    const [keys, values] = type.children[0].type.children.map(childBuilder);
    return new MapBuilder(keys, values, type as Map_);
  },
};

/**
 * A builder of a type that `isWritable` accepts, or with no type, one that takes it from the values.
 * @param capacity How many rows to make room for. It grows past that as needed.
 */
export function builderFor(type: DataType | undefined, capacity: number): Builder {
  return type
    ? BUILDERS[familyOf(type) as keyof typeof BUILDERS](type, capacity)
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
    const kind = value instanceof Date ? 'date' : value instanceof Uint8Array ? 'binary' : typeof value;
    if (kind in SCALAR_TYPES)
      return builderFor(SCALAR_TYPES[kind as keyof typeof SCALAR_TYPES], this.capacity);
    if (this.depth >= MAX_NESTING) throw new ValueFault(value, `is nested more than ${MAX_NESTING} deep`);
    const child = () => new InferringBuilder(0, this.depth + 1);
    if (isSequence(value)) return new ListBuilder(child());
    if (value instanceof Map) return new MapBuilder(child(), child());
    if (isPlainObject(value)) return new StructBuilder(new Map(), undefined, child);
    throw new ValueFault(value, 'cannot be stored in a column');
  }

  finish(length: number): Data {
    return this.#builder?.finish(length) ?? nullData(length);
  }
}
