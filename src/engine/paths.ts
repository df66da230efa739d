import { DataType } from 'apache-arrow';
import { OwnedCache } from '../bind/owned-cache.js';
import type { RowPath } from './context.js';
import { canGenerateCode } from './generated.js';
import type { OpenFeed } from './kernel.js';
import { brokenAssumption } from './body/assumptions.js';
import { guessScales } from './simd/guess-scales.js';
import { constantKind, lowerStage, type Program } from './simd/lower-stage.js';
import { canRunSimd } from './simd/simd-kernel.js';
import type { Stage } from './stages.js';

/** Below this, copying into a kernel's memory costs more than the kernel saves. */
const MIN_SIMD_ROWS = 512;

export type PathChoice =
  | { readonly path: 'simd'; readonly reason: string; readonly program: Program }
  | { readonly path: 'loop' | 'interpreter'; readonly reason: string };

/** One batch, as far as the choice of path depends on it. */
export interface Workload {
  /** By feed. Absent where only the values will tell. */
  readonly types: readonly (DataType | undefined)[];
  readonly hasNulls: boolean;
  readonly constants: readonly unknown[];
  readonly rows: number;
  /** The cells themselves, where they are at hand. */
  readonly feeds?: readonly OpenFeed[];
}

const programs = new OwnedCache<Program | string>();

function programFor(stage: Stage, { types, hasNulls, constants, feeds = [] }: Workload): Program | string {
  const scales = guessScales(stage, feeds, constants);
  const kinds = constants.map(constantKind);
  // A decimal's text leaves out its width.
  const key = `${types.map((type) => (DataType.isDecimal(type) ? `${type}${type.bitWidth}` : type))};${kinds};${hasNulls};${scales?.feeds};${scales?.constants}`;
  return programs.get(stage, key, () => lowerStage(stage, { types, constants: kinds, hasNulls, scales }));
}

/** Asked for each batch, since a table or a mock can change between any two. */
function staleReason({ tasks }: Stage): string | undefined {
  for (const { step } of tasks) {
    const name = brokenAssumption(step.signature.body!);
    if (name !== undefined) return `${step.name} uses ${name}, which is not what it was compiled with`;
  }
  return undefined;
}

/** How a stage of row UDFs runs on one batch, and why. */
export function choosePath(stage: Stage, workload: Workload, forced?: RowPath): PathChoice {
  const inJavaScript = (reason: string): PathChoice =>
    forced !== 'interpreter' && canGenerateCode()
      ? { path: 'loop', reason }
      : { path: 'interpreter', reason: `${reason}, and code generation is forbidden here` };
  if (forced && forced !== 'simd') return inJavaScript('asked for');
  const isSmall = !forced && workload.rows < MIN_SIMD_ROWS;
  const program = programFor(stage, isSmall ? { ...workload, feeds: undefined } : workload);
  if (typeof program === 'string') return inJavaScript(program);
  if (isSmall) return inJavaScript('too few rows for a SIMD kernel to pay');
  if (!canRunSimd()) return inJavaScript('WebAssembly SIMD is not available');
  const stale = staleReason(stage);
  if (stale) return inJavaScript(stale);
  return { path: 'simd', reason: 'plain arithmetic, fused into one WebAssembly kernel', program };
}
