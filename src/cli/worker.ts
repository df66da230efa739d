import { move, transferableSymbol, valueSymbol, workerData } from 'piscina';
import type { CompiledFormulas } from '../../transformer/formulas-file.js';
import { taskHandler, type Setup, type Task } from '../job/tasks.js';
import { argsIn, type ArgsFile } from './args-file.js';
import type { FormulaFlags } from './flags.js';
import { derivationOf, formulasOf } from './load-formulas.js';

/** What a worker makes its own derivation from. */
export interface WorkerData {
  readonly compiled: CompiledFormulas;
  readonly argsFile: ArgsFile;
  readonly flags: FormulaFlags;
}

const { compiled, argsFile, flags, setup } = workerData as WorkerData & { setup: Setup };
let handler: ReturnType<typeof taskHandler> | undefined;

export default async function runTask(task: Task): Promise<unknown> {
  handler ??= taskHandler(setup, async (warn) =>
    derivationOf(await formulasOf(compiled), flags, warn, await argsIn(argsFile)),
  );
  const outcome = await (await handler)(task);
  return move({
    [transferableSymbol]: outcome.result ? [outcome.result.bytes.buffer] : [],
    [valueSymbol]: outcome,
  } as never);
}
