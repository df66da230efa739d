import type { Primitive } from '../body/kinds.js';
import type { Read, Values } from '../body/reads.js';
import { refuse } from '../body/refusal.js';
import { scalarKindOf } from '../body/walk.js';
import type { Term } from './graph.js';
import { asDouble } from './load-cells.js';
import type { Scalar } from './scalar.js';
import type { Semantics } from './semantics.js';
import type { Vocabulary } from './vocabulary.js';

/** Doubles that are put in a kernel's memory before it runs. Its code holds none of them, so it serves any others. */
export interface Fill {
  readonly address: number;
  /** @param values By task. */
  doubles(values: readonly Values[], vocabulary: Vocabulary): ArrayLike<number>;
}

/** Lays out the constants and tables of one kernel. */
export class KernelConstants {
  readonly fills: Fill[] = [];
  /** The reads that hold text, which needs codes. */
  readonly texts: { readonly task: number; readonly read: number }[] = [];
  /** By their content, so that formulas which look up the same key share the work. */
  readonly #keyTables = new Map<string, number>();

  constructor(
    readonly js: Semantics,
    readonly allocate: (bytes: number) => number,
  ) {}

  /** @param scale The places of its numbers, should they become Decimals. */
  constant(task: number, read: Read, index: Scalar | undefined, scale: number): Scalar {
    const { js } = this;
    const { graph } = js;
    const { id, size, kinds } = read;
    const load = (double: (value: unknown, vocabulary: Vocabulary) => number): Term => {
      const address = this.allocate(8 * size);
      this.fills.push({
        address,
        doubles: (values, vocabulary) => values[task][id].map((value) => double(value, vocabulary)),
      });
      return index ? graph.entry(address, size, js.toNumber(index)) : graph.scalar(address);
    };
    const where = (test: (value: unknown) => boolean) =>
      graph.apply(
        '<',
        graph.number(0),
        load((value) => Number(test(value))),
      );
    const type = scalarKindOf(read);
    if (type === 'string') this.texts.push({ task, read: id });
    const value: Scalar = {
      type: type === 'decimal' ? 'number' : type,
      term: type === 'boolean' ? where(Boolean) : load(asDouble),
      isNull: kinds.has('null') ? where((entry) => entry === null) : graph.never,
      isUndefined: kinds.has('undefined') ? where((entry) => entry === undefined) : graph.never,
      scale,
    };
    return type === 'decimal' ? js.decimals.from(value) : value;
  }

  /** What `keys` has for each row's key, or else `absent`. */
  position(key: Scalar, keys: ReadonlyMap<Primitive, number>, absent: number): Scalar {
    const { graph } = this.js;
    if (key.type === 'date' || key.type === 'decimal')
      refuse(`uses a ${key.type === 'date' ? 'Date' : 'Decimal'} as a key`);
    const of = (value: Primitive) => graph.number(keys.get(value) ?? absent);
    const present =
      key.type === 'string'
        ? this.#byCode(key.term, keys, absent)
        : key.type === 'number'
          ? this.#bySearch(key.term, keys, absent)
          : graph.selectNumber(key.term, of(true), of(false));
    const term = graph.selectNumber(
      key.isNull,
      of(null),
      graph.selectNumber(key.isUndefined, of(undefined), present),
    );
    return { ...this.js.of('number', term), scale: 0 };
  }

  /** The rows on which a value is one of these. */
  isAmong(value: Scalar, members: readonly Primitive[]): Term {
    const { graph } = this.js;
    const { term } = this.position(value, new Map(members.map((member) => [member, 1])), 0);
    return graph.apply('<', graph.number(0), term);
  }

  #entry(table: readonly number[], index: Term): Term {
    const content = table.join();
    if (!this.#keyTables.has(content)) {
      const address = this.allocate(8 * table.length);
      this.#keyTables.set(content, address);
      this.fills.push({ address, doubles: () => table });
    }
    return this.js.graph.entry(this.#keyTables.get(content)!, table.length, index);
  }

  /** Codes are small whole numbers. The table ends with `absent`, which serves all higher ones. */
  #byCode(code: Term, keys: ReadonlyMap<Primitive, number>, absent: number): Term {
    const table: (number | undefined)[] = [];
    for (const [key, position] of keys)
      if (typeof key === 'string') table[this.js.vocabulary.add(key)] = position;
    if (table.length === 0) return this.js.graph.number(absent);
    return this.#entry([...Array.from(table, (position) => position ?? absent), absent], code);
  }

  /** A binary search, with the same steps for every row. */
  #bySearch(number: Term, keys: ReadonlyMap<Primitive, number>, absent: number): Term {
    const { graph } = this.js;
    const sorted = [...keys.keys()]
      .filter((key): key is number => typeof key === 'number' && !Number.isNaN(key))
      .sort((a, b) => a - b);
    const isNumber = graph.apply('===', number, number);
    const otherwise = graph.selectNumber(
      isNumber,
      graph.number(absent),
      graph.number(keys.get(NaN) ?? absent),
    );
    if (sorted.length === 0) return otherwise;
    // A probe past the end finds NaN, which is not below any number.
    const padded = [...sorted, NaN];
    let at = graph.number(0);
    for (let step = 2 ** Math.ceil(Math.log2(sorted.length)) / 2; step >= 1; step /= 2) {
      const next = graph.apply('+', at, graph.number(step));
      at = graph.selectNumber(graph.apply('<=', this.#entry(padded, next), number), next, at);
    }
    const position = this.#entry(
      sorted.map((key) => keys.get(key)!),
      at,
    );
    return graph.selectNumber(graph.apply('===', this.#entry(padded, at), number), position, otherwise);
  }
}
