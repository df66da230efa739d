import { columnsAdded } from '../../bind/formulas.js';
import { countRows } from '../../columns/batch.js';
import type { Derivation } from '../derivation.js';
import { INSPECT } from '../print.js';
import type { Diff } from './diff-report.js';
import { diffText } from './diff-text.js';
import { FormulaPair } from './formula-pair.js';
import { sidesOf } from './formula-side.js';
import { Version, type Trace } from './version.js';

/** Two versions of some formulas, compared on one batch after another. */
export class Comparison {
  readonly before: Version;
  readonly after: Version;
  /** How many have been compared. */
  rows = 0;
  #pairs?: readonly FormulaPair[];

  constructor(
    before: Derivation,
    after: Derivation,
    readonly tolerance = 0,
  ) {
    const { only, supplied, onError = 'null' } = after.options;
    const has = ({ formulas }: Derivation, name: string) =>
      formulas.some((each) => each.name === name || columnsAdded(each).includes(name));
    // A name that neither has is left for the binder to report.
    const choiceOf = (own: Derivation, other: Derivation) => {
      const applies = (name: string) => has(own, name) || !has(other, name);
      return {
        only: only?.filter(applies),
        supplied: typeof supplied === 'object' ? supplied.filter(applies) : supplied,
      };
    };
    // Doubts about the old formulas may be the very reason for the edit.
    const quiet = { strict: false, onWarning: () => {} };
    this.before = new Version('old', before, { ...choiceOf(before, after), onError, ...quiet });
    this.after = new Version('new', after, { ...choiceOf(after, before), onError });
  }

  /** Takes each version's trace of the next rows. */
  add(before: Trace, after: Trace): void {
    if (!this.#pairs) {
      const [old, now] = [sidesOf(this.before), sidesOf(this.after)];
      const names = [...new Set([...now.keys(), ...old.keys()])];
      this.#pairs = names.map((name) => new FormulaPair(name, old.get(name), now.get(name)));
    }
    const round = { before, after, firstRow: this.rows, tolerance: this.tolerance, moved: [] };
    for (const pair of this.#pairs) pair.add(round);
    this.rows += countRows(after.batches);
  }

  finish(): Diff {
    this.after.finish();
    const formulas = this.#pairs!.map((pair) => pair.report());
    const same = formulas.every(({ output, status }) => !output || status === 'same');
    const data = { same, rows: this.rows, tolerance: this.tolerance, formulas };
    const show = { value: () => diffText(data) };
    return Object.defineProperties(data, { toString: show, [INSPECT]: show });
  }
}
