import type { Data, Field } from 'apache-arrow';
import type { Binding } from '../../bind/bind.js';
import type { ColumnSource, Plan } from '../../bind/plan.js';
import type { Batches } from '../../columns/batch.js';
import type { OnFailure } from '../../engine/context.js';
import { AutoUdfError } from '../../errors/errors.js';
import { addPreface } from '../../errors/from-facts.js';
import { Derivation } from '../derivation.js';
import type { DeriveOptions } from '../derive-options.js';

/** Making a reason costs far more than running a row, so a run keeps only so many for a step. */
const MOST_REASONS = 1000;

/** What one version made of some batches. */
export interface Trace {
  readonly batches: Batches;
  /** By step: why each row failed, by its number in the whole table. */
  readonly failures: readonly (ReadonlyMap<number, string> | undefined)[];
  /** One per batch. */
  chunksOf(source: Pick<ColumnSource, 'kind' | 'index'>): readonly Data[];
}

/** One side of a comparison. It keeps the column of every step, and notes which rows fail. */
export class Version extends Derivation {
  /** As it was asked for, with only its own outputs. Set by the first `bind`. */
  binding!: Binding;
  #everyStep?: Plan;
  readonly #failures: Map<number, string>[];

  constructor(
    readonly side: 'old' | 'new',
    { formulas, args, options, settings }: Derivation,
    overrides: DeriveOptions,
  ) {
    const failures: Map<number, string>[] = [];
    const note: OnFailure = (step, row, _, reason) => {
      const rows = (failures[step] ??= new Map());
      rows.set(row, rows.size < MOST_REASONS ? reason() : '');
    };
    const onFailure = overrides.onError === 'throw' ? undefined : note;
    super(formulas, args, { ...options, ...overrides, errorColumn: undefined }, { ...settings, onFailure });
    this.#failures = failures;
  }

  override demands(names: readonly string[]) {
    return this.#blamed(() => super.demands(names));
  }

  override bind(fields: readonly Field[]): Binding {
    const binding = this.#blamed(() => super.bind(fields));
    const { plan } = binding;
    // Kernels are kept by plan, so one plan must always give the same copy.
    if (!this.#everyStep || plan !== this.binding.plan)
      this.#everyStep = { ...plan, outputs: [...plan.steps.keys()] };
    this.binding = binding;
    return { ...binding, plan: this.#everyStep };
  }

  trace(batches: Batches, firstRow: number): Trace {
    return this.#traceOf(
      batches,
      this.#blamed(() => this.compute(batches, firstRow)),
    );
  }

  async traceAsync(batches: Batches, firstRow: number): Promise<Trace> {
    return this.#traceOf(
      batches,
      await this.computeAsync(batches, firstRow).catch((error) => this.#blame(error)),
    );
  }

  #traceOf(batches: Batches, results: readonly { chunks: readonly Data[] }[]): Trace {
    return {
      batches,
      failures: this.#failures.splice(0),
      chunksOf: ({ kind, index }) =>
        kind === 'formula' ? results[index].chunks : batches.map(({ columns }) => columns[index]),
    };
  }

  #blamed<T>(act: () => T): T {
    try {
      return act();
    } catch (error) {
      return this.#blame(error);
    }
  }

  /** Both versions have the same names and often the same file, so an error has to say whose it is. */
  #blame(error: unknown): never {
    if (error instanceof AutoUdfError) addPreface(error, `In the ${this.side} formulas: `);
    throw error;
  }
}
