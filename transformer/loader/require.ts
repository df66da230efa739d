import Module from 'node:module';
import { compileToLoad, isHandled, packageTypeOf, resolveImport } from './compile-source.js';
import { readText } from './hooks.js';
import { formatOf } from './module-format.js';

interface Loading {
  readonly filename?: string | null;
  _compile(code: string, file: string, format?: string): void;
}

/** Node 20 has no public hook for `require`. These two have stood for it since its first releases. */
interface RequireInternals {
  _extensions: Record<string, (module: Loading, file: string) => void>;
  _resolveFilename(specifier: string, parent: Loading | undefined, ...rest: unknown[]): string;
}

export function hookRequire(): void {
  const internals = Module as unknown as RequireInternals;
  const { _extensions: extensions, _resolveFilename: resolveFilename } = internals;

  internals._resolveFilename = function (specifier, parent, ...rest) {
    const searchesElsewhere = (rest[1] as { paths?: unknown } | undefined)?.paths !== undefined;
    const found =
      parent?.filename && !searchesElsewhere ? resolveImport(specifier, parent.filename) : undefined;
    return resolveFilename.call(this, found ?? specifier, parent, ...rest);
  };

  // Node sends every extension that it does not know to `.js`. The first to strip types knew the others.
  for (const extension of ['.js', '.ts', '.mts', '.cts'].filter((each) => each in extensions)) {
    const loadAsItIs = extensions[extension];
    extensions[extension] = (module, file) => {
      if (!isHandled(file)) return loadAsItIs(module, file);
      const text = readText(file);
      // Node can require an ES module, but Node 20 then loads its imports past the hooks.
      const format = /\bimport\.meta\b/.test(text) ? formatOf(file, text, packageTypeOf(file)) : 'commonjs';
      const code = compileToLoad(file, text, format);
      if (code === undefined) loadAsItIs(module, file);
      else module._compile(code, file, format);
    };
  }
}
