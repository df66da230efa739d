import type { ColumnSource } from '../../bind/plan.js';
import type { ExplainedSource } from '../explain/explanation.js';
import type { ParameterDiff } from './diff-report.js';
import { hasParts, type Constants } from './changed-constants.js';

export interface Parameter {
  readonly name: string;
  readonly source: ExplainedSource;
  readonly columns: readonly ColumnSource[];
  /** The value of a constant, of which `source` has only a preview. */
  readonly constant?: unknown;
  /** The key of the call's argument that gave the constant. */
  readonly argument?: string;
}

/** What stands for the text of an object that is too large to print. */
export const LARGE = '{…}';

export const isLarge = (source?: ExplainedSource): boolean =>
  source?.kind === 'constant' && source.text === LARGE;

/** Which what-if a formula is under is left out: two what-ifs that change it alike share it, under the first one's name. */
const sourceKey = ({ source }: Parameter) => JSON.stringify(source, ['kind', 'name', 'items', 'text']);

/** Pairs parameters by name, then those that read the same thing, then those in the same place. */
export function parameterChanges(
  before: readonly Parameter[],
  after: readonly Parameter[],
  constants: Constants,
  changedArguments: ReadonlySet<string>,
): readonly ParameterDiff[] {
  const leavesOf = (old: Parameter, now: Parameter) => constants.leaves(now.name, old.constant, now.constant);
  const sameSource = (old: Parameter, now: Parameter) =>
    old.source.kind === 'constant' && now.source.kind === 'constant'
      ? leavesOf(old, now).count === 0
      : sourceKey(old) === sourceKey(now);
  const detailOf = (old: Parameter, now: Parameter) => {
    const { argument } = now;
    if (!hasParts(old.constant) || !hasParts(now.constant)) return {};
    if (argument !== undefined && changedArguments.has(argument)) return { argument };
    return isLarge(old.source) || isLarge(now.source) ? { inside: leavesOf(old, now) } : {};
  };
  const unpaired = new Set(before);
  const pairs = new Map<Parameter, Parameter>();
  const rules: ((old: Parameter, now: Parameter) => boolean)[] = [
    (old, now) => old.name === now.name,
    (old, now) => old.source.kind !== 'default' && sameSource(old, now),
    (old, now) => before.indexOf(old) === after.indexOf(now),
  ];
  for (const matches of rules) {
    for (const now of after) {
      const old = pairs.has(now) ? undefined : [...unpaired].find((each) => matches(each, now));
      if (old && unpaired.delete(old)) pairs.set(now, old);
    }
  }
  const kept = after.map((now): ParameterDiff => {
    const old = pairs.get(now);
    const changed = !old || !sameSource(old, now);
    return {
      name: now.name,
      ...(old && old.name !== now.name && { was: old.name }),
      ...(old && { before: old.source }),
      after: now.source,
      changed,
      ...(old && changed && detailOf(old, now)),
    };
  });
  return [...kept, ...[...unpaired].map(({ name, source }) => ({ name, before: source, changed: true }))];
}
