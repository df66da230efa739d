import { makeData, type Data, type List, type Map_, type Struct } from 'apache-arrow';
import { listOf, mapOf, structOf } from '../../bind/arrow-types.js';
import { isPlainObject, preview } from '../../udf/preview.js';
import { misfit, ValueFault } from '../faults.js';
import { grown, Validity, type Builder } from './builder.js';

// Each of these takes its type where that is declared. Without one, it takes the types of its children.

export function isSequence(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/** The part that lists and maps share: where each row's run of children ends. */
abstract class RunBuilder implements Builder {
  readonly #validity = new Validity();
  #offsets = new Int32Array(64);

  /** Writes the value's children from position `at` on, and gives the position after them. */
  protected abstract append(value: unknown, at: number): number;
  abstract finish(length: number): Data;

  set(i: number, value: unknown): void {
    if (i + 1 >= this.#offsets.length) this.#offsets = grown(this.#offsets, i + 2);
    const at = this.#offsets[i];
    this.#offsets[i + 1] = value == null ? at : this.append(value, at);
    if (value == null) this.#validity.setNull(i);
    else this.#validity.setValid(i);
  }

  protected runs(length: number) {
    return { valueOffsets: this.#offsets.subarray(0, length + 1), ...this.#validity.finish(length) };
  }
}

export class ListBuilder extends RunBuilder {
  constructor(
    readonly items: Builder,
    readonly type?: List,
  ) {
    super();
  }

  protected append(value: unknown, at: number): number {
    if (!isSequence(value)) throw misfit(value, this.type ?? 'List');
    for (let k = 0; k < value.length; k++) this.items.set(at + k, value[k]);
    return at + value.length;
  }

  finish(length: number): Data {
    const runs = this.runs(length);
    const child = this.items.finish(runs.valueOffsets[length]);
    return makeData({ type: this.type ?? listOf(child.type), child, ...runs });
  }
}

export class MapBuilder extends RunBuilder {
  constructor(
    readonly keys: Builder,
    readonly values: Builder,
    readonly type?: Map_,
  ) {
    super();
  }

  protected append(map: unknown, at: number): number {
    const entries =
      map instanceof Map ? map : this.type && isPlainObject(map) ? Object.entries(map) : undefined;
    if (!entries) throw misfit(map, this.type ?? 'Map');
    for (const [key, value] of entries) {
      if (key == null) throw new ValueFault(map, 'has a null key, which a Map column cannot hold');
      this.keys.set(at, key);
      this.values.set(at++, value);
    }
    return at;
  }

  finish(length: number): Data {
    const runs = this.runs(length);
    const size = runs.valueOffsets[length];
    const children = [this.keys.finish(size), this.values.finish(size)];
    const type = this.type ?? mapOf(children[0].type, children[1].type);
    return makeData({ type, child: makeData({ type: type.childType, length: size, children }), ...runs });
  }
}

export class StructBuilder implements Builder {
  readonly #validity = new Validity();

  /** @param newField Gives the builder for a key first seen at a row. Without it, such a key is refused. */
  constructor(
    readonly fields: Map<string, Builder>,
    readonly type?: Struct,
    readonly newField?: () => Builder,
  ) {}

  set(i: number, value: unknown): void {
    if (value == null) {
      for (const field of this.fields.values()) field.set(i, null);
      return this.#validity.setNull(i);
    }
    const isObject =
      isPlainObject(value) || (this.type && Object.prototype.toString.call(value) === '[object Object]');
    if (!isObject) throw misfit(value, this.type ?? 'Struct');
    for (const key of Object.keys(value)) if (!this.fields.has(key)) this.#addField(key, value, i);
    for (const [key, field] of this.fields) {
      const inherited = key in Object.prototype && !Object.hasOwn(value, key);
      field.set(i, inherited ? null : Reflect.get(value, key));
    }
    this.#validity.setValid(i);
  }

  #addField(key: string, value: unknown, row: number): void {
    if (!this.newField)
      throw new ValueFault(value, `has a property ${preview(key)} that ${this.type} has no field for`);
    const field = this.newField();
    for (let i = 0; i < row; i++) field.set(i, null);
    this.fields.set(key, field);
  }

  finish(length: number): Data {
    const children = [...this.fields.values()].map((field) => field.finish(length));
    const type = this.type ?? structOf([...this.fields.keys()].map((name, i) => [name, children[i].type]));
    return makeData({ type, children, ...this.#validity.finish(length) });
  }
}
