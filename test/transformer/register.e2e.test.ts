import { describe, expect, test } from 'vitest';
import { project } from '../support/project.js';
import { LOADER_CASE } from './loader-case.js';

test('every kind of file gets its records, by import and by require', () => {
  const { stdout, stderr } = project(LOADER_CASE.files).exec('bash', ['-c', LOADER_CASE.commands]);
  expect(stdout + stderr).toBe(LOADER_CASE.output);
});

test('a stack trace points into the source, past a record and a lowered decorator', () => {
  const p = project({
    'app.ts': `import { udf } from 'autoudf';
interface Erased { a: 1 }
class Pricing {
  @udf static net(price: number): number { return fail(price); }
}
const first = udf((a: number) => a), fail = udf((price: number): number => { throw new Error('no'); });
Pricing.net(1);`,
  });
  const places = [...p.run('app.ts').stderr.matchAll(/at .*app\.ts:(\d+:\d+)/g)].map(([, place]) => place);
  expect(places).toEqual(['6:84', '4:51', '7:9']);
});

test('in a CommonJS package, files that use its variables still share one copy of a module', () => {
  const p = project({
    'package.json': '{ "type": "commonjs" }',
    'app.ts': `import { seen } from './state'; import folder from './other';
      console.log(await Promise.resolve(seen), folder);`,
    'other.ts': `import { seen } from './state';
      seen.push(require('node:path').basename(__filename));
      export default __dirname;`,
    'state.ts': 'export const seen: string[] = [];',
  });
  expect(p.run('app.ts')).toMatchObject({ stdout: `[ 'other.ts' ] ${p.dir}\n`, stderr: '' });
});

test('a syntax error names its file and line', () => {
  const { status, stderr } = project({ 'app.ts': 'const a: number = 1;\nconst b = (;' }).run('app.ts');
  expect(stderr).toContain('app.ts:2:12: Expression expected.');
  expect(status).toBe(1);
});

describe("an imported helper that uses its file's other names", () => {
  const files = {
    'helpers.ts': `const FLOOR = 0;
      const SHARES: Record<string, number> = { a: 0.5 };
      const positive = (x: number) => Math.max(FLOOR, x);
      export const shareOf = (x: number, kind: string) => positive(x) * SHARES[kind];`,
    'formulas.ts': `import { explain, udf, apply } from 'autoudf';
      import { shareOf } from './helpers.js';
      const share = udf((x: number) => shareOf(x, 'a'));
      const table = { x: Array(600).fill(-8) };
      console.log(explain({ share }, table).formulas[0].path, apply(share, table).toArray()[0]);`,
  };

  test('is on the kernel, and follows an edit of that file alone', () => {
    const p = project(files);
    expect(p.run('formulas.ts').stdout).toBe('simd 0\n');
    p.write({ 'helpers.ts': files['helpers.ts'].replace('FLOOR = 0', 'FLOOR = 6') });
    expect(p.run('formulas.ts').stdout).toBe('simd 3\n');
  });

  test('is called once the file differs from what was loaded', () => {
    const p = project({
      ...files,
      'app.ts': `import { readFileSync, writeFileSync } from 'node:fs';
        import { setTimeout } from 'node:timers/promises';
        import './helpers.js';
        writeFileSync('helpers.ts', readFileSync('helpers.ts', 'utf8').replace('FLOOR = 0', 'FLOOR = 6'));
        await setTimeout(300);
        await import('./formulas.js');`,
    });
    expect(p.run('app.ts').stdout).toBe('loop 0\n');
  });
});
