import type { ExplainedSource, ExplainedValue } from '../explain/explanation.js';

/**
 * How two sets of formulas differ on one table, as JSON data. Printed, it reads as text.
 *
 * @example
 * const report: Diff = diff(before, after, sales);
 * report.formulas.filter(({ status }) => status !== 'same');
 */
export interface Diff {
  /** No output was added, removed or changed. */
  readonly same: boolean;
  readonly rows: number;
  readonly tolerance: number;
  /** With `beforeArgs`: the arguments that differ. */
  readonly arguments?: readonly ArgumentDiff[];
  /** The new formulas in dependency order, then those that are gone. */
  readonly formulas: readonly FormulaDiff[];
  toString(): string;
}

/** A side is absent where that version lacks the formula or the parameter. */
export interface Sides<T> {
  readonly before?: T;
  readonly after?: T;
}

/** Where two constants differ. */
export interface Leaves {
  /** The first ten. A `path` is such as `law.rates[2]`, and each side is short text for a reader. */
  readonly leaves: readonly (Sides<string> & { readonly path: string })[];
  /** How many there are in all. */
  readonly count: number;
}

export interface ArgumentDiff extends Leaves {
  readonly name: string;
}

export interface FormulaDiff {
  /** For a formula as a what-if changes it, such as `tax in taxIfItemized`. */
  readonly name: string;
  /** That what-if, after any that it is itself under, as in `a/b`. */
  readonly within?: string;
  /** `changed`: in its values, in its type, or in a column, formula or constant that it reads. */
  readonly status: 'added' | 'removed' | 'changed' | 'same';
  /** False for an intermediate, which has no say in `same`. */
  readonly output: boolean;
  /** Its own code, signature or options were edited. */
  readonly edited: boolean;
  /** It was edited, a source changed, or it gives another result for the same inputs. */
  readonly itself: boolean;
  /** False where a change in a feed could hide one of its own, so that `itself` may be wrongly false. */
  readonly certain: boolean;
  /** Present if the new formula ran on no row, so that the data says nothing of it. */
  readonly untested?: true;
  /** The formulas that feed it and whose values changed, by however little. */
  readonly upstream: readonly string[];
  readonly parameters: readonly ParameterDiff[];
  /** The type of its column, in the words of the `returns` option. */
  readonly type: Sides<string>;
  readonly changedRows: number;
  /** How many rows are null, leaving out those that failed. */
  readonly nulls: Sides<number>;
  readonly failures: Sides<number>;
  /** For a column of numbers. */
  readonly total?: Sides<Amount> & { readonly difference?: Amount };
  /** The changed rows that have a difference, counted by its sign and power of ten, from the lowest. */
  readonly spread: readonly { readonly from: number; readonly to: number; readonly rows: number }[];
  /** The five largest differences, the first five changes that have no size, and the first five rows that fail on one side. */
  readonly largest: readonly RowDiff[];
}

export interface ParameterDiff extends Sides<ExplainedSource> {
  readonly name: string;
  /** Its old name, if that was another. */
  readonly was?: string;
  /** Whether its source changed. */
  readonly changed: boolean;
  /** Set where it takes an object that is among the report's `arguments`: that one's name. */
  readonly argument?: string;
  /** Set where it takes any other object that changed, and is too large to print. */
  readonly inside?: Leaves;
}

export interface RowDiff {
  /** Counted from 0. */
  readonly row: number;
  readonly before: Value;
  readonly after: Value;
  /** Between numbers, or in days between dates. */
  readonly difference?: Amount;
  /** Why the row failed, on each side where it did. */
  readonly error?: Sides<string>;
  /** By parameter name. */
  readonly inputs: Required<Sides<Readonly<Record<string, Value>>>>;
}

/** A number, or its text where JSON has no number for it: `'NaN'`, `'Infinity'`, or more digits than a double holds. */
export type Amount = number | string;

export type Value = ExplainedValue;
