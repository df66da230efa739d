import { usageError } from '../../errors/errors.js';
import { Comparison } from '../../frame/diff/comparison.js';
import { systemCode } from '../../io/file-errors.js';
import { writeOutput } from '../../io/output.js';
import { fileIdentity } from '../../io/same-file.js';
import { nameOfPaths } from '../../job/source.js';
import { looseName } from '../../udf/name-index.js';
import { argsIn, readArgsFile, type ArgsFile, type FileArgs } from '../args-file.js';
import { readOptionsOf, type FormulaFlags, type Pair, type ReadFlags } from '../flags.js';
import { derivationOf, loadFormulas } from '../load-formulas.js';
import { secondCopy } from '../load-module.js';
import { clearProgress } from '../progress.js';
import { reportWarning } from '../report.js';
import { compareInput } from './compare-input.js';
import { withOldFormulas } from './old-formulas.js';

export interface DiffFlags extends FormulaFlags, ReadFlags {
  readonly against?: string;
  readonly againstArgs?: string;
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

/** A flag is for both versions, but `--against-args` is what says how the old one differs, so that wins. */
function flagsUnder({ json, exported }: FileArgs, flags: DiffFlags): DiffFlags {
  const taken = new Set(Object.keys({ ...json, ...exported }).map(looseName));
  const isFree = ([name]: Pair) => !taken.has(looseName(name));
  return { ...flags, arg: flags.arg?.filter(isFree), col: flags.col?.filter(isFree) };
}

const oldArgsIn = ({ path, content }: ArgsFile) =>
  argsIn({ path, content: typeof content === 'string' ? content : secondCopy(content) });

export async function diff(formulasPath: string, paths: readonly string[], flags: DiffFlags): Promise<void> {
  const { against, args, againstArgs, tolerance } = flags;
  if (against === undefined && againstArgs === undefined)
    throw usageError(
      'Say what to compare with: --against OLD for formulas, --against-args FILE for arguments, or both.',
    );
  checkPagePath(flags, [formulasPath, paths, against ?? [], args ?? [], againstArgs ?? []].flat());
  const { formulas } = await loadFormulas(formulasPath);
  const argsFile = await readArgsFile(args);
  const after = await derivationOf(formulas, flags, reportWarning, await argsIn(argsFile));
  const comparesArgs = againstArgs !== undefined;
  const oldArgs = await oldArgsIn(comparesArgs ? await readArgsFile(againstArgs) : argsFile);
  const oldFlags = comparesArgs ? flagsUnder(oldArgs, flags) : flags;
  const { report, oldName } = await withOldFormulas(formulasPath, against ?? formulasPath, async (old) => {
    const before = await derivationOf(old.formulas, oldFlags, reportWarning, oldArgs);
    const comparison = new Comparison(before, after, {
      tolerance,
      comparesArgs,
      isOneFile: against === undefined,
    });
    const outputs = ['-', flags.html ?? []].flat();
    await compareInput(comparison, { paths, outputs }, readOptionsOf(flags, reportWarning), old.folder);
    return { report: comparison.finish(), oldName: old.name };
  });
  clearProgress();
  process.exitCode = report.same ? 0 : DIFFERENT;
  if (flags.html !== undefined) {
    const { diffPage } = await import('./diff-page.js');
    const input = nameOfPaths(paths);
    const using = (name: string, file?: string) => (file === undefined ? name : `${name} using ${file}`);
    const subjects = { before: using(oldName, againstArgs ?? args), after: using(formulasPath, args), input };
    await write(flags.html, diffPage(report, subjects));
  }
  if (flags.html !== '-') await write('-', flags.json ? JSON.stringify(report, null, 2) : String(report));
}

/** A pipe that closes early, as with `| head`, must not turn a difference into a success. */
async function write(path: string, text: string): Promise<void> {
  await writeOutput(path, [Buffer.from(`${text}\n`)]).catch((error: Error) => {
    if (systemCode(error.cause) !== 'EPIPE') throw error;
  });
}
