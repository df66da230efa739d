import type { Data } from 'apache-arrow';
import { builderFor } from '../columns/build-cells.js';
import type { Builder } from '../columns/builder.js';
import { isFloat64 } from '../columns/families.js';
import { Float64Builder } from '../columns/types/number.js';
import { splitData } from '../columns/values.js';
import type { Specialised } from './body/specialise.js';
import type { Context, RowPath } from './context.js';
import { failureHandler } from './failures.js';
import { canGenerateCode } from './generated.js';
import { openFeed, openMemo, type Kernel, type Work } from './kernel.js';
import { loopKernel } from './loop/compile-loop.js';
import { interpreter } from './loop/interpret.js';
import { outputMemory } from './output-memory.js';
import { choosePath, type Workload } from './paths.js';
import { runKernel } from './simd/simd-kernel.js';
import { soleFeed, type Stage, type Task } from './stages.js';

/** Many calls, not one long loop, so that V8 soon runs the whole kernel as optimised code. */
const BLOCK_ROWS = 16_384;

/** Collects one task's column, batch by batch. */
interface Output {
  sinkFor(start: number, length: number): Pick<Builder, 'set'>;
  finish(): Data[];
}

function outputOf({ index, step }: Task, { into, lengths, rows }: Context): Output {
  const buffer = into.get(index);
  if (step.type || buffer) {
    const builders: Builder[] = [];
    const fresh = !buffer && isFloat64(step.type) ? outputMemory(lengths) : undefined;
    return {
      sinkFor(start, length) {
        const doubles = buffer?.subarray(start, start + length) ?? fresh?.next().value;
        builders.push(doubles ? new Float64Builder(doubles) : builderFor(step.type, length));
        return builders.at(-1)!;
      },
      finish: () => builders.map((builder, batch) => builder.finish(lengths[batch])),
    };
  }
  // One builder for all batches, so that they agree on the type that the values settle.
  const builder = builderFor(undefined, rows);
  return {
    sinkFor: (start) => (start === 0 ? builder : { set: (i, value) => builder.set(start + i, value) }),
    finish: () => splitData(builder.finish(rows), lengths),
  };
}

function runBatch(
  stage: Stage,
  formulas: Workload['formulas'],
  work: Work,
  rows: number,
  forced: RowPath | undefined,
): void {
  const { feeds } = work;
  const workload = {
    types: feeds.map(({ data }) => data.type),
    hasNulls: feeds.some((feed) => feed.validity),
    formulas,
    rows,
    feeds,
  };
  const choice = choosePath(stage, workload, forced);
  let kernel: Kernel | undefined;
  // Made on first use, since a SIMD kernel seldom leaves it a row.
  const loop: Kernel = (...range) =>
    (kernel ??=
      choice.path !== 'interpreter' && canGenerateCode() ? loopKernel(stage, work) : interpreter(stage))(
      ...range,
    );
  if (choice.path === 'simd')
    return runKernel(choice.program, formulas as readonly Specialised[], work, rows, loop);
  for (let row = 0; row < rows; row += BLOCK_ROWS) loop(work, row, Math.min(row + BLOCK_ROWS, rows));
}

/** Runs a stage of row UDFs over every batch. */
export function runRows(stage: Stage, context: Context): void {
  const { binding, lengths } = context;
  const columns = stage.feeds.map((feed) => context.chunksOf(feed.source));

  const outputs = stage.tasks.map((task) => (task.stored ? outputOf(task, context) : undefined));
  const callees = stage.tasks.map((task) => binding.callees[task.index]);
  const formulas = stage.tasks.map((task) => context.schedule.formulas[task.index]);
  const remembered = stage.tasks.map((task) => ({
    feed: soleFeed(task, binding.constants),
    known: new Map<unknown, unknown[]>(),
  }));
  let start = 0;
  lengths.forEach((length, batch) => {
    const work: Work = {
      feeds: stage.feeds.map((feed, f) => openFeed(columns[f][batch], feed.view)),
      callees,
      constants: binding.constants,
      sinks: outputs.map((output) => output?.sinkFor(start, length)),
      memos: remembered.map(({ feed, known }) =>
        feed === undefined ? undefined : openMemo(columns[feed][batch], known),
      ),
      fail: failureHandler(stage, context, context.firstRow + start),
    };
    runBatch(stage, formulas, work, length, context.path);
    start += length;
  });
  outputs.forEach((output, t) => {
    if (output) context.results[stage.tasks[t].index] = output.finish();
  });
}
