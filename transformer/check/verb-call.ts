import type TS from 'typescript';
import type { VerbCall } from './bind-trial.js';
import type { Follower } from './follower.js';
import { asTable, tableOfRow } from './known-table.js';
import { ANY_TABLE, NOT_KNOWN, NOTHING, Unknowable, written, type Known } from './known.js';
import { asObject } from './shapes.js';
import { argumentsOf, receiverOf, traceCall } from './trace-calls.js';

const TAKES: Readonly<Record<string, VerbCall['takes']>> = {
  derive: 'many',
  deriveAsync: 'many',
  evaluate: 'many',
  withColumn: 'one',
  filter: 'one',
  apply: 'one',
  with: 'one',
  explain: 'any',
};

export const isVerbName = (name: string) => Object.hasOwn(TAKES, name);

/** The options that bear on binding, and those known not to. Any other makes the call unknown. */
const BINDING_OPTIONS = ['only', 'supplied', 'strict', 'errorColumn'];
const OTHER_OPTIONS = ['onWarning', 'onError', 'into', 'signal', 'row', 'brief'];

function optionsOf({ project }: Follower, known: Known): VerbCall['options'] {
  const { entries, open } = asObject(project, known);
  if (open) throw new Unknowable('its options are not known');
  const pairs = [...entries].flatMap(([key, { value, optional }]) => {
    const given = optional ? undefined : written(value);
    // Without `strict`, what it would stop is still a warning.
    if (OTHER_OPTIONS.includes(key) || (key === 'strict' && !given)) return [];
    if (!given || !BINDING_OPTIONS.includes(key)) throw new Unknowable(`its option ${key} is not known`);
    return [[key, given.value]];
  });
  return Object.fromEntries(pairs) as VerbCall['options'];
}

/** Puts a call's arguments in their roles. Throws `Unknowable`. */
export function readVerbCall(follow: Follower, node: TS.CallExpression, verb: string): VerbCall {
  const { project } = follow;
  const takes = TAKES[verb];
  const takesAsync = verb === 'explain' || verb === 'with' || project.calleeName(node)!.startsWith('Scan.');
  const awaits = verb === 'deriveAsync' ? 'possible' : takesAsync ? 'declared' : undefined;
  if (verb === 'with')
    return {
      verb,
      takes,
      awaits,
      formulas: traceCall(follow, node),
      table: ANY_TABLE,
      args: NOTHING,
      options: {},
    };
  const given = argumentsOf(follow, node);
  if (!given) throw new Unknowable('its arguments are spread');
  const name = verb === 'withColumn' ? written(given.shift() ?? NOT_KNOWN)?.value : undefined;
  if (verb === 'withColumn' && typeof name !== 'string')
    throw new Unknowable("the column's name is not known");
  const formulas = given.shift() ?? NOT_KNOWN;
  const isFunction = ['apply', 'evaluate', 'explain'].includes(verb);
  const data = isFunction ? (given.shift() ?? NOT_KNOWN) : receiverOf(follow, node);
  const table = (verb === 'evaluate' ? tableOfRow : asTable)(project, data);
  const [args = NOTHING, options = NOTHING] = given;
  return {
    verb,
    takes,
    awaits,
    name: name as string | undefined,
    formulas,
    table,
    args,
    options: optionsOf(follow, options),
  };
}
