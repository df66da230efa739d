import { mentions, type ValueType } from '../columns/value-type.js';
import type { Body } from './body.js';
import type { Code } from './code.js';

/**
 * The signature record: what the transformer writes into compiled code, and the runtime reads.
 *
 * Published libraries hold records, so this is a stored format. A record is JSON data, but for the
 * function `code.actual`, written as an object literal with quoted keys in the third argument:
 *
 *     udf(fn, options ?? void 0, record)        udf.series(fn, options ?? void 0, record)
 *     @udf(options ?? void 0, void 0, record)   @udf.series(options ?? void 0, void 0, record)
 *
 * A large type that a file's records share is written once: see transformer/emit/shared-types.ts.
 * An optional key may be added within a version only if a runtime that ignores it stays correct.
 * Version 2 adds the kind `decimal`. A record is written with the lowest version that holds it.
 */
export const RECORD_VERSION = 2;

export interface SignatureRecord {
  /** The format version. The key also tells a record from a decorator's property descriptor. */
  readonly autoudf: number;
  /** The variable, property, method or function name, where there is one. */
  readonly name?: string;
  /** Relative to the nearest package or tsconfig, so that builds hold no machine paths. */
  readonly file?: string;
  readonly line?: number;
  /** Without a `this` parameter. */
  readonly params: readonly ParamRecord[];
  readonly returns: ValueType;
  /** A use of the machine's time zone, by itself or by a helper: a key of `IN_UTC`. */
  readonly localTime?: string;
  /** The result depends on the arguments alone, and a call changes nothing. */
  readonly pure?: true;
  /**
   * Of a function that is not pure: a call changes no object that another formula could read, provided that
   * these methods of `this` are not overridden.
   */
  readonly onlyReads?: { readonly methods?: readonly string[] };
  /** The function's syntax, for kernels and SQL. */
  readonly code?: Code;
  /** Why there is no `code`, with the place in the source. */
  readonly noCode?: string;
  /** What earlier releases wrote in place of `code`. */
  readonly body?: Body;
}

export interface ParamRecord {
  /** For a destructured property, its key. Empty for a destructured parameter itself. */
  readonly name: string;
  /** As declared: for a rest parameter the list; without the `undefined` that `?` or a default adds. */
  readonly type: ValueType;
  /** Marked with `?`. */
  readonly optional?: true;
  readonly rest?: true;
  /** The default's source text. It is shown and never evaluated. */
  readonly default?: string;
  /** The properties of a destructured parameter, which bind one by one. */
  readonly properties?: readonly ParamRecord[];
}

export function versionOf({ params, returns }: Pick<SignatureRecord, 'params' | 'returns'>): number {
  const types = params.flatMap((param) => [param, ...(param.properties ?? [])]).map(({ type }) => type);
  return [...types, returns].some((type) => mentions(type, 'decimal')) ? 2 : 1;
}
