import type { Decimal } from '../columns/exact-decimal.js';
import type { AnyFunction } from '../udf/definition.js';
import type { Udf } from '../udf/udf.js';
import type { Series } from './series/series.js';

/** The row of a table whose columns are known only at run time, such as one read from a file. */
export type UnknownRow = Record<string, unknown>;

export type AnyUdf = Udf<AnyFunction, 'row' | 'series'>;

type Unnesting = { readonly unnest: true };

export type Simplify<T> = { [Key in keyof T]: T[Key] } & {};

/** A value as it comes back out of a column: `undefined` has become null. */
// The outer test keeps this name, which users cannot import, out of their declaration files.
export type Stored<T> = [T] extends [unknown] ? (T extends undefined | void ? null : T) : never;

export type ColumnName<Row> = Extract<keyof Row, string>;

type SeriesCell<Result> =
  Result extends Series<infer Cell>
    ? Cell
    : Result extends string
      ? Result
      : Result extends ArrayLike<infer Cell>
        ? Cell
        : Result;

/** A value as it comes back out of the column that `returns` names. Only 64-bit integers are bigints. */
type StoredAs<T, Returns> = T extends null | undefined
  ? T
  : Returns extends 'int64'
    ? bigint
    : Returns extends string
      ? T extends bigint
        ? Returns extends 'int32'
          ? number
          : Decimal
        : T
      : { [Key in keyof T]: Key extends keyof Returns ? StoredAs<T[Key], Returns[Key]> : T[Key] };

type AsReturned<T, F> = F extends { readonly returns: infer Returns } ? StoredAs<T, Returns> : T;

/** The cell that a UDF gives. It may be null whatever the function returns, since its inputs may be. */
export type ResultOf<F> = F extends (...args: never[]) => infer Result
  ? Stored<AsReturned<F extends { readonly mode: 'series' } ? SeriesCell<Result> : Awaited<Result>, F>> | null
  : never;

type Methods<Holder> = {
  [Key in keyof Holder as Holder[Key] extends AnyFunction ? Key : never]: MethodResult<Holder[Key]>;
};

/** A decorator leaves no trace in a method's type, but a Series among its parameters tells. */
type MethodResult<F> = F extends (...args: infer Params) => infer Result
  ? [Extract<Params[number], Series>] extends [never]
    ? ResultOf<F>
    : Stored<SeriesCell<Result>> | null
  : never;

/** The row that stands for any of these: a key that one of them lacks may be null. */
export type Stacked<Rows> = {
  [Key in Rows extends unknown ? keyof Rows : never]: Rows extends unknown
    ? Key extends keyof Rows
      ? Rows[Key]
      : null
    : never;
};

type Fields<F> = {
  [Key in keyof Stacked<NonNullable<ResultOf<F>>>]: Stored<Stacked<NonNullable<ResultOf<F>>>[Key]> | null;
};

type Together<Each> = (Each extends unknown ? (each: Each) => void : never) extends (all: infer All) => void
  ? All
  : never;

type Udfs<Holder> = {
  [
    Key in keyof Holder as Holder[Key] extends Unnesting ? never : Holder[Key] extends AnyUdf ? Key : never
  ]: Holder[Key] extends { readonly whatIf: infer Name } ? WhatIf<Name> : ResultOf<Holder[Key]>;
} & Together<
  { [Key in keyof Holder]-?: Holder[Key] extends Unnesting ? Fields<Holder[Key]> : never }[keyof Holder]
>;

type Class = abstract new (...args: never[]) => unknown;

/**
 * Types cannot see decorators or reach an instance's static methods, so a class adds every method, and leaves room
 * for columns that are not known.
 */
type HolderOutputs<Holder> = keyof Udfs<Holder> extends never
  ? Methods<Holder> & (Holder extends Class ? unknown : UnknownRow)
  : Udfs<Holder> & ([Extract<Holder[keyof Holder], Class>] extends [never] ? unknown : UnknownRow);

/** Of any part of a model. A what-if has the name of its formula in place of a type. `Above` counts the parts around it. */
type PartOutputs<Part, Above extends unknown[] = []> = Above['length'] extends 8
  ? UnknownRow
  : Part extends readonly (infer Each)[]
    ? Together<Each extends unknown ? PartOutputs<Each, [...Above, 0]> : never>
    : Part extends { readonly of: infer Base extends object; readonly overrides: infer Overrides }
      ? Without<PartOutputs<Base, [...Above, 0]>, keyof Overrides> & Udfs<Overrides>
      : Part extends { readonly default: infer List extends readonly object[] }
        ? PartOutputs<List, [...Above, 0]>
        : HolderOutputs<Part>;

interface WhatIf<Name> {
  readonly 'what if': Name;
}

type Answered<All, Cell> = [Cell] extends [WhatIf<infer Name>]
  ? Name extends keyof All
    ? Answered<Omit<All, Name>, All[Name]>
    : unknown
  : Cell;

type WithWhatIfs<All> = { [Key in keyof All]: Answered<All, All[Key]> };

/** The columns that formulas add. */
export type Outputs<Formulas> = WithWhatIfs<PartOutputs<Formulas>>;

/** Unlike `Omit`, keeps known keys beside an index signature. */
export type Without<Row, Names> = {
  [Key in keyof Row as string extends Key ? Key : Key extends Names ? never : Key]: Row[Key];
};

type KnownKeys<T> = keyof { [Key in keyof T as string extends Key ? never : Key]: unknown };

export type Extended<Row, Added> = Simplify<
  Without<Row, KnownKeys<Added>> & { -readonly [Key in keyof Added]: Added[Key] }
>;

export type Renamed<Row, Mapping> = {
  [Key in keyof Row as Key extends keyof Mapping ? Extract<Mapping[Key], string> : Key]: Row[Key];
};

type Named<Only extends string, Formulas> = Only extends keyof Formulas
  ? Formulas[Only] extends Unnesting
    ? keyof Fields<Formulas[Only]>
    : Only
  : Only;

/** The outputs that the `only` option keeps. The name of a formula under `unnest` stands for its fields. */
export type Kept<Added, Only extends string, Formulas = unknown> = string extends Only
  ? Added
  : { [Key in Named<Only, Formulas>]: Key extends keyof Added ? Added[Key] : unknown };

/** A row with outputs added, and the error column if one is named. */
export type Derived<Row, Added, Errors extends string> = Extended<
  Row,
  string extends Errors ? Added : Added & Record<Errors, string | null>
>;
