import { refuse } from '../body/refusal.js';
import { ANY_SIGN, signOf, type Signs } from './signs.js';

/**
 * A piece of SQL that raises no error on any row, so that an optimiser may move it anywhere.
 * Terms share their operands. Numbers are doubles, and text is its UTF-8 bytes, which no collation touches.
 */
export interface Term {
  /** The text around the operands. */
  readonly parts: readonly string[];
  readonly operands: readonly Term[];
  /** Set where the value is known. Only the dialect spells it. */
  readonly constant?: number | boolean | string;
  /** Whether it is NULL wherever one of its operands is. */
  readonly strict?: boolean;
  /** For a number that is never NaN or infinite: the most that its magnitude can be. */
  readonly bound?: number;
  /** For a number. */
  readonly signs: Signs;
  /** Set for a column of the input. */
  readonly isColumn?: boolean;
  readonly depth: number;
}

/** Only terms go into the gaps, so nothing that a user wrote becomes code. */
export function sql(parts: readonly string[], ...operands: readonly Term[]): Term {
  const depth = 1 + operands.reduce((most, { depth }) => Math.max(most, depth), 0);
  return { parts, operands, signs: ANY_SIGN, depth };
}

/** `sql`, for what is NULL wherever an operand is. */
export const strict = (parts: readonly string[], ...operands: readonly Term[]): Term => ({
  ...sql(parts, ...operands),
  strict: true,
});

export function constant(value: number | boolean | string): Term {
  if (typeof value === 'string' && /\p{Surrogate}/u.test(value))
    refuse('has text with half a character, which UTF-8 cannot hold');
  const term = { ...sql([]), constant: value };
  return typeof value === 'number' ? bounded(term, Math.abs(value), signOf(value)) : term;
}

/** A number, with what is known of it on the rows that have an answer. */
export const bounded = (term: Term, bound: number, signs = term.signs): Term => ({
  ...term,
  bound: Number.isFinite(bound) ? bound : undefined,
  signs,
});

/** A term that always has the value of one of these. */
export const oneOf = (term: Term, values: readonly Term[]): Term =>
  bounded(
    term,
    values.reduce((most, { bound = Infinity }) => Math.max(most, bound), 0),
    values.reduce((all, { signs }) => all | signs, 0),
  );

export const TRUE = constant(true);
export const FALSE = constant(false);

export const truth = (value: boolean): Term => (value ? TRUE : FALSE);

const negations = new WeakMap<Term, Term>();

export function not(test: Term): Term {
  if (test.constant !== undefined) return truth(!test.constant);
  if (!negations.has(test)) {
    const negation = strict`(NOT ${test})`;
    negations.set(test, negation).set(negation, test);
  }
  return negations.get(test)!;
}

/** The tests that `word` joins in this one, which may be itself alone. */
export const joinedBy = (word: 'AND' | 'OR', test: Term): readonly Term[] =>
  test.parts[1] === ` ${word} ` ? test.operands : [test];

function connect(tests: readonly Term[], decisive: boolean, word: 'AND' | 'OR'): Term {
  const all = new Set(tests.flatMap((test) => joinedBy(word, test)));
  const decides = (test: Term) => test.constant === decisive || all.has(negations.get(test)!);
  if (tests.some(decides) || [...all].some(decides)) return truth(decisive);
  const open = tests.filter((test) => test.constant === undefined);
  if (new Set(open).size < 2) return open[0] ?? truth(!decisive);
  const flat = [...all].filter((test) => test.constant === undefined);
  return sql(['(', ...flat.slice(1).map(() => ` ${word} `), ')'], ...flat);
}

export const and = (...tests: readonly Term[]): Term => connect(tests, false, 'AND');
export const or = (...tests: readonly Term[]): Term => connect(tests, true, 'OR');

export type Branch = readonly [when: Term, then: Term];

const branchesOf = new WeakMap<Term, readonly Branch[]>();

/** The value of the first branch whose test holds. It stays flat, however many there are. */
export function firstOf(branches: readonly Branch[], otherwise: Term): Term {
  const certain = branches.findIndex(([when]) => when.constant === true);
  const last = certain < 0 ? otherwise : branches[certain][1];
  const open = (certain < 0 ? branches : branches.slice(0, certain)).filter(
    ([when]) => when.constant !== false,
  );
  const isLast = (term: Term) =>
    term === last || (last.constant !== undefined && Object.is(term.constant, last.constant));
  if (open.every(([, then]) => isLast(then))) return last;
  const rest = branchesOf.get(last);
  if (rest) return firstOf([...open, ...rest], last.operands.at(-1)!);
  const parts = [...open.flatMap((_, i) => [i === 0 ? 'CASE WHEN ' : ' WHEN ', ' THEN ']), ' ELSE ', ' END'];
  const term = oneOf(sql(parts, ...open.flat(), last), [...open.map(([, then]) => then), last]);
  branchesOf.set(term, open);
  return term;
}

export function choose(test: Term, then: Term, otherwise: Term): Term {
  if (then.constant === true) return or(test, otherwise);
  if (then.constant === false) return and(not(test), otherwise);
  if (otherwise.constant === false || otherwise === test) return and(test, then);
  if (otherwise.constant === true) return or(not(test), then);
  return then === test ? or(test, otherwise) : firstOf([[test, then]], otherwise);
}

export const listed = (items: readonly Term[]): Term =>
  sql(['', ...items.slice(1).map(() => ', '), ''], ...items);

/** A whole number as an integer. Past the limit it is NULL or another number within it, which raises no error later. */
export const integer = (x: Term, limit: number, type: 'INTEGER' | 'BIGINT'): Term =>
  strict(['(TRY_CAST(', ` AS ${type}) % ${limit + 1})`], x);

export function isAmong(text: Term, values: readonly string[]): Term {
  if (text.constant !== undefined) return truth(values.some((value) => value === text.constant));
  if (values.length === 0) return FALSE;
  return sql(['(', ' IN (', ...values.slice(1).map(() => ', '), '))'], text, ...values.map(constant));
}

/** The terms whose being NULL is sure to make this one NULL. */
export function nullSources(term: Term): Set<Term> {
  const found = new Set([term]);
  for (const each of found) if (each.strict) for (const operand of each.operands) found.add(operand);
  return found;
}
