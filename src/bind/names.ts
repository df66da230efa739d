import { distance } from 'fastest-levenshtein';

/** What is left of a name once case, spaces, `_`, `-` and Unicode normal form are set aside. */
export function looseName(name: string): string {
  // Upper case last, since lower case depends on a letter's place in the word for σ and leaves ß as it is.
  return (
    name
      .normalize('NFKC')
      .replace(/[\s_-]/g, '')
      .toLowerCase()
      .toUpperCase() || name
  );
}

/** Finds things by name: the exact matches, or failing those the loose ones. */
export class NameIndex<T extends { readonly name: string }> {
  readonly #byLooseName = new Map<string, T[]>();

  constructor(readonly items: readonly T[]) {
    for (const item of items) {
      const key = looseName(item.name);
      const alike = this.#byLooseName.get(key);
      if (alike) alike.push(item);
      else this.#byLooseName.set(key, [item]);
    }
  }

  find(name: string, isVisible: (item: T) => boolean = () => true): T[] {
    const loose = this.#byLooseName.get(looseName(name))?.filter(isVisible) ?? [];
    const exact = loose.filter((item) => item.name === name);
    return exact.length > 0 ? exact : loose;
  }
}

const sortedLetters = (name: string) => [...name].sort().join('');

/** Whether one name is probably a slip for the other. Strict, since it can stop a job that would run. */
export function isNearMiss(name: string, other: string): boolean {
  const [a, b] = [looseName(name), looseName(other)];
  if (a.length < 3 || Math.abs(a.length - b.length) > 2) return false;
  const edits = distance(a, b);
  return edits <= 1 || (edits === 2 && (a.length >= 8 || sortedLetters(a) === sortedLetters(b)));
}

/** Up to three likely meanings of a name, best first. Generous, since the job has already failed. */
export function nearest<T extends { readonly name: string }>(name: string, items: readonly T[]): T[] {
  const a = looseName(name);
  return items
    .map((item) => {
      const b = looseName(item.name);
      const edits = distance(a, b);
      const overlaps = Math.min(a.length, b.length) >= 3 && (a.includes(b) || b.includes(a));
      return { item, edits, near: overlaps || edits <= a.length / 3 || isNearMiss(name, item.name) };
    })
    .filter(({ near }) => near)
    .sort((x, y) => x.edits - y.edits)
    .slice(0, 3)
    .map(({ item }) => item);
}
