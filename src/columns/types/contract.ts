import type { Data, DataType } from 'apache-arrow';
import type { Builder } from '../builder.js';
import type { Reader, View } from '../reader.js';
import type { Kind, OfKind, ValueType } from '../value-type.js';

// A module of this folder holds one value type: the kind that functions declare, and the family of Arrow
// types that stores it. Nested types reach their parts through an `inner` function, so none imports another's table.

/** The rules of one kind of declared type. */
export interface KindRules<K extends Kind> {
  /** As TypeScript would write it, without `| null`. */
  text(type: OfKind<K>, inner: (type: ValueType) => string): string;
  /** @param column Neither a dictionary nor of the Null type. */
  fitsColumn(
    type: OfKind<K>,
    column: DataType,
    inner: (type: ValueType, column: DataType) => boolean,
  ): boolean;
  /** @param value Neither null nor undefined. */
  fitsValue(type: OfKind<K>, value: unknown, inner: (type: ValueType, value: unknown) => boolean): boolean;
  /** For a kind that takes values of other types, or holds such: the value that the function gets. */
  convert?(type: OfKind<K>, value: unknown, inner: (type: ValueType, value: unknown) => unknown): unknown;
  /** For a kind that reads several families alike. It is used in place of the family's reader. */
  reader?(data: Data, inner: ChildReader): Reader | undefined;
  /** The column type that stores it, or nothing where only the values can tell. */
  columnType(type: OfKind<K>, inner: (type: ValueType) => DataType | undefined): DataType | undefined;
  /** The value that a person means by this text. Throws `NotOfType`. */
  parse(type: OfKind<K>, text: string, inner: Parsers): unknown;
  /** How to write such text, as advice. */
  readonly spelling: string;
}

export interface Parsers {
  text(text: string, type: ValueType): unknown;
  /** For text that is JSON. */
  json(text: string, type: ValueType): unknown;
}

/** The rules of one family of Arrow types. No member is given a dictionary. */
export interface FamilyRules {
  /** What to declare to read it. Absent where no formula can. */
  readonly declareAs: string | undefined;
  /** Reads cells that are not null. */
  reader(data: Data, view: View, inner: ChildReader): Reader;
  /** Whether `builder` takes this type, leaving its children aside. */
  isWritable(type: DataType): boolean;
  builder?(type: DataType, capacity: number, inner: (type: DataType, capacity?: number) => Builder): Builder;
  /** The exact text of cells that are not null. */
  printer(data: Data, inner: Printers): (row: number) => string;
  /** Whether that text is JSON as it stands. */
  readonly printsJson: boolean;
}

/** A reader of a child column that also answers for its null cells. */
export type ChildReader = (child: Data, type: ValueType) => Reader;

/** A cell's exact text, or null. */
export type Printer = (row: number) => string | null;

export interface Printers {
  text(data: Data): Printer;
  json(data: Data): (row: number) => string;
}

/** Thrown where text does not spell a value of the type. */
export class NotOfType extends Error {}

export function notOfType(): never {
  throw new NotOfType();
}

/** The value of the first type that has one. */
export function firstFit(types: readonly ValueType[], parse: (type: ValueType) => unknown): unknown {
  for (const type of types) {
    try {
      return parse(type);
    } catch (error) {
      if (!(error instanceof NotOfType)) throw error;
    }
  }
  return notOfType();
}

export const AS_JSON = 'Write it as JSON.';
