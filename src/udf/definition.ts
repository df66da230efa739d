import 'reflect-metadata/lite';
import type { DataType } from 'apache-arrow';
import type { TypeName } from '../columns/type-names.js';
import type { Nulls } from '../columns/value-type.js';
import type { SignatureRecord } from './record.js';

export type AnyFunction = (...args: never[]) => unknown;

/** Values by parameter name: constants, `col()`, `cols()` or UDFs. */
export type Args = object;

export interface UdfOptions {
  /** The output name of a method or an exported UDF. A key in a record of formulas wins over it. */
  readonly name?: string;
  /** The parameter names, in order, in place of the function's own. */
  readonly params?: readonly string[];
  /** The type of the output column: by name, as an Arrow type, or for a returned object by field. */
  readonly returns?: TypeName | DataType | { readonly [field: string]: TypeName | DataType };
  /** Each field of the returned object is a column, and later formulas bind to it by name. */
  readonly unnest?: boolean;
  /** For an async function: the most calls under way at once. By default, 8. */
  readonly concurrency?: number;
  /** What a null does to parameters with no default, whatever their types say. */
  readonly nulls?: Nulls;
}

/** All that `udf()` or `@udf` was told about one function. */
export interface Definition {
  readonly fn: AnyFunction;
  readonly mode: 'row' | 'series';
  readonly options: UdfOptions;
  readonly record: SignatureRecord | undefined;
  /** What `.with()` added, latest first. */
  readonly args: readonly Args[];
  /** What `.over()` gave. */
  readonly over?: { readonly by: readonly string[]; readonly orderBy: readonly string[] };
  /** What `whatIf` was given. The binder puts a UDF of its own in this one's place. */
  readonly whatIf?: { readonly name: string; readonly changes: Args };
  /** The function that was marked, where `fn` has since taken its place. */
  readonly marked?: AnyFunction;
  /** The constructors that `emitDecoratorMetadata` left for a method's parameters. */
  readonly designTypes?: readonly unknown[];
  /** Rises with each declaration. A module namespace sorts its keys, and this restores their order. */
  readonly serial: number;
}

// A string, so that a library with its own copy of autoudf finds the same entry.
const DEFINITION = 'autoudf:definition';
const OWNER = 'autoudf:owner';

let declared = 0;

export function define(parts: Omit<Definition, 'serial'>): Definition {
  return { ...parts, serial: declared++ };
}

export function attachDefinition(target: AnyFunction, definition: Definition): void {
  Reflect.defineMetadata(DEFINITION, definition, target);
  Reflect.defineMetadata(OWNER, target, target);
}

export function definitionOf(value: unknown): Definition | undefined {
  if (typeof value !== 'function') return undefined;
  const definition: Definition | undefined = Reflect.getOwnMetadata(DEFINITION, value);
  // Some wrappers copy the metadata of what they wrap.
  const isOwn = !definition || (Reflect.getOwnMetadata(OWNER, value) ?? value) === value;
  return isOwn ? definition : replacedBy(definition, value as AnyFunction);
}

const replacements = new WeakMap<AnyFunction, WeakMap<Definition, Definition>>();

/** The definition of a wrapper or a mock. It takes the same parameters, but nothing is known of what it does. */
export function replacedBy(definition: Definition, fn: AnyFunction): Definition {
  if (fn === definition.fn) return definition;
  const known = replacements.get(fn) ?? new WeakMap<Definition, Definition>();
  replacements.set(fn, known);
  if (!known.has(definition))
    known.set(definition, { ...definition, fn, marked: definition.marked ?? definition.fn });
  return known.get(definition)!;
}
