import { DataError, usageError } from '../errors/errors.js';
import { addPostscript, factsOf } from '../errors/from-facts.js';
import { namedFormat } from '../io/choose-format.js';
import { outputName } from '../io/output.js';
import { fileIdentity } from '../io/same-file.js';
import { Destination, type Delivery } from '../job/destination.js';
import { REJECTS_COLUMNS, type RejectsFile } from '../job/rejects-file.js';
import type { Output } from '../job/many/list-files.js';
import { writeOptionsOf, type FormulaFlags, type OutputFlags } from './flags.js';
import { reportWarning } from './report.js';

/** Where `--rejects` goes. It is refused if that would cost a file which the job reads or writes. */
export async function rejectsDestination(
  path: string,
  inputs: readonly string[],
  flags: OutputFlags,
  output: Delivery,
): Promise<Destination> {
  const identity = fileIdentity(path, 1);
  const clash =
    (identity === fileIdentity(flags.output ?? '-', 1) && 'the output goes there too') ||
    (inputs.some((input) => fileIdentity(input, 0) === identity) && 'the job reads it');
  if (clash) throw usageError(`--rejects cannot be ${outputName(path)}: ${clash}. Name another file.`);

  const own = output instanceof Destination ? output.formatName : undefined;
  const named = namedFormat(path, undefined);
  if (!named && path !== '-' && !path.startsWith('/dev/'))
    throw usageError(`The name ${path} does not tell its format. End it in .csv or .jsonl, for instance.`);
  const { escapeFormulas, ...options } = writeOptionsOf(flags);
  const shared = (named ?? 'csv') === own && options;
  return Destination.of(path, { ...shared, escapeFormulas, format: named }, reportWarning);
}

export function rejectsSummary({ count, rows, destination }: RejectsFile): string {
  return `set aside ${count} of ${rows} ${rows === 1 ? 'row' : 'rows'} in ${outputName(destination.path)}`;
}

/** The files that `run` writes. @param adds The formulas' columns. */
export function outputsOf(
  { output = '-', rejects }: OutputFlags & { rejects?: string },
  adds: string[],
): Output[] {
  return [
    { path: output, adds },
    ...(rejects === undefined ? [] : [{ path: rejects, adds: REJECTS_COLUMNS }]),
  ];
}

/** Throws the error again, naming `--rejects` if the fault is one row's and the flags allow it. */
export function offerRejects(error: unknown, flags: FormulaFlags & { rejects?: string }): never {
  const isFree = [flags.rejects, flags.onError, flags.errorColumn].every((flag) => flag === undefined);
  if (isFree && error instanceof DataError && error.line) {
    if (factsOf(error, 'INVALID_CELL').isOneCell || error.code === 'RAGGED_ROW')
      addPostscript(error, 'To set such rows aside and go on, add --rejects FILE.');
  }
  throw error;
}
