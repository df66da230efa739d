import { dirname, join, resolve, sep } from 'node:path';
import type TS from 'typescript';
import { loadCompiler } from '../compiler.js';
import { CompileError, displayPath } from '../diagnostic.js';
import type { Inputs } from './inputs.js';

/** Plain data, so that the loader can cache it and start without the compiler. */
export interface Config {
  readonly path?: string;
  readonly options: TS.CompilerOptions;
  /** The tsconfig and those it extends. */
  readonly sources: readonly string[];
  /** What `files` and `include` cover, without listing any folder. */
  readonly covers: readonly string[];
  readonly references: readonly string[];
}

export const NO_CONFIG: Config = { options: {}, sources: [], covers: [], references: [] };
/** A file that `extends` names is missing or unreadable. Unknown options may be a newer compiler's. */
const BROKEN_EXTENDS = new Set([5083, 6053, 18000]);

/** The compiler's glob matcher. It is not in the typings, and is the only one that takes our view of the disk. */
type MatchFiles = (
  root: string,
  extensions: readonly string[],
  excludes: readonly string[] | undefined,
  includes: readonly string[],
  caseSensitive: boolean,
  currentDirectory: string,
  depth: number | undefined,
  entries: Inputs['entries'],
  realpath: Inputs['realpath'],
) => string[];

function parse(path: string, inputs: Inputs, readDirectory: TS.ParseConfigHost['readDirectory']) {
  const ts = loadCompiler();
  const source = ts.readJsonConfigFile(path, inputs.readFile);
  const host = { ...inputs, readDirectory, useCaseSensitiveFileNames: ts.sys.useCaseSensitiveFileNames };
  const parsed = ts.parseJsonSourceFileConfigFileContent(source, host, dirname(path), undefined, path);
  const problem =
    ts.parseConfigFileTextToJson(path, source.text ?? '').error ??
    parsed.errors.find((error) => BROKEN_EXTENDS.has(error.code));
  if (problem) {
    throw new CompileError(
      `${displayPath(path)}: ${ts.flattenDiagnosticMessageText(problem.messageText, ' ')}`,
    );
  }
  return { ...parsed, extended: source.extendedSourceFiles ?? [] };
}

export function readConfig(path: string, inputs: Inputs): Config {
  const parsed = parse(path, inputs, () => []);
  return {
    path,
    options: { ...parsed.options },
    sources: [path, ...parsed.extended],
    covers: [...parsed.fileNames, ...Object.keys(parsed.wildcardDirectories ?? {})].map((p) => resolve(p)),
    references: (parsed.projectReferences ?? [])
      .map((reference) =>
        reference.path.endsWith('.json') ? reference.path : join(reference.path, 'tsconfig.json'),
      )
      .filter(inputs.fileExists),
  };
}

/** Every source file of a project. This walks its folders, so it is kept for when a type is missing. */
export function filesOf(config: Config, inputs: Inputs): string[] {
  if (!config.path) return [];
  const ts = loadCompiler();
  const { matchFiles } = ts as unknown as { matchFiles: MatchFiles };
  const caseSensitive = ts.sys.useCaseSensitiveFileNames;
  return parse(config.path, inputs, (root, extensions, excludes, includes, depth) =>
    matchFiles(
      root,
      extensions,
      excludes,
      includes,
      caseSensitive,
      root,
      depth,
      inputs.entries,
      inputs.realpath,
    ),
  ).fileNames;
}

/** Finds the tsconfig that governs a file: the nearest, or the project it refers to that covers the file. */
export class Configs {
  readonly #known = new Map<string, Config>();
  readonly #nearest = new Map<string, string | undefined>();
  readonly #inputs: Inputs;
  readonly #read: typeof readConfig;

  constructor(inputs: Inputs, read = readConfig) {
    this.#inputs = inputs;
    this.#read = read;
  }

  at(path: string): Config {
    const config = this.#known.get(path) ?? this.#read(path, this.#inputs);
    this.#known.set(path, config);
    return config;
  }

  of(file: string): Config {
    const folder = dirname(file);
    if (!this.#nearest.has(folder)) {
      this.#nearest.set(folder, this.#inputs.nearest(file, 'tsconfig.json', 'jsconfig.json'));
    }
    const path = this.#nearest.get(folder);
    if (!path) return NO_CONFIG;
    const nearest = this.at(path);
    const covers = (config: Config) =>
      config.covers.some((covered) => (resolve(file) + sep).startsWith(covered + sep));
    if (nearest.references.length === 0 || covers(nearest)) return nearest;
    return nearest.references.map((reference) => this.at(reference)).find(covers) ?? nearest;
  }
}
