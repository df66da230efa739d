import { existsSync } from 'node:fs';
import { delimiter, dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, inject, test } from 'vitest';
import { project } from '../support/project.js';
import { LOADER_CASE } from '../transformer/loader-case.js';
import { app, documented, install, shell, TABLE } from './app.js';

const FORMULAS = {
  'formulas.ts': `import { udf } from 'autoudf';
    export const revenue = udf((price: number, quantity: number, shipping = 5) => price * quantity + shipping);`,
  'sales.csv': 'price,quantity\n10,2\n',
};
const RUN = 'npx autoudf run formulas.ts sales.csv';
const RAN = { status: 0, output: 'price,quantity,revenue\n10,2,25\n' };

test.each([
  ['npm pack', () => inject('tarball')],
  ['a git URL', () => `git+${pathToFileURL(inject('repository')).href}`],
])('installed in an empty folder from %s, the command and the loader work', (_, source) => {
  const p = project({ ...FORMULAS, 'package.json': '{}' }, { bare: true });
  p.must('npm', ['install', '--no-audit', '--no-fund', source()]);
  expect(existsSync(p.path('node_modules/autoudf/dist/src/stale.js'))).toBe(false);
  expect(shell(p, RUN)).toEqual(RAN);
  expect(app({ parent: p.dir }).run('src/main.ts').stdout).toBe(`${TABLE}\n`);
});

// Node 20 runs the loader on a thread of its own, and later versions run it in place.
test.runIf(process.platform === 'linux').each([20, 22, 24])('Node %i', (major) => {
  let node = process.execPath;
  if (!process.version.startsWith(`v${major}.`)) {
    const runtime = project({}, { bare: true });
    install(runtime, `node-linux-${process.arch}@${major}`);
    node = runtime.path(`node_modules/node-linux-${process.arch}/bin/node`);
  }
  const env = { PATH: dirname(node) + delimiter + process.env.PATH };
  const p = app();
  p.write({ ...FORMULAS, ...LOADER_CASE.files });
  expect(shell(p, 'node --version', env).output).toMatch(`v${major}.`);
  expect(shell(p, documented('Node').commands, env)).toEqual({ status: 0, output: `${TABLE}\n` });
  expect(shell(p, LOADER_CASE.commands, env)).toEqual({ status: 0, output: LOADER_CASE.output });
  expect(shell(p, RUN, env)).toEqual(RAN);
  p.write(documented('Vitest').files);
  expect(shell(p, documented('Vitest').commands, env).output).toContain(TABLE);
});
