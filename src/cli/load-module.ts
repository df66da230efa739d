import { basename } from 'node:path';
import { importFormulas, type CompiledFormulas } from '../../transformer/formulas-file.js';
import { autoUdfError, type Message } from '../errors/from-facts.js';
import { preview } from '../errors/preview.js';

const loadFailed: Message<'LOAD_FAILED'> = ({ place, cause }) =>
  `${place} failed as it was loaded: ${cause instanceof Error ? `${cause.name}: ${cause.message}` : preview(cause)}`;

/** Runs a compiled file of formulas or arguments on this thread. */
export function exportsOf(compiled: CompiledFormulas): Promise<Record<string, unknown>> {
  return importFormulas(compiled).catch((cause: unknown) => {
    const stack = (cause instanceof Error && cause.stack) || '';
    const line = /^:\d+/.exec(stack.split(compiled.source)[1] ?? '')?.[0] ?? '';
    throw autoUdfError('LOAD_FAILED', { place: basename(compiled.source) + line, cause }, loadFailed);
  });
}

/** The same module under another address, so that it is loaded anew and shares no state with the first. */
export const secondCopy = (compiled: CompiledFormulas): CompiledFormulas => ({
  ...compiled,
  module: `${compiled.module}#2`,
});
