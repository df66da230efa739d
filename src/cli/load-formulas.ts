import { basename } from 'node:path';
import { compileFormulas, type CompiledFormulas } from '../../transformer/formulas-file.js';
import { exportedFormulas, type Formula } from '../bind/formulas.js';
import type { Warning } from '../errors/errors.js';
import { Derivation } from '../frame/derivation.js';
import { overlaid } from '../frame/outside-args.js';
import { argsIn, readArgsFile, type FileArgs } from './args-file.js';
import { argsOf } from './arguments.js';
import { deriveOptionsOf, type FormulaFlags } from './flags.js';
import { exportsOf } from './load-module.js';
import { noteCall } from './progress.js';

export interface LoadedFormulas {
  readonly compiled: CompiledFormulas;
  readonly formulas: readonly Formula[];
}

export async function loadFormulas(path: string): Promise<LoadedFormulas> {
  const compiled = await compileFormulas(path);
  return { compiled, formulas: await formulasOf(compiled) };
}

/** Runs a compiled formulas file on this thread. */
export async function formulasOf(compiled: CompiledFormulas): Promise<readonly Formula[]> {
  return exportedFormulas(await exportsOf(compiled), basename(compiled.source));
}

/** @param given By default, the file of `--args` is read here. */
export async function derivationOf(
  formulas: readonly Formula[],
  flags: FormulaFlags,
  onWarning: (warning: Warning) => void,
  given?: FileArgs,
): Promise<Derivation> {
  const inFile = given ?? (await argsIn(await readArgsFile(flags.args)));
  return new Derivation(
    formulas,
    overlaid(inFile.exported, argsOf(formulas, flags, inFile)),
    { ...deriveOptionsOf(flags), onWarning },
    { advice: 'flags', awaits: 'declared', onProgress: noteCall },
  );
}
