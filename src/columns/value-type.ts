// The types that a function declares. They are part of the signature record, which is a stored format.

export type ValueType = Shape & {
  /** `| null` */
  readonly null?: true;
  /** `| undefined` */
  readonly undefined?: true;
  /** What a parameter's annotation calls a type that is too long to print, such as `Law`. */
  readonly name?: string;
};

export type Shape =
  /** No annotation, `any`, `unknown`, or an unconstrained type parameter. */
  | { readonly kind: 'unknown' }
  /** Only `null`, `undefined`, `void` or `never`. */
  | { readonly kind: 'null' }
  /** `values` lists the members of an enum or a literal union. */
  | { readonly kind: 'number'; readonly values?: readonly number[] }
  | { readonly kind: 'string'; readonly values?: readonly string[] }
  | { readonly kind: 'bigint' }
  /** Since version 2 of the record. */
  | { readonly kind: 'decimal' }
  | { readonly kind: 'boolean' }
  | { readonly kind: 'date' }
  | { readonly kind: 'binary' }
  | { readonly kind: 'list'; readonly item: ValueType }
  /** A fixed number of required items. */
  | { readonly kind: 'tuple'; readonly items: readonly ValueType[] }
  /** An object type of data properties. An optional property has `undefined` set. */
  | { readonly kind: 'struct'; readonly fields: readonly StructField[] }
  /** `Record<string, T>`, or any object with a string index. */
  | { readonly kind: 'record'; readonly value: ValueType }
  | { readonly kind: 'map'; readonly key: ValueType; readonly value: ValueType }
  /** Members of different kinds. Nullability sits on the union, not on them. */
  | { readonly kind: 'union'; readonly members: readonly ValueType[] }
  | { readonly kind: 'series'; readonly item: ValueType }
  | { readonly kind: 'promise'; readonly value?: ValueType }
  /** What no column can hold, but a constant can: a function, a Set, an object with methods. */
  | { readonly kind: 'opaque'; readonly text: string };

export interface StructField {
  readonly name: string;
  readonly type: ValueType;
}

export const UNKNOWN: ValueType = { kind: 'unknown' };

export type Kind = ValueType['kind'];

/** The declared types of one kind. */
export type OfKind<K extends Kind> = Extract<ValueType, { kind: K }>;

/** What a null does to a parameter with no default, whatever its type says. */
export type Nulls = 'skip' | 'pass';

/** The types directly inside this one. */
export function partsOf(type: ValueType): readonly ValueType[] {
  if ('fields' in type) return type.fields.map((field) => field.type);
  if ('members' in type) return type.members;
  if ('items' in type) return type.items;
  if ('item' in type) return [type.item];
  return [...('key' in type ? [type.key] : []), ...('value' in type && type.value ? [type.value] : [])];
}

export function mentions(type: ValueType, kind: Kind): boolean {
  return type.kind === kind || partsOf(type).some((part) => mentions(part, kind));
}
