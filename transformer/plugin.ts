import { isAbsolute } from 'node:path';
import { createUnplugin, type UnpluginBuildContext, type UnpluginOptions } from 'unplugin';
import type { Output } from './emit/into-text.js';
import type { PluginOptions } from './plugin-options.js';
import { SOURCE_FILE } from './project/inputs.js';
import { isInstalled, isOwnCode } from './project/own-package.js';
import { TYPESCRIPT_FILE } from './project/resolve-local.js';
import { mayHaveDecorator } from './project/screen.js';
import { NO_CONFIG } from './project/tsconfig.js';
import { Workspace } from './project/workspace.js';

/** Hosts apply this themselves, which spares a call into the plugin for most modules. */
const SOURCES = { include: /\.(?:[cm]?[jt]s|[jt]sx)(?:\?|$)/, exclude: /[\\/]node_modules[\\/]/ };
/** Vite queries that ask for something other than the module's code. */
const NOT_CODE = /[?&](?:raw|url|worker|sharedworker)(?:&|$)/;

function fileOf(id: string): string | undefined {
  const file = id.replace(/\?.*$/, '');
  const ours = isAbsolute(file) && SOURCE_FILE.test(file) && !NOT_CODE.test(id);
  return ours && !isInstalled(file) && !isOwnCode(file) ? file : undefined;
}

/** Runs after the host has stripped types and dealt with experimental decorators, so any left are standard. */
const lowerDecorators: UnpluginOptions = {
  name: 'autoudf:decorators',
  transform: {
    filter: { id: SOURCES, code: '@' },
    async handler(text, id) {
      const file = fileOf(id);
      if (!file || !mayHaveDecorator(text)) return undefined;
      const { emitJavaScript, hasDecorators } = await import('./compile.js');
      if (!hasDecorators(file, text)) return undefined;
      const config = { ...NO_CONFIG, options: { verbatimModuleSyntax: true } };
      return emitJavaScript({ file, text, config, sites: [], format: 'preserve', keepJsx: true });
    },
  },
};

export const plugin = createUnplugin<PluginOptions | undefined, true>((options, { framework }) => {
  let workspace = new Workspace();
  const forget = () => void (workspace = new Workspace());
  /** For each file, the modules whose records depend on it. */
  const dependents = new Map<string, Set<string>>();

  const wanted = (id: string) => {
    const file = fileOf(id);
    return file && file.search(options?.exclude ?? /(?!)/) < 0 ? file : undefined;
  };

  async function record(
    file: string,
    text: string,
    watch: (file: string) => void,
  ): Promise<Output | undefined> {
    const { emitJavaScript, sitesOf, writeIntoText } = await import('./compile.js');
    const sites = sitesOf(workspace, file, text, (dependency) => {
      dependents.set(dependency, (dependents.get(dependency) ?? new Set<string>()).add(file));
      watch(dependency);
    });
    if (sites.length === 0) return undefined;
    // Only our own compiler is sure to keep a private name in its class. The loaders after webpack's want TypeScript.
    const readsField = sites.some(({ references }) => references?.some(({ isField }) => isField));
    if (framework === 'rollup' || (readsField && framework !== 'webpack')) {
      const config = workspace.configs.of(file);
      return emitJavaScript({ file, text, config, sites, format: 'preserve', keepJsx: true });
    }
    return writeIntoText(file, text, sites, framework === 'webpack' && TYPESCRIPT_FILE.test(file));
  }

  const records: UnpluginOptions = { name: 'autoudf', enforce: 'pre', buildStart: forget };

  if (framework === 'rollup') {
    // Rollup's TypeScript plugin compiles from the disk as it loads, so a transform would find no types.
    records.rollup = {
      load: {
        order: 'pre',
        handler(this: UnpluginBuildContext, id: string) {
          const file = wanted(id);
          const text = file && workspace.inputs.readFile(file);
          if (!file || !text || !workspace.screen.mayHoldUdf(file, text)) return undefined;
          return record(file, text, (other) => this.addWatchFile(other));
        },
      },
    };
  } else {
    records.transform = {
      filter: { id: SOURCES },
      handler(text, id) {
        const file = wanted(id);
        if (!file || !workspace.screen.mayHoldUdf(file, text)) return undefined;
        return record(file, text, (other) => this.addWatchFile(other));
      },
    };
  }

  records.vite = {
    watchChange: forget,
    configureServer(server) {
      // Vite reuses an importer's compiled code when only its import has changed.
      server.watcher.on('all', (_event: string, changed: string) => {
        forget();
        for (const file of dependents.get(changed.replaceAll('\\', '/')) ?? [])
          server.moduleGraph.onFileChange(file);
      });
    },
  };

  if (framework !== 'esbuild') {
    return [records, { ...lowerDecorators, enforce: framework === 'webpack' ? 'post' : undefined }];
  }
  records.esbuild = {
    onLoadFilter: SOURCE_FILE,
    config(build) {
      build.supported = { decorators: false, ...build.supported };
    },
  };
  return [records];
});
