import type { Data } from 'apache-arrow';
import type { Binding } from '../bind/bind.js';
import { checkColumnTypes } from '../bind/check-types.js';
import { stepLabel, type ColumnSource } from '../bind/plan.js';
import { mention } from '../bind/problems.js';
import { untypedCells } from '../bind/untyped-doubt.js';
import { countRows, type Batches } from '../columns/batch.js';
import { usageError } from '../errors/errors.js';
import { listNames } from '../errors/preview.js';
import { Refusal } from './body/refusal.js';
import { isCurrent } from './body/specialise.js';
import type { Context, RunOptions } from './context.js';
import { warnOfLostDigits } from './lost-digits.js';
import { MIN_SIMD_ROWS } from './paths.js';
import { runAsync } from './run-async.js';
import { runField } from './run-field.js';
import { runRows } from './run-rows.js';
import { runSeries } from './run-series.js';
import { loopSchedule, scheduleOf, type Schedule } from './schedule.js';
import type { Stage } from './stages.js';

const RUNNERS = { row: runRows, series: runSeries, field: runField };

function scheduleFor(binding: Binding, batches: Batches, path: RunOptions['path']): Schedule {
  if (path !== 'simd' && batches.every(({ length }) => length < MIN_SIMD_ROWS))
    return loopSchedule(binding.plan);
  return scheduleOf(
    binding,
    ({ kind, index }) => (kind === 'column' ? batches[0].columns : binding.plan.steps)[index].type,
    countRows(batches),
  );
}

function contextOf(binding: Binding, batches: Batches, options: RunOptions): Context {
  // Spreading these into the context would cost more than ten rows do.
  const { series, firstRow, onFailure, warn, signal, onProgress, into, path } = options;
  const results: Context['results'] = [];
  return {
    series,
    firstRow,
    onFailure,
    warn,
    signal,
    onProgress,
    into,
    path,
    binding,
    schedule: scheduleFor(binding, batches, path),
    results,
    lengths: batches.map((batch) => batch.length),
    rows: countRows(batches),
    chunksOf: ({ kind, index }) =>
      kind === 'formula' ? results[index] : batches.map((batch) => batch.columns[index]),
  };
}

/** The checks that binding could not make, on results whose type only their values tell. */
function checkLateTypes({ tasks, feeds }: Stage, { binding, results, warn }: Context): void {
  const isLate = ({ kind, index }: ColumnSource) => kind === 'formula' && !binding.plan.steps[index].type;
  if (!feeds.some(({ source }) => isLate(source))) return;
  const steps = tasks.map((task) => task.step);
  checkColumnTypes(steps, ({ kind, index }) => (kind === 'formula' ? results[index]?.[0].type : undefined));
  for (const { step, cells } of tasks) {
    for (const { input, source } of cells.filter((cell) => isLate(cell.source) && !cell.input.role)) {
      const doubt = untypedCells(
        stepLabel(step),
        input.param,
        mention(source),
        results[source.index][0].type,
      );
      if (doubt) warn?.(doubt);
    }
  }
}

/** A getter or a `valueOf` can change an object where no source shows it. A kernel would then hold old values. */
function checkConstantsKept({ tasks }: Stage, { binding, schedule: { formulas } }: Context): void {
  if (!(formulas[tasks[0].index] instanceof Refusal)) return;
  const { plan, constants, callees } = binding;
  formulas.forEach((each, i) => {
    if (each instanceof Refusal || each.trace.changeable === undefined) return;
    if (isCurrent(each, { constants, self: callees[i].self })) return;
    throw usageError(
      `${stepLabel(plan.steps[i])} reads ${each.trace.changeable} once for all rows, but it changed while ${listNames(
        tasks.map(({ step }) => step.name),
        3,
      )} ran, perhaps in a getter.\nMake the change before the call, or by an assignment that is written in the formula.`,
    );
  });
}

/** Gives a promise for a stage of an async UDF. */
function runStage(stage: Stage, context: Context): Promise<void> | void {
  const [{ step }] = stage.tasks;
  checkLateTypes(stage, context);
  warnOfLostDigits(stage, context);
  if (step.concurrency) return runAsync(stage, context);
  RUNNERS[step.mode](stage, context);
  if (step.mode !== 'field') checkConstantsKept(stage, context);
}

/** Runs a plan that awaits nothing. Gives each output, in the plan's order, as one chunk per batch. */
export function runPlan(binding: Binding, batches: Batches, options: RunOptions): (readonly Data[])[] {
  const context = contextOf(binding, batches, options);
  for (const stage of context.schedule.stages) {
    if (stage.tasks[0].step.concurrency) throw new Error('A plan with async steps needs runPlanAsync.');
    void runStage(stage, context);
  }
  return binding.plan.outputs.map((index) => context.results[index]);
}

/** `runPlan`, for any plan. */
export async function runPlanAsync(
  binding: Binding,
  batches: Batches,
  options: RunOptions,
): Promise<(readonly Data[])[]> {
  const context = contextOf(binding, batches, options);
  for (const stage of context.schedule.stages) {
    options.signal?.throwIfAborted();
    const pending = runStage(stage, context);
    if (!pending) continue;
    await pending;
    // Any code may have run meanwhile, and changed a constant.
    context.schedule = scheduleFor(binding, batches, options.path);
  }
  return binding.plan.outputs.map((index) => context.results[index]);
}
