import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { inSourceOrder, type Exports } from './bundle/in-source-order.js';
import { CompileError } from './diagnostic.js';
import { isIntact, recall, remember, storeModule } from './project/cache.js';
import { Inputs, SOURCE_FILE } from './project/inputs.js';
import { RUNNING_COPY } from './project/running-copy.js';
import { enableSourceMaps } from './source-maps.js';

export { CompileError };

/** Plain data, so that it can be sent to a worker thread. */
export interface CompiledFormulas extends Exports {
  /** The formulas file's real path. */
  readonly source: string;
  /** The compiled module: a `file:` URL in the cache, or a `data:` URL where the cache cannot be written. */
  readonly module: string;
  /** Whether loading it is proved to give the same formulas each time. Only asked of a bundle that stands alone. */
  readonly deterministic: boolean;
}

async function compile(path: string, entry?: string, argsModule?: string): Promise<CompiledFormulas> {
  const inputs = new Inputs();
  if (!inputs.fileExists(resolve(path))) {
    const problem = inputs.directoryExists(resolve(path)) ? 'is a folder' : 'does not exist';
    throw new CompileError(`The formulas file ${path} ${problem}.`);
  }
  const source = inputs.realpath(resolve(path));
  if (!SOURCE_FILE.test(source)) {
    throw new CompileError(
      `${path} is not a formulas file: expected TypeScript or JavaScript, such as formulas.ts.`,
    );
  }

  const key = ['formulas', source, entry, argsModule, RUNNING_COPY];
  const known = recall<CompiledFormulas>(key);
  if (known && isIntact(fileURLToPath(known.module))) return known;

  const { bundle } = await import('./bundle/bundle-formulas.js');
  const used = new Inputs();
  const { code, ...facts } = await bundle(source, used, entry, argsModule);
  const stored = storeModule(code);
  if (stored) return remember(key, used, { source, module: pathToFileURL(stored).href, ...facts });
  return {
    source,
    module: `data:text/javascript;base64,${Buffer.from(code).toString('base64')}`,
    ...facts,
  };
}

/**
 * Compiles a formulas file and the files it imports into one module. Its `autoudf` is the running
 * copy. While nothing it was made from has changed, this loads neither the compiler nor the bundler.
 */
export function compileFormulas(path: string): Promise<CompiledFormulas> {
  return compile(path);
}

/** Runs a compiled formulas file, and gives its exports in source order. */
export async function importFormulas(compiled: CompiledFormulas): Promise<Record<string, unknown>> {
  enableSourceMaps();
  return inSourceOrder(
    (await import(/* @vite-ignore */ compiled.module)) as Record<string, unknown>,
    compiled,
  );
}

/**
 * The code of one ES module that needs only Node: the formulas, all they import, and `entry`.
 * It awaits the entry's `prepare()`, if it has one, before the formulas file runs, and then its
 * `main(formulas, args)`.
 * @param argsModule The real path of a module whose default export is `args`.
 */
export async function bundleFormulas(
  path: string,
  entry: string,
  argsModule?: string,
): Promise<{ code: string; deterministic: boolean }> {
  const { module, deterministic } = await compile(path, resolve(entry), argsModule);
  const code = module.startsWith('file:')
    ? readFileSync(new URL(module), 'utf8')
    : Buffer.from(module.slice(module.indexOf(',') + 1), 'base64').toString();
  return { code, deterministic };
}
