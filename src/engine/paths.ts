import { canGenerateCode } from './compile.js';
import type { RowPath } from './context.js';
import type { Stage } from './stages.js';

export interface PathChoice {
  readonly path: RowPath;
  readonly reason: string;
}

/** How a stage of row UDFs will run, and why. */
export function choosePath(_stage: Stage, forced?: RowPath): PathChoice {
  if (forced === 'interpreter' || !canGenerateCode())
    return { path: 'interpreter', reason: 'code generation is forbidden here' };
  return { path: 'loop', reason: 'one generated loop calls the functions' };
}
