import type { Data, Field } from 'apache-arrow';
import { bind, type Binding, type BindOptions } from '../bind/bind.js';
import { columnDemands } from '../bind/demands.js';
import { columnsAdded, type Formula } from '../bind/formulas.js';
import { stepName } from '../bind/plan.js';
import { reachableUdfs } from '../bind/reachable-udfs.js';
import type { Batches } from '../columns/batch.js';
import type { ValueType } from '../columns/value-type.js';
import type { OnFailure, RowPath, RunOptions } from '../engine/context.js';
import { failedRowsWarning, FailureTally } from '../engine/failures.js';
import { runPlan, runPlanAsync } from '../engine/run-plan.js';
import { usageError } from '../errors/errors.js';
import { checkOptions } from '../errors/option-rules.js';
import { ownArgs } from '../udf/args.js';
import type { Args, Definition } from '../udf/definition.js';
import { signatureOf } from '../udf/signature.js';
import { ASYNC_OPTIONS, DERIVE_OPTIONS, type AsyncDeriveOptions } from './derive-options.js';
import { checkErrorColumn, Reasons } from './error-column.js';
import { keepRows, requireBoolean } from './filter-rows.js';
import { intoBuffers } from './into.js';
import { withColumns, type Added } from './pick-columns.js';
import { inShortBatches } from './rows.js';
import { SERIES_CODEC } from './series/series.js';
import { Warner } from './warner.js';

/** What only callers inside the package choose. */
export interface DerivationSettings
  extends
    Omit<BindOptions, 'only' | 'supplied' | 'checksTypes' | 'isOneObject'>,
    Pick<RunOptions, 'onProgress'> {
  readonly path?: RowPath;
  /** Where given, a row that fails is reported here and gives null. */
  readonly onFailure?: OnFailure;
}

/** Formulas with their arguments, to run on a whole table at once or on one batch after another. */
export class Derivation {
  readonly tally = new FailureTally();
  readonly args: Args;
  readonly #bindOptions: BindOptions;
  readonly #warner: Warner;

  constructor(
    readonly formulas: readonly Formula[],
    args: Args = {},
    readonly options: AsyncDeriveOptions = {},
    readonly settings: DerivationSettings = {},
  ) {
    const { advice, awaits, usedElsewhere } = settings;
    this.args = ownArgs(args);
    checkOptions('derive', options, awaits ? ASYNC_OPTIONS : DERIVE_OPTIONS);
    if (options.errorColumn !== undefined && options.onError === 'throw') {
      throw usageError(
        'With an error column a row that fails gives null, so it cannot also throw. Leave out one of the two.',
      );
    }
    this.#bindOptions = { only: options.only, supplied: options.supplied, advice, awaits, usedElsewhere };
    this.#warner = new Warner(options);
  }

  /** The columns that the formulas read, with the types they declare. Throws if names do not bind. */
  demands(names: readonly string[]): Map<string, ValueType> {
    return columnDemands(this.formulas, names, this.args, this.#bindOptions);
  }

  /** The names of the columns that `derive` adds or replaces. */
  outputNames(): string[] {
    const { only, errorColumn } = this.options;
    const kept = this.formulas.flatMap((formula) =>
      columnsAdded(formula).filter((name) => !only || only.includes(name) || only.includes(formula.name)),
    );
    return errorColumn === undefined ? kept : [...kept, errorColumn];
  }

  /** Throws a `BindError`, or gives the plan. Each warning is given the first time only. */
  bind(fields: readonly Field[]): Binding {
    const binding = bind(this.formulas, fields, this.args, this.#bindOptions);
    const { errorColumn } = this.options;
    if (errorColumn !== undefined) checkErrorColumn(errorColumn, fields, this.outputNames().slice(0, -1));
    this.#warner.ofPlan(binding.plan);
    return binding;
  }

  /** Every UDF that could run, whatever the table. */
  udfs(): Definition[] {
    return [...reachableUdfs(this.formulas, this.args, this.options.only)];
  }

  mayNeedWholeColumns(): boolean {
    return this.udfs().some(({ mode }) => mode === 'series');
  }

  mayAwait(): boolean {
    return this.udfs().some((definition) => signatureOf(definition).async);
  }

  /** A whole table in the batches that suit this job. Series UDFs and `into` work on unbroken columns. */
  cut(batches: Batches): Batches {
    const short = inShortBatches(batches);
    return short === batches || this.options.into || this.mayNeedWholeColumns() ? batches : short;
  }

  /** Just the outputs, and then any error column. @param firstRow The number that messages give the first row. */
  compute(batches: Batches, firstRow = 0): Added[] {
    const { binding, options, named } = this.#begin(batches, firstRow);
    return named(runPlan(binding, batches, options));
  }

  /** `compute`, where the setting `awaits` lets formulas be async. */
  async computeAsync(batches: Batches, firstRow = 0): Promise<Added[]> {
    const { binding, options, named } = this.#begin(batches, firstRow);
    return named(await runPlanAsync(binding, batches, options));
  }

  /** The batches with the outputs added. */
  derive(batches: Batches, firstRow = 0): Batches {
    return withColumns(batches, this.compute(batches, firstRow));
  }

  async deriveAsync(batches: Batches, firstRow = 0): Promise<Batches> {
    return withColumns(batches, await this.computeAsync(batches, firstRow));
  }

  /** The rows on which the one formula gives true. */
  filter(batches: Batches, firstRow = 0): Batches {
    return this.#sieve(batches)(this.compute(batches, firstRow));
  }

  async filterAsync(batches: Batches, firstRow = 0): Promise<Batches> {
    return this.#sieve(batches)(await this.computeAsync(batches, firstRow));
  }

  /** Reports the rows that failed. Call it after the last batch. */
  finish(): void {
    for (const failed of this.tally.take()) this.#warner.warn(failedRowsWarning(failed));
  }

  #sieve(batches: Batches): (outputs: Added[]) => Batches {
    if (this.options.errorColumn !== undefined) {
      throw usageError(
        'filter drops a row that fails, so no error column could say why. Derive the test with errorColumn first.',
      );
    }
    const { plan } = this.bind(batches[0].fields);
    requireBoolean(plan);
    return ([{ chunks }]) => {
      requireBoolean(plan, chunks[0].type);
      return keepRows(batches, chunks);
    };
  }

  #begin(batches: Batches, firstRow: number) {
    const binding = this.bind(batches[0].fields);
    const { plan } = binding;
    const { onError, errorColumn, signal, into } = this.options;
    const { onFailure: report, onProgress, path } = this.settings;
    const reasons = errorColumn === undefined ? undefined : new Reasons();
    const onFailure: OnFailure = (step, row, error, reason) => {
      if (onError === 'null') this.tally.add(stepName(plan.steps[step]), 1, () => error().message);
      reasons?.add(row - firstRow, step, `${plan.steps[step].name}: ${reason()}`);
      report?.(step, row, error, reason);
    };
    const options: RunOptions = {
      series: SERIES_CODEC,
      firstRow,
      onFailure: onError === 'null' || reasons || report ? onFailure : undefined,
      warn: this.#warner.warn,
      signal,
      onProgress,
      into: intoBuffers(into, plan, batches),
      path,
    };
    const named = (outputs: (readonly Data[])[]) => {
      const added = outputs.map((chunks, i): Added => ({ name: plan.steps[plan.outputs[i]].name, chunks }));
      if (reasons)
        added.push({ name: errorColumn!, chunks: reasons.chunks(errorColumn!, batches), mark: 'errors' });
      return added;
    };
    return { binding, options, named };
  }
}
