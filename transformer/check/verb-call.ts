import type TS from 'typescript';
import type { VerbCall } from './bind-trial.js';
import type { Follower } from './follower.js';
import { asTable, tableOfRow } from './known-table.js';
import {
  ANY_TABLE,
  either,
  mayHaveMore,
  NOT_KNOWN,
  NOTHING,
  Unknowable,
  written,
  type Known,
} from './known.js';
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
  diff: 'many',
  sql: 'many',
};

export const isVerbName = (name: string) => Object.hasOwn(TAKES, name);

/** The options that bear on binding, and those known not to. Any other makes the call unknown. */
const BINDING_OPTIONS = ['only', 'supplied', 'strict', 'errorColumn'];
const OTHER_OPTIONS = ['onWarning', 'onError', 'into', 'signal', 'row', 'brief'];

function optionsOf({ project }: Follower, known: Known): VerbCall['options'] {
  const options = asObject(project, known);
  if (mayHaveMore(options)) throw new Unknowable('its options are not known');
  const pairs = [...options.entries].flatMap(([key, { value, optional }]) => {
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
  const bare = { verb, takes, awaits, table: ANY_TABLE, args: NOTHING, options: {} } as const;
  if (verb === 'with') return { ...bare, formulas: traceCall(follow, node), tableless: true };
  const given = argumentsOf(follow, node);
  if (!given) throw new Unknowable('its arguments are spread');
  if (verb === 'diff')
    return { ...bare, formulas: either(given.slice(0, 2)), unchecked: 'a diff is not checked' };
  if (verb === 'sql') {
    const formulas = asObject(project, given[1] ?? NOTHING).entries.get('udfs')?.value ?? NOT_KNOWN;
    return { ...bare, formulas, unchecked: 'only DuckDB can tell what its query binds' };
  }
  const name = verb === 'withColumn' ? written(given.shift() ?? NOT_KNOWN)?.value : undefined;
  if (verb === 'withColumn' && typeof name !== 'string')
    throw new Unknowable("the column's name is not known");
  const formulas = given.shift() ?? NOT_KNOWN;
  const isFunction = ['apply', 'evaluate', 'explain'].includes(verb);
  const data = isFunction ? (given.shift() ?? NOTHING) : receiverOf(follow, node);
  const tableless = verb === 'explain' && data === NOTHING;
  const table = data === NOTHING ? ANY_TABLE : (verb === 'evaluate' ? tableOfRow : asTable)(project, data);
  const [args = NOTHING, options = NOTHING] = given;
  return {
    verb,
    takes,
    awaits,
    name: name as string | undefined,
    formulas,
    table,
    tableless,
    args,
    options: optionsOf(follow, options),
  };
}
