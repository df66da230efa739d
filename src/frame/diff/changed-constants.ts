import { isColumnReference } from '../../bind/col.js';
import { isDecimal, toDecimal } from '../../columns/exact-decimal.js';
import { isObject } from '../../errors/option-rules.js';
import { pathText } from '../../errors/path-text.js';
import { preview } from '../../errors/preview.js';
import { definitionOf, type AnyFunction, type Args } from '../../udf/definition.js';
import { NameIndex } from '../../udf/name-index.js';
import type { ArgumentDiff, Leaves } from './diff-report.js';
import { sides } from './sides.js';

// Two versions of a file share no object, class or function, so constants are compared by their content.

const MOST_LEAVES = 10;
const MOST_TEXT = 60;

type Leaf = readonly [path: readonly unknown[], before: unknown, after: unknown];

/** Without its layout, its comments, and the `$1` that a bundler adds to a name. */
export function codeOf(fn: object): string {
  const ignored = /((["'`])(?:\\.|(?!\2).)*\2)|\/\*.*?\*\/|\/\/[^\n]*|\$\d+|\s+/gs;
  return Function.prototype.toString.call(fn).replace(ignored, '$1');
}

/** Whether a value is compared part by part. */
export const hasParts = (value: unknown): value is object =>
  isObject(value) &&
  !(value instanceof Date || value instanceof RegExp || isDecimal(value) || isColumnReference(value));

function partsOf(value: object): ReadonlyMap<unknown, unknown> {
  if (!(Symbol.iterator in value) || 'next' in value) return new Map(Object.entries(value));
  const isKeyed = value instanceof Map && ![...value.keys()].some(isObject);
  return isKeyed ? value : new Map([...(value as Iterable<unknown>)].entries());
}

function contentOf(value: unknown): unknown[] | undefined {
  if (value instanceof Date || value instanceof RegExp) return [String(value), Number(value)];
  if (isColumnReference(value)) return ['columns', value.names];
  if (typeof value !== 'function') return undefined;
  const { fn = value as AnyFunction, args, over, whatIf, options } = definitionOf(value) ?? {};
  return [codeOf(fn), args, over, whatIf, options?.nulls, String(options?.returns)];
}

/** A number counts by its value, whether it is a `number`, a `bigint` or a `Decimal`. */
function isSameNumber(a: unknown, b: unknown): boolean {
  if (typeof a === 'number' && typeof b === 'number') return false;
  const [x, y] = [a, b].map((value) => (typeof value === 'string' ? undefined : toDecimal(value)));
  return !!x && !!y && x.eq(y);
}

function* differences(a: unknown, b: unknown, path: Leaf[0], open: Map<object, object>): Generator<Leaf> {
  if (Object.is(a, b) || isSameNumber(a, b)) return;
  if (!hasParts(a) || !hasParts(b)) {
    const [x, y] = [a, b].map(contentOf);
    if (!x || !y || !differences(x, y, path, open).next().done) yield [path, a, b];
  } else if (open.get(a) !== b) {
    open.set(a, b);
    const [x, y] = [a, b].map(partsOf);
    for (const key of new Set([...y.keys(), ...x.keys()]))
      yield* differences(x.get(key), y.get(key), [...path, key], open);
  }
}

function leafText(value: unknown): string | undefined {
  if (value === undefined) return undefined;
  const text = isColumnReference(value)
    ? `${value.names.length > 1 ? 'columns' : 'column'} ${value.names.map((name) => preview(name)).join(', ')}`
    : typeof value === 'function'
      ? String(definitionOf(value)?.fn ?? value).replace(/\s+/g, ' ')
      : preview(value);
  return text.length > MOST_TEXT ? `${text.slice(0, MOST_TEXT)}…` : text;
}

/** Finds where two constants differ. Many formulas take the same large object, which is compared once. */
export class Constants {
  readonly #known = new Map<unknown, { after: unknown; found: Leaf[] }>();

  leaves(name: string, before: unknown, after: unknown): Leaves {
    let known = this.#known.get(before);
    if (!known || !Object.is(known.after, after)) {
      known = { after, found: [...differences(before, after, [], new Map())] };
      if (isObject(before)) this.#known.set(before, known);
    }
    const leaves = known.found
      .slice(0, MOST_LEAVES)
      .map(([path, a, b]) => ({ path: pathText([name, ...path]), ...sides(leafText(a), leafText(b)) }));
    return { leaves, count: known.found.length };
  }

  /** The arguments that differ. Keys are paired as they bind: exactly, or else loosely. */
  changedArguments(before: Args, after: Args): ArgumentDiff[] {
    const old = new NameIndex(Object.entries(before).map(([name, value]) => ({ name, value })));
    const gone = new Set(old.items);
    const kept = Object.entries(after).map(([name, value]) => {
      const [was] = old.find(name, (each) => each.name === name || !Object.hasOwn(after, each.name));
      gone.delete(was);
      return { name, ...this.leaves(name, was?.value, value) };
    });
    const removed = [...gone].map(({ name, value }) => ({ name, ...this.leaves(name, value, undefined) }));
    return [...kept, ...removed].filter(({ count }) => count > 0);
  }
}
