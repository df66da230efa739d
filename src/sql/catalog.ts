import { columnsAdded, unnestedFields, type Formula } from '../bind/formulas.js';
import { namedFormulas } from '../bind/order.js';
import { Resolver } from '../bind/resolve.js';
import { bindError } from '../errors/from-facts.js';
import { preview } from '../errors/preview.js';
import type { Derivation } from '../frame/derivation.js';
import type { Call } from './analyse/call-sites.js';
import { folded, snakeCase } from './identifiers.js';

/** What gives one column: a formula, or under `unnest` one of its fields. */
export interface Output extends Formula {
  readonly parent?: Formula;
}

/** A formula goes by its own name and in snake_case. */
const keysOf = ({ name }: Formula) => new Set([folded(name), snakeCase(name)]);

function finder<T extends Formula>(formulas: Iterable<T>): (name: string) => T | undefined {
  const byKey = new Map<string, T[]>();
  for (const formula of formulas)
    for (const key of keysOf(formula)) byKey.set(key, [...(byKey.get(key) ?? []), formula]);
  return (name) => {
    const [first, second] = byKey.get(folded(name)) ?? [];
    if (!second) return first;
    const problem = `SQL cannot tell the formulas ${preview(first.name)} and ${preview(second.name)} apart. Rename one.`;
    throw bindError('AMBIGUOUS_NAME', { problem });
  };
}

/** The formulas that a query may name. */
export class Catalog {
  /** With those that `only` leaves out, which other formulas still read. */
  readonly outputs: readonly Output[];
  /** By the name of a column. */
  readonly find: (name: string) => Output | undefined;
  /** By the name of a function. */
  readonly callable: (name: string) => Formula | undefined;
  readonly #keys: ReadonlySet<string>;

  constructor({ formulas, options }: Derivation) {
    this.outputs = formulas.flatMap((parent) => {
      return unnestedFields(parent).length > 0
        ? columnsAdded(parent).map((name) => ({ ...parent, name, parent }))
        : parent;
    });
    const all = new Resolver(formulas, [], {}).formulas;
    if (Array.isArray(options.supplied)) namedFormulas(all, options.supplied, 'supply');
    const names = new Set(
      (options.only ? namedFormulas(all, options.only, 'keep only') : all).map(({ name }) => name),
    );
    const kept = this.outputs.filter(({ name }) => names.has(name));
    this.#keys = new Set(kept.flatMap((output) => [...keysOf(output)]));
    this.find = finder(kept);
    this.callable = finder(new Set(kept.map((output) => output.parent ?? output)));
  }

  /** Whether a column of this name could be a formula, or any of several. */
  has(name: string): boolean {
    return this.#keys.has(folded(name));
  }

  /** `main.age(…)` is DuckDB's function. */
  called({ name, schema }: Call): Formula | undefined {
    return schema === 'main' ? undefined : this.callable(name);
  }
}
