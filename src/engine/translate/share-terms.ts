import type { Dialect } from './sql-dialect.js';
import { and, joinedBy, or, type Term } from './sql-term.js';

/** Up to this many terms, all is written out. */
const PLAIN_TERMS = 400;
/** A table costs a row about as much as this many terms, however long it is. */
const CONSTANT_TERMS = 8;

export const numberText = (value: number): string => (Object.is(value, -0) ? '-0' : String(value));

/** How often each term is an operand or a root. Operands come before what uses them. */
export function countUses(roots: readonly Term[]): Map<Term, number> {
  const uses = new Map<Term, number>();
  const visit = (term: Term): void => {
    if (!uses.has(term)) term.operands.forEach(visit);
    uses.set(term, (uses.get(term) ?? 0) + 1);
  };
  roots.forEach(visit);
  return uses;
}

/** The same terms, in which parts that are spelt alike are one term, and -0 is safe from the optimiser. */
export function merged(roots: readonly Term[], { minusZero }: Dialect): Term[] {
  const all = [...countUses(roots).keys()];
  const columns = all.filter(({ isColumn }) => isColumn);
  const [done, byKey, ids] = [new Map<Term, Term>(), new Map<string, Term>(), new Map<Term, number>()];
  const merge = (term: Term): Term => {
    if (done.has(term)) return done.get(term)!;
    const { constant: value } = term;
    if (Object.is(value, -0) && minusZero && columns.length > 0) return merge(minusZero(columns));
    let made = { ...term, operands: term.operands.map(merge) } as Term;
    // Tests that have become one are then made once.
    if (joinedBy('OR', made).length > 1) made = or(...made.operands);
    else if (joinedBy('AND', made).length > 1) made = and(...made.operands);
    const spelt = typeof value === 'number' ? [numberText(value)] : (made.constant ?? null);
    const key = JSON.stringify([made.parts, spelt, made.operands.map((each) => ids.get(each))]);
    if (!byKey.has(key)) {
      byKey.set(key, made);
      ids.set(made, ids.size);
    }
    done.set(term, byKey.get(key)!);
    return done.get(term)!;
  };
  return roots.map(merge);
}

/** Those that read a column. An engine folds the others, unless they are named. Operands must come first. */
export function varyingAmong(terms: Iterable<Term>): Set<Term> {
  const varying = new Set<Term>();
  for (const term of terms)
    if (term.isColumn || term.operands.some((each) => varying.has(each))) varying.add(term);
  return varying;
}

/** The shared parts of over `limit` terms, each after those that it reads. None, if all can be written out. */
export function termsToName(roots: readonly Term[], limit: number): Set<Term> {
  const uses = countUses(roots);
  const named = new Set<Term>();
  const varying = varyingAmong(uses.keys());
  const sizeWithin = (most: number) => {
    const sizes = new Map<Term, number>();
    for (const [term, count] of uses) {
      const size = term.operands.reduce((sum, operand) => sum + sizes.get(operand)!, 1);
      if (count > 1 && size > most && varying.has(term)) named.add(term);
      sizes.set(term, named.has(term) ? 1 : varying.has(term) ? size : Math.min(size, CONSTANT_TERMS));
    }
    return Math.max(...roots.map((root) => sizes.get(root)!));
  };
  if (sizeWithin(Infinity) > PLAIN_TERMS) sizeWithin(limit);
  return named;
}

/** A named term: the layer that computes it, and the last that reads it. */
export interface Slot {
  readonly name: string;
  readonly layer: number;
  readUntil: number;
}

/** Puts each named term in the first layer that has all that it reads. The roots come after the last. */
export function slotsOf(roots: readonly Term[], named: ReadonlySet<Term>): Map<Term, Slot> {
  const slots = new Map<Term, Slot>();
  const slotsIn = (term: Term): Slot[] =>
    slots.has(term) ? [slots.get(term)!] : term.operands.flatMap(slotsIn);
  for (const term of named) {
    const read = slotsIn(term);
    const layer = read.reduce((next, slot) => Math.max(next, slot.layer + 1), 0);
    for (const slot of read) slot.readUntil = Math.max(slot.readUntil, layer);
    slots.set(term, { name: `v${slots.size}`, layer, readUntil: layer });
  }
  for (const slot of roots.flatMap(slotsIn)) slot.readUntil = Infinity;
  return slots;
}
