import { makeData, type Data, type Field, type Struct } from 'apache-arrow';
import { isObject } from '../../errors/option-rules.js';
import { isPlainObject, preview } from '../../errors/preview.js';
import { Validity, type Builder } from '../builder.js';
import { familyOf, structOf } from '../families.js';
import { misfit, ValueFault } from '../faults.js';
import { SKIP, type Reader } from '../reader.js';
import type { StructField, ValueType } from '../value-type.js';
import { AS_JSON, type ChildReader, type FamilyRules, type KindRules } from './contract.js';

/** An object to copy and fill. Its keys are its own, so that setting `__proto__` sets a property. */
export function blankObject(keys: readonly string[]): Record<string, unknown> {
  return Object.fromEntries(keys.map((key) => [key, undefined]));
}

/** A declared object type gets the fields that it names, and no others. */
function structReader(data: Data, declared: ValueType, readerOf: ChildReader): Reader {
  const names = data.type.children.map((field: Field) => field.name);
  const each = declared.kind === 'record' ? declared.value : declared;
  const fields: readonly StructField[] =
    declared.kind === 'struct' ? declared.fields : names.map((name) => ({ name, type: each }));
  const present = fields.filter(({ name }) => names.includes(name));
  const readers = present.map(({ name, type }) => readerOf(data.children[names.indexOf(name)], type));
  const blank = blankObject(fields.map((field) => field.name));
  return {
    get(i) {
      const object = { ...blank };
      for (let k = 0; k < readers.length; k++) {
        if ((object[present[k].name] = readers[k].get(i)) === SKIP) return SKIP;
      }
      return object;
    },
  };
}

/** With no type, it takes those of its fields. */
export class StructBuilder implements Builder {
  readonly validity = new Validity();

  /** @param newField Gives the builder for a key first seen at a row. Without it, such a key is refused. */
  constructor(
    readonly fields: Map<string, Builder>,
    readonly type?: Struct,
    readonly newField?: () => Builder,
  ) {}

  set(i: number, value: unknown): void {
    if (value == null) {
      for (const field of this.fields.values()) field.set(i, null);
      return this.validity.setNull(i);
    }
    const isObject =
      isPlainObject(value) || (this.type && Object.prototype.toString.call(value) === '[object Object]');
    if (!isObject) throw misfit(value, this.type ?? 'struct');
    for (const key of Object.keys(value)) if (!this.fields.has(key)) this.#addField(key, value, i);
    for (const [key, field] of this.fields) {
      const inherited = key in Object.prototype && !Object.hasOwn(value, key);
      field.set(i, inherited ? null : Reflect.get(value, key));
    }
    this.validity.setValid(i);
  }

  #addField(key: string, value: unknown, row: number): void {
    if (!this.newField)
      throw new ValueFault(
        value,
        `has a property ${preview(key)} that its type has no field for`,
        'Leave the property out, or add it to the declared type.',
      );
    const field = this.newField();
    for (let i = 0; i < row; i++) field.set(i, null);
    this.fields.set(key, field);
  }

  finish(length: number): Data {
    const children = [...this.fields.values()].map((field) => field.finish(length));
    const type = this.type ?? structOf([...this.fields.keys()].map((name, i) => [name, children[i].type]));
    return makeData({ type, children, ...this.validity.finish(length) });
  }
}

export const struct: KindRules<'struct'> = {
  text: ({ fields }, inner) => `{ ${fields.map(({ name, type }) => `${name}: ${inner(type)}`).join('; ')} }`,
  fitsColumn: ({ fields }, column, inner) =>
    familyOf(column) === 'struct' &&
    fields.every(({ name, type }) => {
      const child = column.children.find((each) => each.name === name);
      return child ? inner(type, child.type) : type.undefined;
    }),
  fitsValue: ({ fields }, value, inner) =>
    isObject(value) && fields.every(({ name, type }) => inner(type, Reflect.get(value, name))),
  convert: ({ fields }, value, inner) => ({
    ...(value as object),
    ...Object.fromEntries(
      fields.map(({ name, type }) => [name, inner(type, Reflect.get(value as object, name))]),
    ),
  }),
  columnType({ fields }, inner) {
    const types = fields.map((field) => inner(field.type));
    if (types.length === 0 || types.includes(undefined)) return undefined;
    return structOf(fields.map((field, i) => [field.name, types[i]!]));
  },
  parse: (type, text, inner) => inner.json(text, type),
  spelling: AS_JSON,
};

export const structs: FamilyRules = {
  declareAs: 'an object of its fields',
  reader: (data, view, inner) => structReader(data, view.type, inner),
  isWritable: () => true,
  builder: (type, capacity, inner) =>
    new StructBuilder(
      new Map(type.children.map((field) => [field.name, inner(field.type, capacity)])),
      type as Struct,
    ),
  printer({ type, children }, inner) {
    const keys = (type as Struct).children.map((field) => JSON.stringify(field.name));
    const values = children.map(inner.json);
    return (row) => `{${keys.map((key, at) => `${key}:${values[at](row)}`).join(',')}}`;
  },
  printsJson: true,
};
