import { looseName } from '../udf/name-index.js';
import { isNearMiss, wordsOf } from './names.js';

const MAX_EDITS = 2;

/** A trie of loose names. */
interface Branch {
  readonly next: Map<string, Branch>;
  /** The positions of the items whose name ends here. */
  readonly ends: number[];
}

const newBranch = (): Branch => ({ next: new Map(), ends: [] });

/** `a b c` gives `a`, `a b`, `a b c`, `b c` and `c`. */
const endsOf = (words: readonly string[]) =>
  words.flatMap((_, i) => [words.slice(0, i + 1).join(' '), words.slice(i).join(' ')]);

function addTo(index: Map<string, number[]>, key: string, position: number): void {
  if (!index.get(key)?.push(position)) index.set(key, [position]);
}

/** Finds things whose names are like a given one, without looking at them all. They come in their own order. */
export class AlikeNames<T extends { readonly name: string }> {
  readonly #trie = newBranch();
  readonly #byWords = new Map<string, number[]>();
  readonly #byEnds = new Map<string, number[]>();

  constructor(readonly items: readonly T[]) {
    items.forEach(({ name }, position) => {
      let branch = this.#trie;
      for (const letter of looseName(name).split('')) {
        if (!branch.next.has(letter)) branch.next.set(letter, newBranch());
        branch = branch.next.get(letter)!;
      }
      branch.ends.push(position);
      const words = wordsOf(name);
      addTo(this.#byWords, words.join(' '), position);
      for (const end of endsOf(words)) addTo(this.#byEnds, end, position);
    });
  }

  /** Those for which `isNearMiss` holds. */
  nearMisses(name: string): T[] {
    const loose = looseName(name);
    const found: number[] = [];
    /** @param edits For each length, the edits between that much of the name and the letters up to this branch. */
    const search = (branch: Branch, edits: readonly number[]): void => {
      if (edits[loose.length] <= MAX_EDITS) found.push(...branch.ends);
      for (const [letter, child] of branch.next) {
        const row = [edits[0] + 1];
        for (let i = 0; i < loose.length; i++)
          row.push(Math.min(row[i] + 1, edits[i + 1] + 1, edits[i] + Number(loose[i] !== letter)));
        if (row.some((count) => count <= MAX_EDITS)) search(child, row);
      }
    };
    search(
      this.#trie,
      Array.from({ length: loose.length + 1 }, (_, i) => i),
    );
    return this.#at(found).filter((item) => isNearMiss(name, item.name));
  }

  /** Those for which `extendsName` holds. */
  extensions(name: string): T[] {
    const words = wordsOf(name);
    const shorter = endsOf(words).flatMap((end) => this.#byWords.get(end) ?? []);
    return this.#at([...shorter, ...(this.#byEnds.get(words.join(' ')) ?? [])]);
  }

  #at(positions: readonly number[]): T[] {
    return [...new Set(positions)].sort((a, b) => a - b).map((position) => this.items[position]);
  }
}
