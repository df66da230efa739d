import { Destination } from '../io/destination.js';
import { runSteps } from '../io/pipeline.js';
import { Source } from '../io/source.js';
import { deliveryOf } from './deliver.js';
import { readOptionsOf, type FormulaFlags, type OutputFlags, type ReadFlags } from './flags.js';
import { derivationOf, loadFormulas } from './formulas.js';
import { withProgress } from './progress.js';
import { reportWarning } from './report.js';

export interface RunFlags extends FormulaFlags, ReadFlags, OutputFlags {
  readonly threads?: number;
}

export async function run(formulasPath: string, inputPath: string, flags: RunFlags): Promise<void> {
  const delivery = await deliveryOf(flags);
  const { formulas } = await loadFormulas(formulasPath);
  const derivation = derivationOf(formulas, flags, reportWarning);
  await Source.with(inputPath, readOptionsOf(flags, reportWarning), (source) => {
    const job = () => delivery.write(runSteps(source, [{ verb: 'derive', derivation }], delivery.needs));
    // Rows that scroll past on the terminal are their own sign of progress.
    const scrolls = delivery instanceof Destination && delivery.path === '-' && process.stdout.isTTY;
    return scrolls ? job() : withProgress(source.input, job);
  });
}
