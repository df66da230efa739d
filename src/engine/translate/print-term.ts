import { refuse } from '../body/refusal.js';
import type { Dialect } from './sql-dialect.js';
import type { Term } from './sql-term.js';

/** Up to this many terms, all is written out. Engines run that far faster than a lambda. */
const PLAIN_TERMS = 400;
/** In a larger expression, a shared part with more terms than this is named. */
const REPEATED_TERMS = 20;
/** Both engines parse and plan by recursion. */
const MAX_DEPTH = 150;
const MAX_CHARACTERS = 200_000;

const TOO_LARGE = 'is too large for one expression, with the formulas that it reads';

export function checkDepth({ depth }: Term): void {
  if (depth > MAX_DEPTH) refuse(TOO_LARGE);
}

function literal(value: number | boolean | string, dialect: Dialect): string {
  if (typeof value === 'boolean') return String(value);
  if (typeof value === 'number') return dialect.number(Object.is(value, -0) ? '-0' : String(value));
  if (/\p{Surrogate}/u.test(value)) refuse('has text with half a character, which UTF-8 cannot hold');
  const bytes = new TextEncoder().encode(value);
  return dialect.bytes(Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(''));
}

/** How often each term is an operand. Operands come before what uses them. */
function countUses(root: Term): Map<Term, number> {
  const uses = new Map<Term, number>();
  const visit = (term: Term): void => {
    if (!uses.has(term)) term.operands.forEach(visit);
    uses.set(term, (uses.get(term) ?? 0) + 1);
  };
  visit(root);
  return uses;
}

function termsToName(root: Term, uses: ReadonlyMap<Term, number>): Set<Term> {
  const named = new Set<Term>();
  const sizeWithin = (limit: number) => {
    const sizes = new Map<Term, number>();
    for (const [term, count] of uses) {
      const size = term.operands.reduce((sum, operand) => sum + sizes.get(operand)!, 1);
      if (count > 1 && size > limit) named.add(term);
      sizes.set(term, named.has(term) ? 1 : size);
    }
    return sizes.get(root)!;
  };
  if (sizeWithin(Infinity) > PLAIN_TERMS) sizeWithin(REPEATED_TERMS);
  return named;
}

/** How many operations an engine finds in the printed term. */
export function countOperations(root: Term): number {
  const named = termsToName(root, countUses(root));
  const count = ({ operands }: Term): number =>
    operands.reduce((sum, each) => sum + (named.has(each) ? 0 : count(each)), Math.ceil(operands.length / 2));
  return [...named, root].reduce((sum, term) => sum + count(term), 0);
}

/** A named term: the layer that computes it, and the last that reads it. */
interface Slot {
  readonly name: string;
  readonly layer: number;
  readUntil: number;
}

/**
 * One expression, whose size is linear in the number of terms. Subqueries would not do: optimisers
 * write their columns out again to push a filter down. Nor would a lambda inside a lambda, since
 * each doubles the time that DuckDB takes to bind.
 */
export function printTerm(root: Term, dialect: Dialect): string {
  checkDepth(root);
  const uses = countUses(root);
  const slots = new Map<Term, Slot>();
  const slotsRead = (term: Term): Slot[] =>
    term.operands.flatMap((each) => slots.get(each) ?? slotsRead(each));
  const { naming } = dialect;
  for (const term of [...termsToName(root, uses), root]) {
    const read = slotsRead(term);
    const layer = read.reduce((next, slot) => Math.max(next, slot.layer + 1), 0);
    if (layer > naming.maxLayers) refuse(TOO_LARGE);
    for (const slot of read) slot.readUntil = Math.max(slot.readUntil, layer);
    slots.set(term, { name: `v${slots.size}`, layer, readUntil: layer });
  }

  const variable = unusedName([...uses.keys()]);
  const field = ({ name }: Slot) => `${variable}.${name}`;
  const write = (term: Term): string => {
    if (term.constant !== undefined) return literal(term.constant, dialect);
    const operands = term.operands.map((each) => (slots.has(each) ? field(slots.get(each)!) : write(each)));
    return term.parts.map((part, i) => part + (operands[i] ?? '')).join('');
  };
  const layers = slots.get(root)!.layer;
  let list = '';
  for (let layer = 0; layer < layers; layer++) {
    const fields = [...slots]
      .filter(([, slot]) => slot.layer <= layer && layer < slot.readUntil)
      .map(([term, slot]) => [slot.name, slot.layer === layer ? write(term) : field(slot)] as const);
    const struct = naming.struct(fields);
    list = layer === 0 ? naming.list(struct) : naming.map(list, variable, struct);
  }
  const text = layers === 0 ? write(root) : naming.first(naming.map(list, variable, write(root)));
  return text.length > MAX_CHARACTERS ? refuse(TOO_LARGE) : text;
}

/** A lambda's variable would hide a column of the same name. */
function unusedName(terms: readonly Term[]): string {
  const leaves = terms.flatMap(({ operands, parts }) => (operands.length === 0 ? parts : []));
  const text = leaves.join(' ').toLowerCase();
  let number = 0;
  while (text.includes(`autoudf_${number}`)) number++;
  return `autoudf_${number}`;
}
