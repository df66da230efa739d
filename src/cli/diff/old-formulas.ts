import { compileFormulas } from '../../../transformer/formulas-file.js';
import { existsSync, realpathSync, statSync } from 'node:fs';
import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { displayPath } from '../../../transformer/diagnostic.js';
import type { Formula } from '../../bind/formulas.js';
import { usageError } from '../../errors/errors.js';
import { addPostscript, addPreface } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import { systemCode, writeFailure } from '../../io/file-errors.js';
import { Leftover } from '../../io/leftover.js';
import { formulasOf } from '../load-formulas.js';
import { secondCopy } from '../load-module.js';
import { copyRevision, git } from './git-revision.js';
import { inFolder } from './in-folder.js';

export interface OldFormulas {
  /** For a reader: a path, or a path at a revision. */
  readonly name: string;
  readonly formulas: readonly Formula[];
  /** Their working folder, if not ours: a file that they read by a relative path must be the revision's too. */
  readonly folder?: string;
}

/** @param folder Where it compiles and loads. Messages give paths from there, and so not those of a scratch copy. */
async function load(path: string, revision?: string, folder?: string): Promise<readonly Formula[]> {
  try {
    return await inFolder(folder, async () => formulasOf(secondCopy(await compileFormulas(path))));
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    addPreface(error, `In the old formulas${revision ? `, at ${revision}` : ''}: `);
    if (revision)
      addPostscript(error, 'A revision has only its committed files, and the packages installed now.');
    throw error;
  }
}

/** The repository that holds `file`, the commit that `against` names, and the formulas file's path in that. */
async function findRevision(file: string, against: string) {
  const neither = (why: string) => usageError(`--against ${preview(against)} is not a file, and ${why}`);
  const top = await git(dirname(file), ['rev-parse', '--show-toplevel']).catch((error: Error) => {
    if (systemCode(error.cause) === 'ENOENT') throw neither('git is not installed.');
    throw neither(`git finds no repository for ${displayPath(file)}.\n${error.message}`);
  });
  const root = resolve(top.replace(/\n$/, ''));
  const commitOf = (revision: string) =>
    git(root, ['rev-parse', '--verify', '--quiet', '--end-of-options', `${revision}^{commit}`]).then(
      (text) => /^[0-9a-f]+$/.exec(text.trim())?.[0],
      () => undefined,
    );
  // A colon in braces, as in main@{10:30}, is part of the revision.
  const [, revision, named] = /^((?:\{[^}]*\}|[^:])*)(?::(.*))?$/s.exec(against)!;
  const commit = await commitOf(revision);
  if (!commit)
    throw neither(`git knows no revision ${preview(revision)}. In a shallow clone, fetch it first.`);
  // As in git, a path starts at the root unless it starts with a dot.
  const old = named ? resolve(/^\.\.?\//.test(named) ? process.cwd() : root, named) : file;
  return { root, revision, commit, path: relative(root, old) };
}

/** Loads what `--against` names. A revision's files last while `use` runs, since formulas may read them. */
export async function withOldFormulas<T>(
  formulasPath: string,
  against: string,
  use: (old: OldFormulas) => Promise<T>,
): Promise<T> {
  if (existsSync(against) && statSync(against).isFile())
    return use({ name: against, formulas: await load(against) });
  const { root, revision, commit, path } = await findRevision(realpathSync.native(formulasPath), against);
  const scratch = await mkdtemp(join(tmpdir(), 'autoudf-revision-')).catch((error) => {
    throw writeFailure(`a scratch folder in ${tmpdir()}`, error);
  });
  const leftover = await Leftover.watch(scratch);
  try {
    const { copy, folder } = await copyRevision(root, commit, realpathSync.native(scratch));
    if (!existsSync(join(copy, path))) {
      throw usageError(
        `${revision} has no file ${path}. If it had another path then, pass --against ${revision}:PATH.`,
      );
    }
    const at = commit.startsWith(revision) ? commit.slice(0, 7) : `${revision} (${commit.slice(0, 7)})`;
    return await use({
      name: `${path} at ${at}`,
      formulas: await load(join(copy, path), revision, folder),
      folder,
    });
  } finally {
    leftover.remove();
  }
}
