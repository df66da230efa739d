// The last step of the build. The library stays as the compiler wrote it, and shares its dependencies with the program
// that imports it. Two bundles stand beside it, to which no export leads.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { build } from 'rolldown';

const DIST = resolve(import.meta.dirname, '../dist');
const LIBRARY = ['index', 'job/index', 'sql/index'];

const posix = (path) => path.split(sep).join('/');

function noticesOf(packages) {
  return [...packages].sort().flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => /^(licen[cs]e|notice|copyrightnotice)/i.test(name))
      .map(
        (name) =>
          `${folder.split('/node_modules/').at(-1)}: ${name}\n\n${readFileSync(join(folder, name), 'utf8')}`,
      ),
  );
}

/** @param takenIn The packages that go into the bundle. The others load from where they are installed. */
async function bundle(name, entries, takenIn, output) {
  const dir = join(DIST, name);
  const packages = new Set();
  const plugin = {
    name: 'autoudf',
    resolveId(specifier, importer) {
      const isPackage = importer?.startsWith(DIST) && !specifier.startsWith('.');
      return isPackage && !takenIn.test(specifier) ? { id: specifier, external: true } : null;
    },
    transform(code, file) {
      if (!file.startsWith(DIST)) {
        const folder = /^.*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(posix(file));
        return void (folder && packages.add(folder[0]));
      }
      if (posix(file).endsWith('/running-copy.js')) return `export const RUNNING_COPY = 'dist/${name}';`;
      // A module finds other files from its place in dist, and not from that of its chunk.
      const place = JSON.stringify(posix(relative(dir, file)));
      return code.replaceAll('import.meta.url', `new URL(${place}, import.meta.url).href`);
    },
  };
  await build({
    input: Object.fromEntries(
      entries.map((entry) => [entry.replace('/', '-'), join(DIST, 'src', `${entry}.js`)]),
    ),
    platform: 'node',
    tsconfig: false,
    plugins: [plugin],
    output: { dir, keepNames: true, comments: false, ...output },
  });
  writeFileSync(join(dir, 'LICENSES.txt'), noticesOf(packages).join('\n\n'));
}

// Node takes most of a second to load the command's several hundred modules, and again on each thread.
// A formulas file gets this copy of the library when it imports autoudf.
const ALWAYS_LOADED = /^(apache-arrow|acorn|big\.js|commander|fastest-levenshtein|reflect-metadata)(\/|$)/;
await bundle('command', ['cli/main', 'cli/worker', ...LIBRARY], ALWAYS_LOADED, { format: 'esm' });
writeFileSync(join(DIST, 'src/cli/main.js'), "#!/usr/bin/env node\nimport '../../command/cli-main.js';\n");
writeFileSync(join(DIST, 'src/cli/worker.js'), "export { default } from '../../command/cli-worker.js';\n");

// Jest runs CommonJS in a module system of its own, which cannot require an ES module. `autoudf/jest` sends it here.
await bundle('commonjs', LIBRARY, /^(hysnappy|saxen|watr\/compile)$/, {
  format: 'cjs',
  entryFileNames: '[name].cjs',
  chunkFileNames: '[name]-[hash].cjs',
  strict: true,
  dynamicImportInCjs: false,
});
