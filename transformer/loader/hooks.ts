import { readFileSync } from 'node:fs';
import type { LoadFnOutput, LoadHookContext, ResolveHookContext } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isPath } from '../project/resolve-local.js';
import { compileToLoad, isHandled, packageTypeOf, resolveImport } from './compile-source.js';
import { formatOf } from './module-format.js';

// These hooks never await, so Node can run them on a loader thread or in place.

export const fileOf = (url: string | undefined) =>
  url?.startsWith('file:') ? fileURLToPath(url) : undefined;
/** `require` has hooks of its own, which every supported Node calls. */
const isRequire = (conditions: readonly string[] | undefined) => [...(conditions ?? [])].includes('require');

let entry: string | undefined;

export function resolve<Result>(
  specifier: string,
  context: ResolveHookContext,
  next: (specifier: string, context: ResolveHookContext) => Result,
): Result {
  if (!context.parentURL) entry ??= specifier;
  const importer = fileOf(context.parentURL);
  if (!importer || isRequire(context.conditions)) return next(specifier, context);
  const url =
    isPath(specifier) || specifier.startsWith('file:') ? new URL(specifier, context.parentURL) : undefined;
  const found = resolveImport(url ? fileURLToPath(url) : specifier, importer);
  return next(found ? pathToFileURL(found).href + (url ? url.search + url.hash : '') : specifier, context);
}

/** Node would look for a CommonJS file's export names in its uncompiled text, and find none. */
function facade(file: string, code: string): string {
  const assigned = code.matchAll(/\bexports(?:\.([\p{ID_Continue}$]+)\s*=|, "([^"]+)", \{)/gu);
  const listed = /\bmodule\.exports\s*=\s*\{([^}]*)/
    .exec(code)?.[1]
    .matchAll(/(?:^|,)\s*([\p{ID_Continue}$]+)/gu);
  const names = new Set(
    [...assigned, ...(listed ?? [])].map((match) => JSON.stringify(match[1] ?? match[2])),
  );
  names.delete('"default"');
  return [
    `import { createRequire } from 'node:module';`,
    `const all = createRequire(import.meta.url)(${JSON.stringify(file)});`,
    `export default ${/\.tsx?$/.test(file) ? 'all?.__esModule ? all.default : all' : 'all'};`,
    ...[...names].map((name, index) => `const _${index} = all[${name}]; export { _${index} as ${name} };`),
  ].join('\n');
}

export function load<Result>(
  url: string,
  context: LoadHookContext,
  next: (url: string, context: LoadHookContext) => Result,
): Result | LoadFnOutput {
  const file = fileOf(url);
  if (!file || isRequire(context.conditions)) return next(url, context);
  if (file.endsWith('.json') && !context.importAttributes?.type) {
    // TypeScript lets JSON be imported without the attribute that Node asks for.
    const json = JSON.stringify(readText(file));
    return { format: 'module', source: `export default JSON.parse(${json});`, shortCircuit: true };
  }
  if (!isHandled(file)) return next(url, context);
  const text = readText(file);
  const format = formatOf(file, text, packageTypeOf(file));
  const plain = /\.[cm]?js$/.test(file);
  if (plain && format === 'commonjs') return next(url, context);
  const code = compileToLoad(file, text, format);
  if (code === undefined) return next(url, context);
  if (format === 'module') return { format, source: code, shortCircuit: true };
  const source =
    url === entry
      ? `import Module from 'node:module'; Module._load(${JSON.stringify(file)}, null, true);`
      : facade(file, code);
  return { format: 'module', source, shortCircuit: true };
}

export function readText(file: string): string {
  return readFileSync(file, 'utf8').replace(/^\uFEFF/, '');
}
