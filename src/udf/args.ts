import { usageError } from '../errors/errors.js';
import { isObject } from '../errors/option-rules.js';
import { preview } from '../errors/preview.js';
import type { Args } from './definition.js';
import { gettersOf, Unreadable } from './getters.js';

/** The key of `col()` and `cols()`. Registered, so that a reference made by another copy of autoudf is still one. */
export const COLUMN_REFERENCE = Symbol.for('autoudf.columns');

const fromGetters = new WeakMap<Args, readonly string[]>();

/** The keys of what `ownArgs` gave that were getters. */
export const getterKeys = (args: Args): readonly string[] => fromGetters.get(args) ?? [];

/** Checks a user's arguments, and gives them as own keys: the getters of a class count too. */
export function ownArgs(args: unknown): Args {
  // A Map or an array has no own keys to bind by, so every parameter would take its default.
  if (!isObject(args) || Symbol.iterator in args || args instanceof Promise) {
    throw usageError(`Arguments must be an object keyed by parameter name, not ${preview(args)}.`);
  }
  const getters = gettersOf(Object.getPrototypeOf(args));
  if (getters.length === 0) return args;
  const read = (name: string): unknown => {
    try {
      return Reflect.get(args, name);
    } catch (error) {
      return new Unreadable(error);
    }
  };
  const own = { ...Object.fromEntries(getters.map((name) => [name, read(name)])), ...args };
  fromGetters.set(
    own,
    getters.filter((name) => !Object.hasOwn(args, name)),
  );
  return own;
}

/** `ownArgs`, as a copy that later changes do not reach. */
export function snapshotOf(args: unknown): Args {
  const own = ownArgs(args);
  return own === args ? { ...own } : own;
}

/** The changes of a what-if. An argument that is `undefined` counts as left out, so here it would change nothing. */
export function changesOf(changes: unknown): Args {
  const own = snapshotOf(changes);
  const [unset] = Object.entries(own).find(([, value]) => value === undefined) ?? [];
  if (unset === undefined) return own;
  throw usageError(
    `The change of ${preview(unset)} is undefined. Write null for no value, or leave the key out.`,
  );
}
