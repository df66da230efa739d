import { DataType } from 'apache-arrow';
import { identityOf, OwnedCache } from '../bind/owned-cache.js';
import { Refusal } from './body/refusal.js';
import type { Specialised } from './body/specialise.js';
import type { RowPath } from './context.js';
import { canGenerateCode } from './generated.js';
import type { OpenFeed } from './kernel.js';
import { guessScales } from './simd/guess-scales.js';
import { canRunSimd } from './simd/kernel-memory.js';
import { lowerStage, type Obstacle, type Program } from './simd/lower-stage.js';
import type { Stage, Task } from './stages.js';

/** Below this, copying into a kernel's memory costs more than the kernel saves. */
export const MIN_SIMD_ROWS = 512;

export type PathChoice = { reasonFor(task: Task): string } & (
  { readonly path: 'simd'; readonly program: Program } | { readonly path: 'loop' | 'interpreter' }
);

/** One batch, as far as the choice of path depends on it. */
export interface Workload {
  /** By feed. */
  readonly types: readonly DataType[];
  readonly hasNulls: boolean;
  /** By task. */
  readonly formulas: readonly (Specialised | Refusal)[];
  readonly rows: number;
  /** The cells themselves, where they are at hand. */
  readonly feeds?: readonly OpenFeed[];
}

const programs = new OwnedCache<Program | Obstacle>();

function programFor(
  stage: Stage,
  { types, hasNulls, feeds = [] }: Workload,
  formulas: readonly Specialised[],
): Program | Obstacle {
  const scales = guessScales(stage, feeds, formulas);
  const traces = formulas.map(({ trace }) => trace);
  // A decimal's text leaves out its width.
  const key = `${types.map((type) => (DataType.isDecimal(type) ? `${type}${type.bitWidth}` : type))};${traces.map(identityOf)};${hasNulls};${scales?.feeds};${scales?.reads}`;
  return programs.get(stage, key, () => lowerStage(stage, { types, traces, hasNulls, scales }));
}

/** How a stage of row UDFs runs on one batch, and why. */
export function choosePath(stage: Stage, workload: Workload, forced?: RowPath): PathChoice {
  const { formulas } = workload;
  const inJavaScript = (ofStage: (task: Task) => string): PathChoice => {
    const reasonFor = (task: Task) => {
      const own = formulas[stage.tasks.indexOf(task)];
      return own instanceof Refusal ? own.message : ofStage(task);
    };
    return forced !== 'interpreter' && canGenerateCode()
      ? { path: 'loop', reasonFor }
      : {
          path: 'interpreter',
          reasonFor: (task) => `${reasonFor(task)}, and code generation is forbidden here`,
        };
  };
  if (forced && forced !== 'simd') return inJavaScript(() => 'asked for');
  if (formulas.some((each) => each instanceof Refusal))
    return inJavaScript(() => 'the constants of its kernel have changed');
  if (!forced && workload.rows < MIN_SIMD_ROWS)
    return inJavaScript(() => 'too few rows for a SIMD kernel to pay');
  if (!canRunSimd()) return inJavaScript(() => 'WebAssembly SIMD is not available');
  const program = programFor(stage, workload, formulas as readonly Specialised[]);
  if (!('refusal' in program))
    return { path: 'simd', reasonFor: () => 'plain arithmetic, fused into one WebAssembly kernel', program };
  const { task: culprit, refusal } = program;
  return inJavaScript((task) =>
    task === culprit
      ? refusal.message
      : `shares a kernel with ${culprit.step.name}, which ${refusal.message}`,
  );
}
