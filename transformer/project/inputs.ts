import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const SOURCE_FILE = /\.(?:[cm]?[jt]s|[jt]sx)$/;

/** Every question that compiling may ask of the disk. An absent file is an answer too. */
const QUESTIONS = {
  text: (path: string) => readFileSync(path, 'utf8').replace(/^\uFEFF/, ''),
  kind(path: string) {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats && (stats.isDirectory() ? 'directory' : 'file');
  },
  real: (path: string) => realpathSync.native(path),
  // Source files and folders only, so that a job's output does not count as a change.
  list: (path: string) =>
    readdirSync(path, { withFileTypes: true })
      .filter((entry) => !entry.isFile() || SOURCE_FILE.test(entry.name))
      .map((entry) => entry.name)
      .sort()
      .join('/'),
};

type Question = keyof typeof QUESTIONS;
export type Observation = readonly [question: Question, path: string, answer: string | null];

export function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}

/**
 * The disk as one compilation saw it. Each question is asked once and the answer kept, so a result
 * holds for exactly as long as the same questions get the same answers.
 */
export class Inputs {
  readonly #answers = new Map<string, string | undefined>();
  readonly #digests = new Map<string, string | null>();

  #ask(question: Question, path: string): string | undefined {
    const key = `${question}:${path}`;
    if (this.#answers.has(key)) return this.#answers.get(key);
    let answer: string | undefined;
    try {
      answer = QUESTIONS[question](path);
    } catch {
      answer = undefined;
    }
    this.#answers.set(key, answer);
    return answer;
  }

  #observe(question: Question, path: string): string | null {
    const answer = this.#ask(question, path) ?? null;
    if (answer === null || question === 'kind' || question === 'real') return answer;
    const key = `${question}:${path}`;
    if (!this.#digests.has(key)) this.#digests.set(key, digest(answer));
    return this.#digests.get(key) ?? null;
  }

  readonly readFile = (path: string): string | undefined => this.#ask('text', path);
  readonly fileExists = (path: string): boolean => this.#ask('kind', path) === 'file';
  readonly directoryExists = (path: string): boolean => this.#ask('kind', path) === 'directory';
  readonly realpath = (path: string): string => this.#ask('real', path) ?? path;

  readonly entries = (path: string): { files: string[]; directories: string[] } => {
    const names = this.#ask('list', path)?.split('/').filter(Boolean) ?? [];
    return {
      files: names.filter((name) => this.fileExists(join(path, name))),
      directories: names.filter((name) => this.directoryExists(join(path, name))),
    };
  };

  /** The first of `names` in the folder of `file`, or in a folder above it. */
  nearest(file: string, ...names: string[]): string | undefined {
    for (let folder = dirname(file); ; folder = dirname(folder)) {
      const found = names.map((name) => join(folder, name)).find(this.fileExists);
      if (found || dirname(folder) === folder) return found;
    }
  }

  /** The nearest package.json, or nothing where there is none that parses. */
  manifest(file: string): { name?: string; type?: string } {
    const path = this.nearest(file, 'package.json');
    try {
      return (JSON.parse((path && this.readFile(path)) ?? '{}') as object | null) ?? {};
    } catch {
      return {};
    }
  }

  observations(): Observation[] {
    return [...this.#answers.keys()].map((key) => {
      const question = key.slice(0, key.indexOf(':')) as Question;
      const path = key.slice(question.length + 1);
      return [question, path, this.#observe(question, path)];
    });
  }

  confirms(observations: readonly Observation[]): boolean {
    return observations.every(([question, path, answer]) => this.#observe(question, path) === answer);
  }
}
