import { DataType, Dictionary, Vector, type Data, type Field } from 'apache-arrow';
import type { Warning } from '../errors/errors.js';
import { warningOf } from '../errors/from-facts.js';
import { preview } from '../errors/preview.js';
import { capacityOf, isOrdered, unordered } from './families.js';
import { joinChunks } from './join-chunks.js';
import { printerOf } from './print-cells.js';
import { take } from './take.js';
import { findType, retype, withChildren, withType, withValues } from './type-tree.js';

type Word = string | null;

function wordsOf(dictionary: Vector): Word[] {
  return dictionary.data.flatMap((chunk) => {
    const print = printerOf(chunk);
    return Array.from({ length: chunk.length }, (_, i) => print(i));
  });
}

/** The one order that agrees with every list, if there is just one. */
function onlyOrder(lists: readonly (readonly Word[])[]): Word[] | undefined {
  const nodes = new Map(lists.flat().map((word) => [word, { before: 0, next: [] as Word[] }]));
  for (const list of lists) {
    for (let i = 1; i < list.length; i++) {
      nodes.get(list[i - 1])!.next.push(list[i]);
      nodes.get(list[i])!.before++;
    }
  }
  const order: Word[] = [];
  let ready = [...nodes.keys()].filter((word) => nodes.get(word)!.before === 0);
  while (ready.length === 1) {
    order.push(ready[0]);
    ready = nodes.get(ready[0])!.next.filter((word) => --nodes.get(word)!.before === 0);
  }
  return order.length === nodes.size ? order : undefined;
}

/** The order of the categories at one leaf of a column. */
class LeafOrder {
  readonly #seen = new Map<string, { words: Word[]; dictionary: Vector }>();
  /** The first table with each kind of column: unordered, or in some order. */
  readonly #labels = new Map<string, string>();
  #merged: { dictionary: Vector; places: Map<Word, number> } | undefined;

  constructor(private readonly name: string) {}

  see(type: DataType, chunks: readonly Data[], label: string): void {
    const dictionaries = isOrdered(type)
      ? new Set(chunks.flatMap(({ dictionary }) => dictionary ?? []))
      : undefined;
    if (!dictionaries && !this.#labels.has('')) this.#labels.set('', label);
    for (const dictionary of dictionaries ?? []) {
      const words = wordsOf(dictionary);
      const key = `${type} ${JSON.stringify(words)}`;
      if (this.#seen.has(key)) continue;
      this.#seen.set(key, { words, dictionary });
      this.#labels.set(key, label);
    }
  }

  settle(type: DataType, warn: (warning: Warning) => void): DataType {
    const labels = [...new Set(this.#labels.values())];
    if (this.#seen.size === 0 || labels.length < 2) return type;
    const seen = [...this.#seen.values()];
    const order = !this.#labels.has('') && onlyOrder(seen.map(({ words }) => [...new Set(words)]));
    if (order && DataType.isDictionary(type) && order.length <= capacityOf(type.indices)) {
      const positions = new Map(seen.flatMap(({ words }) => words).map((word, i) => [word, i]));
      const all = joinChunks(
        this.name,
        seen.flatMap(({ dictionary }) => dictionary.data),
      );
      const entries = take(
        all,
        Int32Array.from(order, (word) => positions.get(word)!),
      );
      this.#merged = {
        dictionary: new Vector([entries]),
        places: new Map(order.map((word, i) => [word, i])),
      };
      return new Dictionary(entries.type, type.indices, type.id, true);
    }
    const problem = `${labels[0]} and ${labels[1]}${labels.length > 2 ? ', with others,' : ''} give no one order to the categories of ${preview(this.name)}, so they are now unordered. To keep an order, give each the same categories.`;
    warn(warningOf('METADATA_LOST', { problem }));
    return unordered(type);
  }

  convert(data: Data, type: Dictionary): Data {
    if (!this.#merged) return data.clone(type);
    const { dictionary, places } = this.#merged;
    const moves = wordsOf(data.dictionary!).map((word) => places.get(word));
    // Categories that a later batch adds come last, as they do in one file.
    if (moves.includes(undefined)) return data.clone(type);
    const asIndex = type.indices.bitWidth > 32 ? BigInt : Number;
    const indices = data.values
      .subarray(0, data.length)
      .map((index: number) => asIndex(moves[Number(index)] ?? 0));
    return withValues(data, type, indices, dictionary);
  }
}

const isNested = (type: DataType) => !DataType.isDictionary(type) && Boolean(type.children);

/** The order of one column's categories, at any depth, over several tables: it sees each, settles, and then converts them all. */
export class CommonOrder {
  readonly #leaf: LeafOrder;
  readonly #parts = new Map<string | number, CommonOrder>();

  constructor(private readonly name: string) {
    this.#leaf = new LeafOrder(name);
  }

  see(type: DataType, chunks: readonly Data[], label: string): void {
    if (DataType.isNull(type)) return;
    if (!isNested(type)) return this.#leaf.see(type, chunks, label);
    type.children.forEach((child: Field, i: number) => {
      const inner = chunks.flatMap(({ children }) => children[i] ?? []);
      this.#part(type, i).see(child.type, inner, label);
    });
  }

  /** The column's type, in which categories stay ordered only where the tables leave no doubt of the order. */
  settle(type: DataType, warn: (warning: Warning) => void): DataType {
    if (!isNested(type)) return this.#leaf.settle(type, warn);
    const children = type.children.map((child: Field, i: number) =>
      withType(child, this.#part(type, i).settle(child.type, warn)),
    );
    return withChildren(type, children);
  }

  /** A column that has the settled type but for its categories, in that type. */
  convert(data: Data, type: DataType): Data {
    if (DataType.isDictionary(type)) return this.#leaf.convert(data, type);
    if (!findType(type, DataType.isDictionary)) return data;
    const children = data.children.map((child, i) =>
      this.#part(type, i).convert(child, type.children[i].type),
    );
    return retype(data, type, children);
  }

  /** A struct's fields match by name, and other children by position. */
  #part(type: DataType, position: number): CommonOrder {
    const key = DataType.isStruct(type) ? type.children[position].name : position;
    if (!this.#parts.has(key)) this.#parts.set(key, new CommonOrder(this.name));
    return this.#parts.get(key)!;
  }
}
