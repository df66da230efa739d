import { distance } from 'fastest-levenshtein';
import type { BindError } from '../errors/errors.js';
import { bindError, type Message } from '../errors/from-facts.js';
import { listNames, preview } from '../errors/preview.js';
import { looseName } from '../udf/name-index.js';

const sortedLetters = (name: string) => [...name].sort().join('');

/** Whether one name is probably a slip for the other. Strict, since it can stop a job that would run. */
export function isNearMiss(name: string, other: string): boolean {
  const [a, b] = [looseName(name), looseName(other)];
  if (a.length < 3 || Math.abs(a.length - b.length) > 2) return false;
  const edits = distance(a, b);
  return edits <= 1 || (edits === 2 && (a.length >= 8 || sortedLetters(a) === sortedLetters(b)));
}

/** Stricter still, for two names that are both in use: `rate1` and `rate2`, or `rateA` and `rateB`, are no slips. */
export function isSlip(name: string, other: string): boolean {
  const [a, b] = [looseName(name), looseName(other)];
  if (Math.min(a.length, b.length) < 4 || /\d/.test(a + b) || !isNearMiss(a, b)) return false;
  return a.length === b.length
    ? sortedLetters(a) === sortedLetters(b)
    : distance(a, b) === 1 && !extendsName(name, other);
}

/** Up to three likely meanings of a name, best first. Generous, since the job has already failed. */
export function nearest<T extends { readonly name: string }>(
  name: string,
  items: readonly T[],
  isMeant: (item: T) => boolean = () => true,
): T[] {
  const a = looseName(name);
  return items
    .map((item) => {
      const b = looseName(item.name);
      const edits = distance(a, b);
      const overlaps = Math.min(a.length, b.length) >= 3 && (a.includes(b) || b.includes(a));
      return { item, edits, near: overlaps || edits <= a.length / 3 || isNearMiss(name, item.name) };
    })
    .filter(({ near, item }) => near && isMeant(item))
    .sort((x, y) => x.edits - y.edits)
    .slice(0, 3)
    .map(({ item }) => item);
}

const noSuchFormula: Message<'UNKNOWN_FORMULA'> = ({ action, name, near, names }) =>
  `Cannot ${action} ${preview(name)}: no formula has that name.${near === undefined ? '' : ` Did you mean ${preview(near)}?`}\nFormulas: ${listNames(names)}`;

/** @param action What cannot be done, as in "Cannot keep only". */
export function unknownFormula(action: string, name: string, names: readonly string[]): BindError {
  const [near] = nearest(
    name,
    names.map((each) => ({ name: each })),
  );
  return bindError('UNKNOWN_FORMULA', { action, name, near: near?.name, names }, noSuchFormula);
}

/** The words of a name, whether in camel case or apart. */
export function wordsOf(name: string): string[] {
  const words = name
    .replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})|(?<=\p{L})(?=\d)/gu, ' ')
    .split(/[^\p{L}\d]+/u);
  return words.filter(Boolean).map(looseName);
}

/** Whether one name is the other with whole words before or after it: `shipping` and `shippingCost`. */
export function extendsName(a: string, b: string): boolean {
  const [short, long] = [a, b]
    .map((name) => ` ${wordsOf(name).join(' ')} `)
    .sort((x, y) => x.length - y.length);
  return short.trim() !== '' && (long.startsWith(short) || long.endsWith(short));
}
