import { columnsAdded } from '../../bind/formulas.js';
import { stepLabel } from '../../bind/plan.js';
import { countRows } from '../../columns/batch.js';
import { warningOf } from '../../errors/from-facts.js';
import { listNames } from '../../errors/preview.js';
import type { AnyFunction } from '../../udf/definition.js';
import { fieldsReadBy } from '../../udf/methods.js';
import type { Derivation } from '../derivation.js';
import { INSPECT } from '../print.js';
import { Warner } from '../warner.js';
import type { ArgumentDiff, Diff } from './diff-report.js';
import { diffText } from './diff-text.js';
import { FormulaPair } from './formula-pair.js';
import { sidesOf, type FormulaSide } from './formula-side.js';
import { Constants } from './changed-constants.js';
import { parameterChanges } from './parameter-changes.js';
import { Version, type Trace } from './version.js';

export interface ComparisonSettings {
  readonly tolerance?: number;
  /** Each version has arguments of its own. */
  readonly comparesArgs?: boolean;
  /** The formulas of both are from one file, which was loaded twice. */
  readonly isOneFile?: boolean;
}

const namesOf = ({ formulas }: Derivation) =>
  new Set(formulas.flatMap((each) => [each.name, ...columnsAdded(each)]));

/** Two versions of some formulas, compared on one batch after another. */
export class Comparison {
  readonly before: Version;
  readonly after: Version;
  /** How many have been compared. */
  rows = 0;
  readonly #tolerance: number;
  readonly #constants = new Constants();
  readonly #arguments?: readonly ArgumentDiff[];
  /** The old functions that are known to be the new ones too. */
  readonly #unedited: ReadonlySet<AnyFunction>;
  /** The changed arguments that a field of `this` was warned of for. */
  readonly #keptFields = new Set<string>();
  #pairs?: readonly FormulaPair[];

  constructor(
    before: Derivation,
    after: Derivation,
    { tolerance = 0, comparesArgs, isOneFile }: ComparisonSettings,
  ) {
    this.#tolerance = tolerance;
    this.#unedited = new Set(isOneFile ? before.formulas.map(({ fn }) => fn) : []);
    if (comparesArgs) this.#arguments = this.#constants.changedArguments(before.args, after.args);
    const { only, supplied, onError = 'null' } = after.options;
    // A name that neither has is left for the binder to report.
    const choiceOf = (own: Derivation, other: Derivation) => {
      const [mine, theirs] = [own, other].map(namesOf);
      const applies = (name: string) => mine.has(name) || !theirs.has(name);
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
    this.#pairs ??= this.#paired();
    const round = { before, after, firstRow: this.rows, tolerance: this.#tolerance, moved: [] };
    for (const pair of this.#pairs) pair.add(round);
    this.rows += countRows(after.batches);
  }

  #paired(): FormulaPair[] {
    const [old, now] = [sidesOf(this.before), sidesOf(this.after)];
    const changed = new Set(this.#arguments?.map(({ name }) => name));
    return [...new Set([...now.keys(), ...old.keys()])].map((name) => {
      const [a, b] = [old.get(name), now.get(name)];
      const parameters = parameterChanges(a?.parameters ?? [], b?.parameters ?? [], this.#constants, changed);
      const isOneCode =
        !!a &&
        (this.#unedited.has(a.callee.fn) ||
          (a.callee.fn === b?.callee.fn && a.callee.self === b.callee.self));
      if (isOneCode && b && !b.step.within) this.#warnOfFields(b, changed);
      return new FormulaPair(name, a, b, parameters, isOneCode);
    });
  }

  /** `new Deductions(law)` keeps its law on both sides, while the other formulas get two. */
  #warnOfFields({ step, callee }: FormulaSide, changed: ReadonlySet<string>): void {
    const isKept = (field: string) =>
      changed.has(field) && !step.inputs.some(({ param }) => param.name === field);
    const key = fieldsReadBy(callee.fn).find(isKept);
    if (key === undefined || this.#keptFields.has(key)) return;
    this.#keptFields.add(key);
    new Warner(this.after.options).warn(
      warningOf(
        'UNUSED_ARGUMENT',
        { label: stepLabel(step), key },
        ({ label, key }) =>
          `The argument ${key} changed, but ${label} reads this.${key}, which is the same on both sides. Make ${key} a parameter of the methods that should follow it.`,
      ),
    );
  }

  finish(): Diff {
    this.after.finish();
    const formulas = this.#pairs!.map((pair) => pair.report());
    const untested = formulas.flatMap(({ name, untested }) => (untested ? name : []));
    if (untested.length > 0) {
      const why =
        this.rows === 0 ? 'The input has no rows' : 'Every row has a null for a parameter that takes none';
      const problem = `${listNames(untested)} ran on no row, so a change there would not show. ${why}. Compare on other data.`;
      new Warner(this.after.options).warn(warningOf('NO_FORMULAS', { problem }));
    }
    const same = formulas.every(({ output, status }) => !output || status === 'same');
    const data = {
      same,
      rows: this.rows,
      tolerance: this.#tolerance,
      ...(this.#arguments && { arguments: this.#arguments }),
      formulas,
    };
    const show = { value: () => diffText(data) };
    return Object.defineProperties(data, { toString: show, [INSPECT]: show });
  }
}
