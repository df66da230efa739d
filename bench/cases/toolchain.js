import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const MODULES = 1000;

function node(args, env) {
  const options = { cwd: ROOT, encoding: 'utf8', env: { ...process.env, ...env } };
  const { status, stdout, stderr } = spawnSync(process.execPath, args, options);
  if (status !== 0) throw new Error(stderr);
  return stdout;
}

function writeJob(dir) {
  writeFileSync(join(dir, 'toolchain-types.ts'), 'export type Money = number;\n');
  writeFileSync(
    join(dir, 'toolchain-formulas.ts'),
    `import { udf } from 'autoudf';
import type { Money } from './toolchain-types.js';
export const revenue = udf((price: Money, quantity: number, shipping = 0) => price * quantity + shipping);
export const profit = udf((revenue: Money, cost: Money) => revenue - cost);\n`,
  );
  const rows = Array.from({ length: 100 }, (_, row) => `${row + 1},2,1\n`);
  writeFileSync(join(dir, 'toolchain-sales.csv'), `price,quantity,cost\n${rows.join('')}`);
}

/** The whole command, from start to exit. The other contestants compute nothing, so it checks itself. */
function command(dir, { cold, edit }) {
  const cache = join(dir, cold ? 'toolchain-cold' : 'toolchain-warm');
  const args = [
    'dist/src/cli/main.js',
    'run',
    join(dir, 'toolchain-formulas.ts'),
    join(dir, 'toolchain-sales.csv'),
  ];
  const run = () => {
    if (cold) rmSync(cache, { recursive: true, force: true });
    if (edit) appendFileSync(join(dir, 'toolchain-types.ts'), '// edited\n');
    const output = node(args, { AUTOUDF_CACHE_DIR: cache });
    if (!output.endsWith('100,2,1,200,199\n')) throw new Error(`Wrong output:\n${output}`);
  };
  if (!cold) run();
  return { run };
}

function writeModules(dir) {
  mkdirSync(join(dir, 'toolchain-app'), { recursive: true });
  for (let index = 0; index < MODULES; index++) {
    const children = [2 * index + 1, 2 * index + 2].filter((child) => child < MODULES);
    const steps = Array.from({ length: 30 }, (_, step) => step);
    const source = [
      ...children.map((child) => `import { total as total${child} } from './m${child}.js';`),
      ...steps.map(
        (step) => `function step${step}(values: number[]): number {\n  return values.length + ${step};\n}`,
      ),
      `export const total: number = [${[
        ...children.map((child) => `total${child}`),
        ...steps.map((step) => `step${step}([${index}])`),
      ]}].reduce((a, b) => a + b);`,
    ];
    writeFileSync(join(dir, `toolchain-app/m${index}.ts`), source.join('\n'));
  }
}

async function viteBuild(dir, plugins) {
  const { build } = await import('vite');
  const root = join(dir, 'toolchain-app');
  const lib = { entry: join(root, 'm0.ts'), formats: ['es'] };
  return {
    run: () =>
      build({
        root,
        configFile: false,
        logLevel: 'silent',
        plugins: plugins(),
        build: { lib, write: false },
      }),
    digest: ([{ output }]) => [output[0].code.length],
  };
}

export default [
  {
    name: 'command-start',
    title: 'autoudf run on 100 rows, from start to exit',
    prepare: writeJob,
    contestants: {
      autoudf: (dir) => command(dir, {}),
      'autoudf, after an edit': (dir) => command(dir, { edit: true }),
      'autoudf, empty cache': (dir) => command(dir, { cold: true }),
      'node -e 0': () => ({ run: () => node(['-e', '0']) }),
      'node, importing Arrow': () => ({ run: () => node(['-e', "import('apache-arrow')"]) }),
    },
    runs: 7,
    targets: [
      {
        of: 'autoudf',
        to: '4 × node -e 0, plus the import of Arrow',
        // The process that imports Arrow has paid for one of the four starts.
        limit: (figure) => 3 * figure('node -e 0') + figure('node, importing Arrow'),
        atMost: 1,
      },
    ],
  },
  {
    name: 'plugin-idle',
    title: `Vite build of ${MODULES} modules that hold no UDF`,
    prepare: writeModules,
    contestants: {
      async autoudf(dir) {
        const { default: autoudf } = await import('autoudf/vite');
        return viteBuild(dir, () => [autoudf()]);
      },
      'a plugin that does nothing': (dir) =>
        viteBuild(dir, () => [{ name: 'idle', enforce: 'pre', transform() {} }]),
      'no plugin': (dir) => viteBuild(dir, () => []),
    },
    runs: 3,
  },
];
