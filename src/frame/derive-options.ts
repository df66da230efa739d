import type { Warning } from '../errors/errors.js';
import { isObject, isText, isTextList, type OptionRules } from '../errors/option-rules.js';

export interface DeriveOptions<Only extends string = string, ErrorColumn extends string = string> {
  /** The outputs to keep. Formulas that they do not need are neither bound nor run. */
  readonly only?: readonly Only[];
  /**
   * The formulas for which an argument or a column of the same name is the value, where there is one. Such a formula
   * does not run. `true` is for every formula that does not read a column of its own name.
   */
  readonly supplied?: boolean | readonly string[];
  /** With `true` a near-miss name is an error, and with `'all'` every warning is. */
  readonly strict?: boolean | 'all';
  /** By default, warnings go to `console.warn`. */
  readonly onWarning?: (warning: Warning) => void;
  /** With `'null'`, a row that fails gives null, and a warning counts such rows. */
  readonly onError?: 'throw' | 'null';
  /** A row that fails gives null, and a column of this name says why. */
  readonly errorColumn?: ErrorColumn;
  /** Memory to write number outputs to, by output name. The result is a view of it. */
  readonly into?: Readonly<Record<string, Float64Array>>;
}

export interface AsyncDeriveOptions<
  Only extends string = string,
  ErrorColumn extends string = string,
> extends DeriveOptions<Only, ErrorColumn> {
  /** Once it aborts no new call starts, and the job rejects with its reason. */
  readonly signal?: AbortSignal;
}

export const DERIVE_OPTIONS = {
  only: [isTextList, 'a list of output names'],
  supplied: [
    (value) => typeof value === 'boolean' || isTextList(value),
    'true, or a list of the names of formulas',
  ],
  strict: [(value) => typeof value === 'boolean' || value === 'all', "true, false or 'all'"],
  onWarning: [(value) => typeof value === 'function', 'a function'],
  onError: [(value) => value === 'throw' || value === 'null', "'throw' or 'null'"],
  errorColumn: [(value) => isText(value) && value !== '', 'a column name'],
  into: [
    (value) => isObject(value) && !(Symbol.iterator in value),
    'an object of Float64Arrays by output name',
  ],
} satisfies OptionRules;

export const ASYNC_OPTIONS: OptionRules = {
  ...DERIVE_OPTIONS,
  signal: [(value) => isObject(value) && 'throwIfAborted' in value, 'an AbortSignal'],
};
