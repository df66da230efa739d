import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type * as Compiler from '../compile.js';
import type { Emit } from '../emit/javascript.js';
import { recall, remember } from '../project/cache.js';
import { Inputs, SOURCE_FILE } from '../project/inputs.js';
import { isInstalled, isOwnCode } from '../project/own-package.js';
import { isPath, resolveLocal, TYPESCRIPT_FILE } from '../project/resolve-local.js';
import { mayHaveDecorator } from '../project/screen.js';
import { NO_CONFIG, readConfig, type Config } from '../project/tsconfig.js';
import { Workspace, type WorkspaceOptions } from '../project/workspace.js';
import { commonJsScope } from './module-format.js';

/** Modules load in bursts. One view of the disk serves a burst, and a later import gets a new one. */
const BURST_MS = 100;

function cachedConfig(path: string): Config {
  const inputs = new Inputs();
  return recall<Config>(['config', path]) ?? remember(['config', path], inputs, readConfig(path, inputs));
}

let current: Workspace | undefined;
let lastUsed = 0;

function withWorkspace<T>(use: (workspace: Workspace) => T): T {
  if (!current || performance.now() - lastUsed > BURST_MS)
    current = new Workspace({ readConfig: cachedConfig });
  try {
    return use(current);
  } finally {
    lastUsed = performance.now();
  }
}

/** Installed JavaScript is left to Node. */
export function isHandled(file: string): boolean {
  return SOURCE_FILE.test(file) && !isOwnCode(file) && (TYPESCRIPT_FILE.test(file) || !isInstalled(file));
}

export function resolveImport(specifier: string, importer: string): string | undefined {
  if (!isHandled(importer) || (!isPath(specifier) && specifier.includes(':'))) return undefined;
  return withWorkspace(({ configs }) => {
    const config = () => (isInstalled(importer) ? NO_CONFIG : configs.of(importer));
    return resolveLocal(specifier, importer, config, new Inputs());
  });
}

export function packageTypeOf(file: string): string | undefined {
  return withWorkspace(({ inputs }) => inputs.manifest(file).type);
}

/** It brings the compiler with it, which a run from the cache does without. */
export const emitter = { load: () => createRequire(import.meta.url)('../compile.js') as typeof Compiler };

export function mayHoldUdf(file: string, text: string): boolean {
  return withWorkspace(({ screen }) => screen.mayHoldUdf(file, text));
}

/** What a host with a module system of its own needs done to every file, plain JavaScript included. */
export interface Dialect extends Pick<Emit, 'transformers'> {
  readonly name: string;
  /** It must keep each line in its place. */
  finish(code: string): string;
}

/** When each file that our own loader has loaded was last changed. */
const loaded = new Map<string, number | undefined>();
const changeTime = (file: string) => statSync(file, { throwIfNoEntry: false })?.mtimeMs;
const unedited = new WeakMap<Workspace, boolean>();

/** `compileSource` for our own loader, which knows that imports run as the disk has them, until a loaded file is edited. */
export function compileToLoad(file: string, text: string, format: Emit['format']): string | undefined {
  const isAsLoaded = withWorkspace((burst) => {
    if (!unedited.has(burst))
      unedited.set(
        burst,
        [...loaded].every(([each, time]) => changeTime(each) === time),
      );
    return unedited.get(burst);
  });
  if (!loaded.has(file)) loaded.set(file, changeTime(file));
  return compileSource(file, text, format, { links: isAsLoaded ? 'direct' : undefined });
}

/** The code that a runtime should run for a file, or nothing where the file is fine as it is. */
export function compileSource(
  file: string,
  text: string,
  format: Emit['format'],
  { dialect, links }: { dialect?: Dialect } & Pick<WorkspaceOptions, 'links'> = {},
): string | undefined {
  return withWorkspace((shared) => {
    const mayHoldUdf = shared.screen.mayHoldUdf(file, text);
    const plain = !dialect && /\.[cm]?js$/.test(file);
    if (plain && !mayHoldUdf && !mayHaveDecorator(text)) return undefined;

    const key = ['source', file, text, format, mayHoldUdf, dialect?.name, links];
    const known = recall<{ code?: string }>(key);
    if (known) return known.code;

    const compiler = emitter.load();
    const workspace = new Workspace({ links });
    const sites = mayHoldUdf ? compiler.sitesOf(workspace, file, text) : [];
    let code: string | undefined;
    if (!plain || sites.length > 0 || compiler.hasDecorators(file, text)) {
      const config = isInstalled(file) ? NO_CONFIG : workspace.configs.of(file);
      const output = compiler.emitJavaScript({
        file,
        text,
        config,
        sites,
        format,
        transformers: dialect?.transformers,
      });
      const map = { ...(JSON.parse(output.map) as object), sources: [pathToFileURL(file).href] };
      const encoded = Buffer.from(JSON.stringify(map)).toString('base64');
      const meantAsCommonJs = /\.tsx?$/.test(file) && workspace.inputs.manifest(file).type !== 'module';
      const scope = format === 'module' && meantAsCommonJs ? commonJsScope(file, output.code) : '';
      code = `${dialect?.finish(output.code) ?? output.code}\n${scope}\n//# sourceMappingURL=data:application/json;base64,${encoded}`;
    }
    return remember(key, workspace.inputs, { code }).code;
  });
}
