import { basename } from 'node:path';
import { importFormulas, type CompiledFormulas } from '../../transformer/formulas-file.js';
import { AutoUdfError } from '../errors/errors.js';
import { preview } from '../errors/preview.js';

/** Runs a compiled file of formulas or arguments on this thread. */
export function exportsOf(compiled: CompiledFormulas): Promise<Record<string, unknown>> {
  return importFormulas(compiled).catch((cause: unknown) => {
    const what = cause instanceof Error ? `${cause.name}: ${cause.message}` : preview(cause);
    const stack = (cause instanceof Error && cause.stack) || '';
    const line = /^:\d+/.exec(stack.split(compiled.source)[1] ?? '')?.[0] ?? '';
    const message = `${basename(compiled.source)}${line} failed as it was loaded: ${what}`;
    throw new AutoUdfError('LOAD_FAILED', message, { cause });
  });
}
