import { usageError } from '../../errors/errors.js';
import { Comparison } from '../../frame/diff/comparison.js';
import { systemCode } from '../../io/file-errors.js';
import { writeOutput } from '../../io/output.js';
import { fileIdentity } from '../../io/same-file.js';
import { nameOfPaths } from '../../job/source.js';
import { readOptionsOf, type FormulaFlags, type ReadFlags } from '../flags.js';
import { derivationOf, loadFormulas } from '../load-formulas.js';
import { clearProgress } from '../progress.js';
import { reportWarning } from '../report.js';
import { compareInput } from './compare-input.js';
import { withOldFormulas } from './old-formulas.js';

export interface DiffFlags extends FormulaFlags, ReadFlags {
  readonly against: string;
  readonly tolerance?: number;
  readonly json?: boolean;
  readonly html?: string;
}

const DIFFERENT = 3;

function checkPagePath({ html, json }: DiffFlags, sources: readonly string[]): void {
  if (html === '-' && json) throw usageError('--json and --html - both write to standard output. Keep one.');
  const page = html && html !== '-' && fileIdentity(html, 1);
  if (page && sources.some((path) => fileIdentity(path, 0) === page))
    throw usageError(`--html would overwrite ${html}, which is being compared. Give the page another name.`);
}

export async function diff(formulasPath: string, paths: readonly string[], flags: DiffFlags): Promise<void> {
  checkPagePath(flags, [formulasPath, ...paths, flags.against]);
  const { formulas } = await loadFormulas(formulasPath);
  const after = await derivationOf(formulas, flags, reportWarning);
  const { report, oldName } = await withOldFormulas(formulasPath, flags.against, async (old) => {
    const comparison = new Comparison(
      await derivationOf(old.formulas, flags, reportWarning),
      after,
      flags.tolerance,
    );
    const outputs = ['-', flags.html ?? []].flat();
    await compareInput(comparison, { paths, outputs }, readOptionsOf(flags, reportWarning));
    return { report: comparison.finish(), oldName: old.name };
  });
  clearProgress();
  process.exitCode = report.same ? 0 : DIFFERENT;
  if (flags.html !== undefined) {
    const { diffPage } = await import('./diff-page.js');
    const input = nameOfPaths(paths);
    await write(flags.html, diffPage(report, { before: oldName, after: formulasPath, input }));
  }
  if (flags.html !== '-') await write('-', flags.json ? JSON.stringify(report, null, 2) : String(report));
}

/** A pipe that closes early, as with `| head`, must not turn a difference into a success. */
async function write(path: string, text: string): Promise<void> {
  await writeOutput(path, [Buffer.from(`${text}\n`)]).catch((error: Error) => {
    if (systemCode(error.cause) !== 'EPIPE') throw error;
  });
}
