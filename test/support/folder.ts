import { spawnSync } from 'node:child_process';
import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const COMMAND = join(ROOT, 'dist/src/cli/main.js');

export type Files = Record<string, string | Uint8Array>;

export interface RunOptions {
  input?: string | Uint8Array;
  env?: Record<string, string | undefined>;
  /** Relative to the project. */
  cwd?: string;
}

/** A scratch folder in which to use the built package as a user would. */
export class Project {
  readonly dir: string;

  /** With `bare`, the folder holds only `files`: no package.json and no node_modules. */
  constructor(files: Files = {}, { bare = false, parent = tmpdir() } = {}) {
    this.dir = realpathSync(mkdtempSync(join(parent, 'autoudf-test-')));
    if (!bare) {
      this.write({ 'package.json': '{ "type": "module" }' });
      this.link('autoudf', ROOT);
      this.link('apache-arrow');
    }
    this.write(files);
  }

  path(name: string) {
    return join(this.dir, name);
  }

  /** Makes a package importable. By default it is the one that this repository has installed. */
  link(name: string, target = join(ROOT, 'node_modules', name)) {
    const path = this.path(`node_modules/${name}`);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(target, path, 'junction');
  }

  write(files: Files) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(this.path(name), content);
    }
  }

  read(name: string) {
    return readFileSync(this.path(name), 'utf8');
  }

  exec(command: string, args: string[], { input, env, cwd = '.' }: RunOptions = {}) {
    const { status, stdout, stderr, error } = spawnSync(command, args, {
      cwd: this.path(cwd),
      env: { ...process.env, NO_COLOR: '1', ...env },
      input,
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
      timeout: 600_000,
    });
    if (error && status === null) throw error;
    return { status, stdout, stderr };
  }

  /** Runs a step that has to succeed, and gives its standard output. */
  must(command: string, args: string[], options?: RunOptions) {
    const { status, stdout, stderr } = this.exec(command, args, options);
    if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${stdout}${stderr}`);
    return stdout;
  }

  node(args: string[], options?: RunOptions) {
    return this.exec(process.execPath, args, options);
  }

  /** `node --import autoudf/register file` */
  run(file: string, options?: RunOptions) {
    return this.node(['--import', 'autoudf/register', file], options);
  }

  /** The `autoudf` command. */
  autoudf(args: string[], options?: RunOptions) {
    return this.node([COMMAND, ...args], options);
  }

  remove() {
    rmSync(this.dir, { recursive: true, force: true });
  }
}
