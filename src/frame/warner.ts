import type { Plan } from '../bind/plan.js';
import type { Warning } from '../errors/errors.js';
import { joinedError } from '../errors/from-facts.js';
import { refuseIfStopped, stops } from '../errors/strict.js';
import type { DeriveOptions } from './derive-options.js';

export function warnOnConsole(warning: Warning): void {
  console.warn(`autoudf: ${warning.message}`);
}

/** Plans are cached, so a call in a loop would otherwise fill the console with one warning. */
const shown = new WeakSet<Warning>();

/** The warnings of one job: each is given once, or is an error if `strict` says so. */
export class Warner {
  #said: Set<string> | undefined;

  constructor(readonly options: Pick<DeriveOptions, 'strict' | 'onWarning'>) {}

  /** @param repeats The codes that the console gets on every call, and not once for each plan. */
  ofPlan({ warnings }: Plan, repeats: readonly Warning['code'][] = ['NEAR_MISS']): void {
    if (warnings.length === 0) return;
    const { strict, onWarning } = this.options;
    const fatal = warnings.filter((warning) => stops(strict, warning));
    if (fatal.length > 0) throw joinedError(fatal);
    for (const warning of warnings) {
      if (onWarning || !shown.has(warning) || repeats.includes(warning.code)) this.warn(warning);
      if (!onWarning) shown.add(warning);
    }
  }

  readonly warn = (warning: Warning): void => {
    refuseIfStopped(this.options.strict, warning);
    if ((this.#said ??= new Set()).has(warning.message)) return;
    this.#said.add(warning.message);
    (this.options.onWarning ?? warnOnConsole)(warning);
  };
}
