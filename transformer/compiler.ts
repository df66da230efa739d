import { createRequire } from 'node:module';
import type TS from 'typescript';

/** By `require`: an `import` first scans the compiler's 9 MB for export names, which doubles the wait. */
export function loadCompiler(): typeof TS {
  return createRequire(import.meta.url)('typescript') as typeof TS;
}
