import type { EnginePaths } from '../../engine/translate/explain-engines.js';
import type { Warning } from '../../errors/errors.js';

/** A plan as JSON data. Printed, it reads as text. */
export interface Explanation extends BriefExplanation {
  /** In dependency order. */
  readonly formulas: readonly ExplainedFormula[];
}

export interface BriefExplanation {
  readonly formulas: readonly BriefFormula[];
  readonly warnings: readonly Warning[];
  toString(): string;
}

/** A cell as JSON. Dates, NaN and numbers that JSON would round are text. */
export type ExplainedValue =
  null | boolean | number | string | readonly ExplainedValue[] | { readonly [field: string]: ExplainedValue };

/** What stays the same when code moves, or an engine changes. */
export interface BriefFormula {
  readonly name: string;
  /** Set for a formula as a what-if changes it: that what-if, after any that it is itself under, as in `a/b`. */
  readonly within?: string;
  /** The Arrow type of its column, or null where the values will settle it. */
  readonly type: string | null;
  /** The same, in the words of the `returns` option. */
  readonly typeName: string | null;
  /** False for an intermediate. */
  readonly output: boolean;
  readonly parameters: readonly ExplainedParameter[];
  /** For a field of an unnested formula: the name of that formula. */
  readonly fieldOf?: string;
  /** For an async UDF: the most calls under way at once. */
  readonly concurrency?: number;
  /** The columns of `.over()`. */
  readonly over?: { readonly by: readonly string[]; readonly orderBy: readonly string[] };
  /** With `row`: its result there, or else why it failed. */
  readonly value?: ExplainedValue;
  readonly error?: string;
}

export interface ExplainedFormula extends BriefFormula, EnginePaths {
  /** `formulas.ts:4`, where the transformer recorded it. */
  readonly position?: string;
  readonly path: 'simd' | 'loop' | 'interpreter' | 'series' | 'async' | 'field';
  /** Why it takes that path. */
  readonly reason: string;
}

export interface ExplainedParameter {
  readonly name: string;
  readonly type: string;
  readonly source: ExplainedSource;
  /** The key of the argument that chose the source, if one did. */
  readonly argument?: string;
  /** With `row`: the cell or cells that it reads there. */
  readonly value?: ExplainedValue;
  /** The default that a null cell brings in, if it has one. */
  readonly default?: string;
  /** For a row UDF's parameter that reads one column: what a null cell does. */
  readonly onNull?: 'skip' | 'null' | 'undefined' | 'error';
}

export type ExplainedSource =
  | { readonly kind: 'column'; readonly name: string }
  /** `index` is its position in `formulas`. */
  | { readonly kind: 'formula'; readonly name: string; readonly within?: string; readonly index: number }
  | { readonly kind: 'list'; readonly items: readonly ExplainedSource[] }
  | { readonly kind: 'constant' | 'default'; readonly text: string };
