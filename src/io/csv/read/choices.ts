/** Errors that an option would settle. The options are data, so that each can be tried before it is offered. */
import { DataError } from '../../../errors/errors.js';
import type { CsvReadOptions } from '../csv-options.js';
import {
  inTerms,
  lineName,
  problem,
  type CsvCode,
  type Place,
  type Terms,
  type Text,
} from './csv-problems.js';
import { settings } from './settings.js';

export interface Choice {
  /** What must be so for it to be right, to follow "if". */
  readonly when: Text;
  readonly options: CsvReadOptions;
  /** What the file needs next. */
  readonly next?: Choice;
}

export const ifLine =
  (line: number, what: string): Text =>
  (terms) =>
    `${lineName(terms, line)} ${what}`;

export interface Doubt {
  readonly cause: string;
  /** The likeliest first. */
  readonly choices: readonly Choice[];
  /** What to do if none of them applies, as an order or a sentence that starts with "If". */
  readonly otherwise?: string;
}

const doubts = new WeakMap<object, Doubt & { readonly code: CsvCode; readonly place: Place }>();

function doubtText({ cause, choices, otherwise = '' }: Doubt, terms: Terms): string {
  const offer = ({ options, next }: Choice): string => {
    const { skipRows } = options;
    const shown =
      skipRows === undefined ? options : { ...options, skipRows: terms.numberOf(skipRows + 1) - 1 };
    return settings(shown) + (next ? ` and, if ${inTerms(next.when, terms)}, ${offer(next)}` : '');
  };
  const offers = choices.map((choice) => `If ${inTerms(choice.when, terms)}, set ${offer(choice)}.`);
  const last =
    offers.length > 0
      ? otherwise.replace(/^(?!If )./, (first) => `Otherwise ${first.toLowerCase()}`)
      : otherwise;
  return [cause, ...offers, last].join(' ').trimEnd();
}

export function doubtProblem(code: CsvCode, place: Place, doubt: Doubt): DataError {
  const error = problem(code, place, (terms) => doubtText(doubt, terms));
  doubts.set(error, { ...doubt, code, place });
  return error;
}

/** Reads the start of the file with these options, and gives the error if there is one. */
export type Attempt = (options: CsvReadOptions) => Promise<DataError | undefined>;

const MOST_STEPS = 3;

/** The error again with only the choices that get somewhere, each with all else that it takes. */
export async function withTriedChoices(
  error: unknown,
  options: CsvReadOptions,
  attempt: Attempt,
): Promise<unknown> {
  if (!(error instanceof DataError) || !doubts.has(error)) return error;
  const doubt = doubts.get(error)!;
  const [reading, further]: Choice[][] = [[], []];
  for (const choice of doubt.choices) {
    const outcome = await follow(choice, options, attempt, MOST_STEPS);
    if (!(outcome instanceof DataError)) reading.push(outcome);
    else if ((outcome.line ?? 0) > doubt.place.line && !doubts.get(outcome)?.choices.length)
      further.push(choice);
  }
  // A choice that ends at a fault which no option mends may still be the right one.
  return doubtProblem(doubt.code, doubt.place, { ...doubt, choices: reading.length > 0 ? reading : further });
}

async function follow(
  choice: Choice,
  base: CsvReadOptions,
  attempt: Attempt,
  steps: number,
): Promise<Choice | DataError> {
  const options = { ...base, ...choice.options };
  const error = await attempt(options);
  if (!error) return choice;
  let failure = error;
  for (const then of steps > 1 ? (doubts.get(error)?.choices ?? []) : []) {
    if (Object.keys(then.options).some((name) => name in choice.options)) continue;
    const next = await follow(then, options, attempt, steps - 1);
    if (!(next instanceof DataError)) return { ...choice, next };
    if ((next.line ?? 0) > (failure.line ?? 0)) failure = next;
  }
  return failure;
}
