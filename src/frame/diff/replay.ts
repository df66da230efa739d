import { Field } from 'apache-arrow';
import type { Binding } from '../../bind/bind.js';
import type { ColumnSource } from '../../bind/plan.js';
import { Derivation } from '../derivation.js';
import { movedRows } from './cell-gaps.js';
import type { FormulaSide } from './formula-side.js';
import type { Trace } from './version.js';
import { withSources } from './with-sources.js';

/**
 * An old formula, run on the inputs of the new one. Where those inputs changed, nothing else can
 * show that a function or a constant that the formula uses has changed too.
 */
export class Replay extends Derivation {
  readonly #binding: Binding;
  readonly #sources: readonly ColumnSource[];

  /** The two must have the same code and the same sources, but for parts of an object. */
  constructor(
    before: FormulaSide,
    readonly after: FormulaSide,
  ) {
    super([], {}, { onWarning: () => {} }, { onFailure: () => {} });
    const { binding, maker, index } = before;
    let next = 0;
    const steps = [withSources(before.step, ({ name }) => ({ kind: 'column', name, index: next++ }))];
    if (index !== maker)
      steps.push(withSources(binding.plan.steps[index], (source) => ({ ...source, index: 0 })));
    const callees = [binding.callees[maker], binding.callees[index]];
    this.#binding = { ...binding, plan: { steps, outputs: [steps.length - 1], warnings: [] }, callees };
    this.#sources = after.parameters.flatMap(({ columns }) => columns);
  }

  override bind(): Binding {
    return this.#binding;
  }

  /** Whether any row differs from what the new formula gave in this trace. */
  differs(trace: Trace): boolean {
    const columns = this.#sources.map(trace.chunksOf);
    const fields = columns.map(([{ type }], i) => new Field(this.#sources[i].name, type, true));
    const inputs = trace.batches.map(({ length }, i) => ({
      fields,
      length,
      columns: columns.map((each) => each[i]),
    }));
    return !!movedRows(this.compute(inputs)[0].chunks, this.after.chunksIn(trace));
  }
}
