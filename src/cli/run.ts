// Most jobs need it, and it loads faster along with this module than on first use.
import '../io/csv/csv-format.js';
import type { Warning } from '../errors/errors.js';
import { Destination, type Delivery } from '../job/destination.js';
import { RejectsFile } from '../job/rejects-file.js';
import { Source } from '../job/source.js';
import { deliveryFor, writeSteps } from '../job/steps.js';
import { threadCount } from '../job/thread-count.js';
import { runOnThreads } from '../job/threads.js';
import { argsIn, readArgsFile } from './args-file.js';
import { deliveryOf } from './deliver.js';
import { readOptionsOf, type FormulaFlags, type OutputFlags, type ReadFlags } from './flags.js';
import { derivationOf, loadFormulas } from './load-formulas.js';
import { withProgress } from './progress.js';
import { offerRejects, outputsOf, rejectsDestination, rejectsSummary } from './rejects-flag.js';
import { reportWarning, say } from './report.js';
import type { WorkerData } from './worker.js';

export interface RunFlags extends FormulaFlags, ReadFlags, OutputFlags {
  readonly threads?: number;
  readonly rejects?: string;
}

export async function run(formulasPath: string, paths: readonly string[], flags: RunFlags): Promise<void> {
  const loadMs = performance.now();
  const delivery = await deliveryOf(flags);
  const aside =
    flags.rejects === undefined
      ? undefined
      : await rejectsDestination(
          flags.rejects,
          [formulasPath, flags.args ?? [], paths].flat(),
          flags,
          delivery,
        );
  const { compiled, formulas } = await loadFormulas(formulasPath);
  // Each thread finds the same things to warn of.
  const said = new Set<string>();
  const warn = (warning: Warning) => {
    if (!said.has(warning.message)) reportWarning(warning);
    said.add(warning.message);
  };
  const argsFile = await readArgsFile(flags.args);
  const derivation = await derivationOf(formulas, flags, warn, await argsIn(argsFile));
  const outputs = outputsOf(flags, derivation.outputNames());
  await Source.with({ paths, outputs }, readOptionsOf(flags, reportWarning), async (source) => {
    const count = threadCount(flags.threads, derivation, warn);
    const rejects = aside && new RejectsFile(aside, source.many !== undefined);
    const step = { verb: 'derive', derivation, rejects } as const;
    const deliver = async (target: Delivery) => {
      if (count === 1) return writeSteps(source, [step], target);
      const module = new URL('./worker.js', import.meta.url);
      const data: WorkerData = { compiled, argsFile, flags };
      const workers = { count, asked: flags.threads !== undefined, loadMs, module, data };
      return runOnThreads({
        source,
        delivery: await deliveryFor(source, [step], target),
        step,
        warn,
        workers,
      });
    };
    const job = () => rejects?.alongside(delivery, deliver) ?? deliver(delivery);
    // Rows that scroll past on the terminal are their own sign of progress.
    const scrolls = delivery instanceof Destination && delivery.path === '-' && process.stdout.isTTY;
    await (scrolls ? job() : withProgress(source.input, job));
    if (rejects) say(rejectsSummary(rejects));
  }).catch((error: unknown) => offerRejects(error, flags));
}
