import { execFile } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  statSync,
  symlinkSync,
  type Dirent,
} from 'node:fs';
import { dirname, join, parse, relative, sep } from 'node:path';
import { SOURCE_FILE } from '../../../transformer/project/inputs.js';
import { isInstalled } from '../../../transformer/project/own-package.js';
import { autoUdfError, type Message } from '../../errors/from-facts.js';

/** Nothing of the user's runs or is written to, and the whole tree counts. */
const SETTINGS = [
  'core.hooksPath=/dev/null',
  'core.fsmonitor=',
  'core.splitIndex=false',
  'core.sparseCheckout=false',
  // An edit that keeps a file's size and its time of modification is still an edit.
  'core.trustctime=true',
  'core.checkStat=default',
];

/** A data file of this size is worth a link in place of a copy. */
const LARGE_BYTES = 1 << 20;

const [SYMBOLIC_LINK, SUBMODULE] = ['120000', '160000'];

const gitFailed: Message<'GIT_FAILED'> = ({ command, said }) => `git ${command} failed: ${said}`;

/** Runs git in a folder, and gives its output. @param index A file to use in place of the repository's index. */
export function git(folder: string, args: readonly string[], index?: string, input = ''): Promise<string> {
  // A hook sets these for its own folder.
  const env = { ...process.env, GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: index };
  const all = [...SETTINGS.flatMap((setting) => ['-c', setting]), ...args];
  return new Promise((resolve, reject) => {
    const child = execFile('git', all, { cwd: folder, env, maxBuffer: Infinity }, (cause, output, errors) => {
      if (!cause) return resolve(output);
      const facts = { command: args[0], said: errors.trim() || cause.message, cause };
      reject(autoUdfError('GIT_FAILED', facts, gitFailed));
    });
    child.stdin?.on('error', () => {}).end(input);
  });
}

/**
 * Writes a commit's files under `scratch`, and gives their root and the counterpart of the working folder. The copy
 * keeps the repository's whole path, so that each `node_modules` in it or above it has a place.
 */
export async function copyRevision(
  root: string,
  commit: string,
  scratch: string,
): Promise<{ copy: string; folder: string }> {
  const mirror = (path: string) => join(scratch, 'tree', relative(parse(path).root, path));
  const folders = new Set<string>();
  for (const file of await checkOut(root, commit, mirror, join(scratch, 'index'))) {
    for (let folder = dirname(file); !folders.has(folder); folder = dirname(folder)) folders.add(folder);
  }
  // A package of a workspace is a link back into the repository, and must lead to the revision too.
  const targetOf = (real: string) =>
    isUnder(real, root) && !isInstalled(real.slice(root.length)) ? mirror(real) : real;
  for (const folder of folders) {
    for (const path of packagesIn(join(folder, 'node_modules'))) {
      if (existsSync(path)) link(targetOf(realpathSync.native(path)), mirror(path), 'junction');
    }
  }
  const here = realpathSync.native('.');
  mkdirSync(mirror(here), { recursive: true });
  // A relative path must lead to the revision inside the repository, and where it always did beside it.
  const above = foldersUpFrom(dirname(root));
  const top = above.find((folder) => isUnder(here, folder)) ?? root;
  for (const folder of new Set([...foldersUpFrom(here), ...above])) {
    if (isUnder(folder, root) || !isUnder(folder, top)) continue;
    for (const entry of entriesOf(folder)) {
      const path = join(folder, entry.name);
      link(path, mirror(path), entry.isDirectory() ? 'junction' : 'file');
    }
  }
  return { copy: mirror(root), folder: mirror(here) };
}

const isUnder = (path: string, folder: string) => join(path, sep).startsWith(join(folder, sep));

const foldersUpFrom = (folder: string): string[] =>
  folder === dirname(folder) ? [folder] : [folder, ...foldersUpFrom(dirname(folder))];

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** Gives the path that each file has in the work tree. */
async function checkOut(root: string, commit: string, mirror: (path: string) => string, index: string) {
  const listed = async (...args: string[]) => (await git(root, args)).split('\0').filter(Boolean);
  // To look into a submodule, git would refresh its index.
  const edited = new Set(
    await listed('diff-index', '-z', '--ignore-submodules', '--name-only', commit, '--'),
  );
  // Git never looks at a file that is marked skip-worktree or assume-unchanged, and tags any other H.
  const watched = new Set(await listed('ls-files', '-vz'));
  const copied: string[] = [];
  let files: string[] = [];
  for (const entry of await listed('ls-tree', '-rz', commit)) {
    const [, mode, object, path] = /^(\d+) \w+ (\w+)\t(.*)$/s.exec(entry)!;
    const file = join(root, path);
    files.push(file);
    if (mode === SUBMODULE) {
      if (existsSync(join(file, '.git'))) files = files.concat(await checkOut(file, object, mirror, index));
    } else if (
      mode !== SYMBOLIC_LINK &&
      watched.has(`H ${path}`) &&
      !edited.has(path) &&
      isLargeData(file) &&
      link(file, mirror(file), 'file')
    ) {
      continue;
    } else {
      copied.push(path);
    }
  }
  await git(root, ['read-tree', commit], index);
  await git(root, ['checkout-index', '-z', '--stdin', `--prefix=${mirror(root)}/`], index, copied.join('\0'));
  return files;
}

/** Code is never linked: its imports would be found beside the real file. */
function isLargeData(file: string): boolean {
  return !SOURCE_FILE.test(file) && existsSync(file) && statSync(file).size >= LARGE_BYTES;
}

function packagesIn(folder: string): string[] {
  if (!existsSync(folder) || !statSync(folder).isDirectory()) return [];
  return readdirSync(folder).flatMap((name) =>
    name.startsWith('@') ? packagesIn(join(folder, name)) : join(folder, name),
  );
}

/** It fails where the revision has that path itself, or where Windows allows no links to files. */
function link(target: string, path: string, type: 'file' | 'junction'): boolean {
  try {
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(target, path, type);
    return true;
  } catch {
    return false;
  }
}
