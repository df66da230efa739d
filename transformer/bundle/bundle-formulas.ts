import { isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { type Plugin, rolldown, type RolldownError } from 'rolldown';
import { CompileError, displayPath } from '../diagnostic.js';
import { SOURCE_FILE, type Inputs } from '../project/inputs.js';
import { isPath } from '../project/resolve-local.js';
import { Workspace } from '../project/workspace.js';
import { isDeterministic } from './deterministic.js';
import { exportsOf } from './export-order.js';
import { inSourceOrder, type Exports } from './in-source-order.js';
import { compileModule } from './module.js';
import { REQUIRED, resolveImport } from './resolver.js';

const MAIN = '\0main';
const PREPARE = '\0prepare';
/** Stands for the export order, which is known only once every module is loaded. */
const ORDER = '__autoudf_export_order__';

/** `file:line:column` of the first `needle` in a source file. */
function placeOf(file: string, needle: RegExp, inputs: Inputs): string {
  const text = inputs.readFile(file) ?? '';
  const before = text.slice(0, Math.max(0, text.search(needle))).split('\n');
  return `${displayPath(file)}:${before.length}:${before[before.length - 1].length + 1}`;
}

const escaped = (text: string) =>
  text.replace(/[^\w]/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);

function explain(problem: RolldownError, inputs: Inputs): string {
  if (problem.name === 'CompileError') return problem.message;
  const [first] = stripVTControlCharacters(problem.message).split('\n');
  const message = first.replace(/^\[\w+\] (?:Error: )?/, '');
  const file = problem.id ?? problem.loc?.file;
  if (!file) return message;
  const missing = problem.code === 'MISSING_EXPORT' && /^"([^"]+)"/.exec(message)?.[1];
  if (missing) {
    // The bundler's line is one of the compiled code.
    const place = placeOf(file, new RegExp(`\\b${escaped(missing)}\\b`), inputs);
    return `${place}: ${message} If it is a type, write "type ${missing}".`;
  }
  return `${displayPath(file)}${problem.loc ? `:${problem.loc.line}:${problem.loc.column + 1}` : ''}: ${message}`;
}

/** Bundles a formulas file, reading everything through `inputs`. With an `entry`, it stands alone. */
export async function bundle(
  source: string,
  inputs: Inputs,
  entry?: string,
  argsModule?: string,
): Promise<Exports & { code: string; deterministic: boolean }> {
  const workspace = new Workspace({ inputs, runningCopy: true, links: 'all' });
  const compiled = new Map<string, string>();
  const resolved = new Map<string, string>();
  const graph = {
    code: (file: string) => compiled.get(file),
    resolved: (specifier: string, importer: string) => resolved.get(`${importer}\0${specifier}`),
  };
  const generated = new Map([
    [PREPARE, `import * as entry from ${JSON.stringify(entry)}; await ({ ...entry }).prepare?.();`],
    [
      MAIN,
      `import ${JSON.stringify(PREPARE)};
      import * as formulas from ${JSON.stringify(source)};
      ${argsModule ? `import args from ${JSON.stringify(argsModule)};` : 'const args = {};'}
      import { main } from ${JSON.stringify(entry)};
      await main((${inSourceOrder.toString()})(formulas, ${ORDER}), args);`,
    ],
  ]);

  function load(id: string) {
    if (id.startsWith(REQUIRED))
      return `module.exports = require(${JSON.stringify(id.slice(REQUIRED.length, -4))});`;
    if (id.startsWith('\0')) return generated.get(id);
    if (id.endsWith('.node')) {
      throw new CompileError(
        `${displayPath(id)} is native code, which cannot be bundled to run on another machine.`,
      );
    }
    const text = inputs.readFile(id);
    if (text === undefined) throw new CompileError(`Cannot read ${displayPath(id)}.`);
    if (id.endsWith('.json')) return { code: text, moduleType: 'json' };
    if (!SOURCE_FILE.test(id)) {
      throw new CompileError(`Cannot import ${displayPath(id)}: it is not TypeScript, JavaScript or JSON.`);
    }
    inputs.manifest(id);
    const output = compileModule(workspace, id, text);
    compiled.set(id, output.code);
    return { ...output, moduleType: 'js' };
  }

  const plugin: Plugin = {
    name: 'autoudf',
    async resolveId(specifier, importer, { kind }) {
      if (isBuiltin(specifier) || importer?.startsWith(REQUIRED)) return { id: specifier, external: true };
      if (!importer || importer.startsWith('\0')) return specifier;
      const found = await resolveImport(this, workspace, { specifier, importer, kind }, !!entry);
      if (found) resolved.set(`${importer}\0${specifier}`, found.id);
      // A missing optional package is the importing code's to catch.
      if (found || (kind !== 'import-statement' && !isPath(specifier)))
        return found ?? { id: specifier, external: true };
      const place = placeOf(importer, new RegExp(`['"]${escaped(specifier)}['"]`), inputs);
      const fix = isPath(specifier) ? 'Check the path.' : 'Install it in this folder or one above.';
      throw new CompileError(`${place}: Cannot find "${specifier}". ${fix}`);
    },
    load,
  };

  const folder = dirname(source);
  const build = await rolldown({
    input: entry ? MAIN : source,
    cwd: folder,
    platform: 'node',
    tsconfig: false,
    treeshake: entry !== undefined,
    // A function's source must stay its own when only a constant of another file changes.
    optimization: { inlineConst: false },
    makeAbsoluteExternalsRelative: false,
    logLevel: 'silent',
    plugins: [plugin],
  });
  try {
    const { output } = await build.generate({
      dir: folder,
      format: 'esm',
      codeSplitting: false,
      keepNames: true,
      minify: false,
      sourcemap: 'inline',
      sourcemapExcludeSources: entry !== undefined,
      sourcemapPathTransform: (path) => pathToFileURL(resolve(folder, path)).href,
    });
    const exports = exportsOf(source, graph);
    // Both replacements fall in generated lines, so the source map still holds.
    const code = output[0].code
      .replace(
        /(createRequire[\w$]*)\(import\.meta\.url\)/,
        (_, name) => `${name}(${JSON.stringify(source)})`,
      )
      .replace(`, ${ORDER})`, () => `, ${JSON.stringify(exports)})`);
    const deterministic =
      entry !== undefined && [source, argsModule ?? []].flat().every((file) => isDeterministic(file, graph));
    return { code, ...exports, deterministic };
  } catch (error) {
    const { errors } = error as { errors?: RolldownError[] };
    // Anything else that our own hooks threw is our bug, and keeps its stack.
    if (!errors || errors.some(({ plugin, name }) => plugin && name !== 'CompileError')) throw error;
    throw new CompileError([...new Set(errors.map((problem) => explain(problem, inputs)))].join('\n'));
  } finally {
    await build.close();
  }
}
