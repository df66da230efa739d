import { refuse } from '../body/refusal.js';
import { countUses, merged, numberText, slotsOf, termsToName, varyingAmong } from './share-terms.js';
import type { Dialect } from './sql-dialect.js';
import type { Term } from './sql-term.js';

/** A shared part with more terms than this is worth a field for a lambda, or a column of a subquery. */
const [WORTH_A_FIELD, WORTH_A_COLUMN] = [20, 4];
/** Both engines parse and plan by recursion. */
const MAX_DEPTH = 150;
/** In layers, which each start anew. */
const MAX_LAYERED_DEPTH = 300;
const MAX_CHARACTERS = 200_000;

const TOO_LARGE = 'is too large for one expression, with the formulas that it reads';

export function checkDepth({ depth }: Term, most = MAX_LAYERED_DEPTH): void {
  if (depth > most) refuse(TOO_LARGE);
}

function literal(value: number | boolean | string, dialect: Dialect): string {
  if (typeof value === 'boolean') return String(value);
  if (typeof value === 'number') return dialect.number(numberText(value));
  const bytes = new TextEncoder().encode(value);
  return dialect.bytes(Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(''));
}

/** Each layer has the values that it computes, and those of the last layer that a later one reads. */
export interface Layered {
  readonly layers: readonly (readonly (readonly [name: string, sql: string])[])[];
  /** Over the last layer. */
  readonly roots: readonly string[];
}

function layered(
  roots: readonly Term[],
  dialect: Dialect,
  limit: number,
  read: (name: string) => string,
): Layered {
  const slots = slotsOf(roots, termsToName(roots, limit));
  const refer = (term: Term) => (slots.has(term) ? read(slots.get(term)!.name) : write(term));
  const write = ({ constant, parts, operands }: Term): string =>
    constant === undefined
      ? parts.map((part, i) => (i < operands.length ? part + refer(operands[i]) : part)).join('')
      : literal(constant, dialect);
  const length = [...slots.values()].reduce((most, { layer }) => Math.max(most, layer + 1), 0);
  const layers = Array.from({ length }, (_, layer) =>
    [...slots]
      .filter(([, slot]) => slot.layer <= layer && layer < slot.readUntil)
      .map(([term, slot]) => [slot.name, slot.layer === layer ? write(term) : refer(term)] as const),
  );
  return { layers, roots: roots.map(refer) };
}

/** Several terms, with what they share as columns of subqueries. @param column Spells the name of one. */
export const printLayers = (
  roots: readonly Term[],
  dialect: Dialect,
  column: (name: string) => string,
): Layered => layered(merged(roots, dialect), dialect, WORTH_A_COLUMN, column);

/** How many operations an engine finds in the printed term. */
export function countOperations(term: Term, dialect: Dialect): number {
  const [root] = merged([term], dialect);
  const named = termsToName([root], WORTH_A_FIELD);
  const varying = varyingAmong(countUses([root]).keys());
  const count = ({ operands }: Term): number =>
    operands.reduce(
      (sum, each) => sum + (named.has(each) || !varying.has(each) ? 0 : count(each)),
      Math.ceil(operands.length / 2),
    );
  return [...named, root].reduce((sum, each) => sum + count(each), 0);
}

/** One expression, whose size is linear in the number of terms. */
export function printTerm(root: Term, dialect: Dialect): string {
  checkDepth(root, MAX_DEPTH);
  const { naming } = dialect;
  const variable = unusedName([...countUses([root]).keys()]);
  const { layers, roots } = layered(
    merged([root], dialect),
    dialect,
    WORTH_A_FIELD,
    (name) => `${variable}.${name}`,
  );
  let [text] = roots;
  if (layers.length > 0) {
    if (!naming || layers.length > naming.maxLayers) refuse(TOO_LARGE);
    const [first, ...bodies] = [...layers.map(naming.struct), text];
    text = naming.first(bodies.reduce((list, body) => naming.map(list, variable, body), naming.list(first)));
  }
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
