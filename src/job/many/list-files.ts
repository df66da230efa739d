import { readdirSync, statSync, type BigIntStats } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';
import { usageError, type Warning } from '../../errors/errors.js';
import { dataError, warningOf, type Message } from '../../errors/from-facts.js';
import { listNames } from '../../errors/preview.js';
import { namedFormat } from '../../io/choose-format.js';
import { readFailure } from '../../io/file-errors.js';
import { fileIdentity } from '../../io/same-file.js';

export interface ListedFile {
  readonly path: string;
  readonly size: number;
  /** Present if the job writes it. */
  readonly output?: Output;
}

/** A file that the job writes. */
export interface Output {
  readonly path: string;
  /** The columns that the job gives it, by which one from an earlier run is known. */
  readonly adds: readonly string[];
}

/** Their logs say which files are current. The others hold rows that were deleted or replaced. */
const TABLE_LOGS = new Map([
  ['_delta_log', 'Delta Lake'],
  ['.hoodie', 'Hudi'],
]);

/** What Spark, Hadoop, Excel and file managers leave beside data. */
const isMarker = (name: string) => /^(\.(?!\.?$)|_(?!.*=)|~\$)|_\$folder\$$|\._COPYING_$/.test(name);

/** So that `month=2` comes before `month=10`, in any locale. */
function inNaturalOrder(names: readonly string[]): string[] {
  const keyOf = (name: string) =>
    `${name.replace(/\d+/g, (digits) => digits.padStart(20, '0')).replaceAll(sep, '\0')}\0${name}`;
  return names
    .map((name) => [keyOf(name), name])
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, name]) => name);
}

function reading<T>(path: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw readFailure(path, error);
  }
}

const statOf = (path: string) => reading(path, () => statSync(path, { bigint: true }));

/** A file's own name comes first, so that `sales [2026].csv` needs no escape. */
function kindOf(path: string): 'file' | 'folder' | 'pattern' {
  try {
    return path !== '-' && statSync(path).isDirectory() ? 'folder' : 'file';
  } catch {
    return /[*?]|\[.+\]|\{.*,.*\}/.test(path) ? 'pattern' : 'file';
  }
}

export const isOneFile = (paths: readonly string[]) => paths.length === 1 && kindOf(paths[0]) === 'file';
export const isOneFolder = (paths: readonly string[]) => paths.length === 1 && kindOf(paths[0]) === 'folder';

const matchesNothing: Message<'FILE_NOT_FOUND'> = ({ file }) =>
  `Cannot read ${file}: no file has or matches that name. Check the path and the pattern.`;

async function matchesOf(pattern: string): Promise<string[]> {
  const parts = pattern.replaceAll(sep, '/').split('/');
  const fixed = parts.findIndex((_, i) => kindOf(parts.slice(0, i + 1).join('/')) === 'pattern');
  const cwd = parts.slice(0, fixed).map((part) => `${part}/`);
  const { glob } = await import('tinyglobby');
  // A shell gives these no meaning.
  const rest = parts
    .slice(fixed)
    .join('/')
    .replace(/[()|]|^!/g, '\\$&');
  const found = await glob(rest, { cwd: cwd.join('') || '.', onlyFiles: false, expandDirectories: false });
  if (found.length === 0)
    throw dataError(
      'FILE_NOT_FOUND',
      { file: pattern, cause: await stat(pattern).catch((error: unknown) => error) },
      matchesNothing,
    );
  const isUnderMarker = (path: string) => dirname(path).split('/').some(isMarker);
  const paths = found
    .filter((path) => !isUnderMarker(path))
    .map((path) => join(...cwd, path.replace(/\/$/, '')));
  return inNaturalOrder(paths);
}

export const filesSkipped: Message<'FILES_SKIPPED'> = ({ why, files }) =>
  `No file is read ${why}: ${listNames(files)}`;

const noDataFile: Message<
  'READ_FAILED',
  { paths: readonly string[]; isFolder: boolean; hasOutput: boolean }
> = ({ paths, isFolder, hasOutput }) =>
  `Cannot read ${listNames(paths)}: ${isFolder ? 'it is a folder with no file of data' : 'none is a file of data'}` +
  (hasOutput ? ' but the output. Write to another place.' : '. Check the path.');

/**
 * The files of folders, patterns and paths, each once.
 *
 * @param outputs What the job writes, which it must not read. Those that are found come back as `overwritten`.
 */
export async function listFiles(
  paths: readonly string[],
  outputs: readonly Output[],
  warn: (warning: Warning) => void,
): Promise<{ files: ListedFile[]; overwritten: Output[] }> {
  const written = new Map(outputs.map((output) => [fileIdentity(output.path, 1), output]));
  const seen = new Set<string>();
  const skipped = new Map<string, string[]>();
  const skip = (path: string, why: string): [] => {
    if (!skipped.get(why)?.push(path)) skipped.set(why, [path]);
    return [];
  };

  function isSkippedMarker(path: string, named: boolean): boolean {
    const name = basename(path);
    const table = TABLE_LOGS.get(name);
    if (table) {
      const problem = `${path} belongs to a ${table} table, whose files may hold rows that were deleted. Export the table as plain Parquet.`;
      throw dataError('UNSUPPORTED_FORMAT', { file: path, problem });
    }
    return isMarker(name) && !(named && !name.startsWith('~$') && namedFormat(name, undefined));
  }

  function filesAt(path: string, stats: BigIntStats, typed: boolean): ListedFile[] {
    const identity = stats.ino ? `${stats.dev}:${stats.ino}` : fileIdentity(path, 0);
    if (seen.has(identity)) return [];
    seen.add(identity);
    if (stats.isDirectory()) {
      return inNaturalOrder(reading(path, () => readdirSync(path)))
        .map((name) => join(path, name))
        .flatMap((inner) => (isSkippedMarker(inner, false) ? [] : filesAt(inner, statOf(inner), false)));
    }
    const output = written.get(identity);
    // The shell has emptied it already.
    if (output?.path === '-') return [];
    if (output !== undefined && typed) {
      throw usageError(
        `${path} is one of several inputs, and would be overwritten. Write to another place, or remove it first if an earlier run left it.`,
      );
    }
    if (!stats.isFile()) {
      if (!typed) return skip(path, 'that is no regular file');
      throw usageError(`${path} is a pipe or a device, which can be read only as the one input.`);
    }
    return stats.size > 0 ? [{ path, size: Number(stats.size), output }] : skip(path, 'that is empty');
  }

  function dataIn(files: ListedFile[]): ListedFile[] {
    const isData = ({ path }: ListedFile) => namedFormat(path, undefined) !== undefined;
    if (!files.some((file) => !file.output && isData(file))) return files;
    return files.flatMap((file) => (isData(file) ? file : skip(file.path, 'whose name tells no format')));
  }

  const lists: ListedFile[][] = [];
  for (const given of paths) {
    if (given === '-') throw usageError('Standard input can be read only as the one input.');
    const kind = kindOf(given);
    for (const path of kind === 'pattern' ? await matchesOf(given) : [given]) {
      if ((kind === 'pattern' || paths.length > 1) && isSkippedMarker(path, true)) continue;
      const stats = statOf(path);
      const files = filesAt(path, stats, kind === 'file');
      lists.push(stats.isDirectory() ? dataIn(files) : files);
    }
  }
  for (const [why, names] of skipped) warn(warningOf('FILES_SKIPPED', { why, files: names }, filesSkipped));
  const files = lists.flat().filter(({ output }) => !output);
  const overwritten = lists.flat().flatMap(({ output }) => output ?? []);
  if (files.length > 0) return { files, overwritten };
  const facts = { file: paths[0], paths, isFolder: isOneFolder(paths), hasOutput: overwritten.length > 0 };
  throw dataError('READ_FAILED', facts, noDataFile);
}
