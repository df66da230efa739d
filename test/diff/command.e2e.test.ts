import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { COMMAND, project } from '../support/project.js';

const file = (code) => `import { udf, type Series } from 'autoudf';\n${code}\n`;
const FILES = {
  'old.ts': file(
    'export const revenue = udf((price: number, quantity: number, fee = 0) => price * quantity - fee);',
  ),
  'new.ts': file(
    'export const revenue = udf((price: number, quantity: number, fee = 0) => price * quantity + fee);',
  ),
  'sales.csv': 'price;sold\n1,5;2\n10;3\n',
};
const FLAGS = ['--against', 'old.ts', '--decimal', ',', '--col', 'quantity=sold'];

const IDENTITY = ['user.name=test', 'user.email=test@example.invalid', 'commit.gpgsign=false'].flatMap(
  (each) => ['-c', each],
);

function repository(files) {
  const p = project({ '.gitignore': 'node_modules\n/scratch\n', ...files });
  const git = (...args) => p.must('git', [...IDENTITY, ...args]);
  git('init', '--quiet');
  mkdirSync(p.path('scratch'));
  const commit = () => (git('add', '--all'), git('commit', '--quiet', '--message', 'Test'));
  return Object.assign(p, { git, commit });
}

test('exits with 0 if the same and 3 if not, with formula and reading flags on both sides', () => {
  const p = project(FILES);
  const run = (...more) => p.autoudf(['diff', 'new.ts', 'sales.csv', ...FLAGS, ...more]);
  expect(run()).toEqual({
    status: 0,
    stderr: '',
    stdout: 'revenue: same, though it was edited\nThe same on 2 rows.\n',
  });
  const changed = run('--arg', 'fee=0.5', '--json', '--html', 'page.html');
  expect(changed.status).toBe(3);
  expect(JSON.parse(changed.stdout).formulas[0].total).toEqual({ before: 32, after: 34, difference: 2 });
  expect(p.read('page.html')).toContain('<h1>1 formula changed</h1>');
  expect(run('--arg', 'fee=0.5', '--tolerance', '1').status).toBe(0);
  expect(run('--tolerance', '-1').status).toBe(2);
  expect(run('--html', './sales.csv')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('overwrite'),
  });
  const closed = `node "$0" diff new.ts sales.csv ${FLAGS.join(' ')} --arg fee=1 | true; exit \${PIPESTATUS[0]}`;
  expect(p.exec('bash', ['-c', closed, COMMAND]).status).toBe(3);
});

test('async formulas are awaited, and a rejection is a row that fails', () => {
  const p = project({
    'old.ts': file('export const y = udf((x: number) => x);'),
    'new.ts': file(`export const y = udf(async (x: number) => {
      await new Promise((resolve) => setTimeout(resolve, 10 - x));
      if (x === 2) throw new Error('no rate');
      return x * x;
    });`),
    'x.csv': 'x\n1\n2\n3\n',
  });
  const { stdout } = p.autoudf(['diff', 'new.ts', 'x.csv', '--against', 'old.ts', '--json']);
  expect(JSON.parse(stdout).formulas[0].largest).toMatchObject([
    { row: 2, before: 3, after: 9 },
    { row: 1, error: { after: 'Error: no rate' } },
  ]);
});

test('a pipe of many batches is compared in one pass, and a Series UDF sees all of it', () => {
  const rows = 300_000;
  const centred = 'export const centred = udf.series((x: Series<number>) => x.sub(x.mean()));';
  const capped = `export const x = udf((n: number) => Math.min(n, ${rows - 2}));`;
  const p = project({
    'old.ts': file(`export const x = udf((n: number) => n);\n${centred}`),
    'new.ts': file(`${capped}\n${centred}`),
  });
  const input = `n,note\n${Array.from({ length: rows }, (_, n) => `${n},some padding\n`).join('')}`;
  const run = (...more) =>
    JSON.parse(
      p.autoudf(['diff', 'new.ts', '-', '--from', 'csv', '--against', 'old.ts', '--json', ...more], { input })
        .stdout,
    );
  const x = {
    changedRows: 1,
    total: { before: (rows * (rows - 1)) / 2 },
    largest: [{ row: rows - 1, difference: -1 }],
  };
  expect(run('--only', 'x')).toMatchObject({ rows, formulas: [x] });
  expect(run().formulas).toMatchObject([x, { changedRows: rows, itself: false }]);
});

test('each version reads text as the type that it declares', () => {
  const rows = 200_000;
  const input = `zip,note\n${'10501,some padding\n'.repeat(rows)}1.50,\n`;
  const p = project({
    'old.ts': file('export const label = udf((zip: number) => `${zip}`);'),
    'new.ts': file('export const label = udf((zip: string) => `${zip}`);'),
    'zips.csv': input,
  });
  const { stdout } = p.autoudf(['diff', 'new.ts', 'zips.csv', '--against', 'old.ts', '--json']);
  expect(JSON.parse(stdout).formulas).toMatchObject([
    { edited: true, changedRows: 1, largest: [{ row: rows, before: '1.5', after: '1.50' }] },
  ]);
  expect(p.autoudf(['diff', 'new.ts', '-', '--from', 'csv', '--against', 'old.ts'], { input })).toMatchObject(
    {
      status: 2,
      stderr: expect.stringContaining('read "zip" as number and the new ones as string'),
    },
  );
});

test('a revision brings its imports, workspace packages and data, and leaves the repository alone', () => {
  const version = (n) => ({
    'lib/rates.ts': `export const RATE = ${n};`,
    'packages/fees/index.js': `export const FEE = ${10 * n};`,
    'app/duty.txt': `${100 * n}`,
  });
  const p = repository({
    ...version(1),
    'packages/fees/package.json': '{ "name": "@shop/fees", "type": "module", "main": "index.js" }',
    'node_modules/installed/package.json': '{ "type": "module", "main": "index.js" }',
    'node_modules/installed/index.js': 'export const ZERO = 0;',
    'app/large.txt': '1000'.padEnd(2 ** 20),
    'app/one.csv': 'x\n0\n',
    'app/formulas.ts': file(`
      import { readFileSync } from 'node:fs';
      import { FEE } from '@shop/fees';
      import { ZERO } from 'installed';
      import { RATE } from '../lib/rates.js';
      const read = (name: string) => Number(readFileSync(new URL(name, import.meta.url), 'utf8'));
      export const sum = udf((x: number) => x + ZERO + RATE + FEE + read('duty.txt') + read('large.txt'));`),
  });
  mkdirSync(p.path('node_modules/@shop'));
  symlinkSync('../../packages/fees', p.path('node_modules/@shop/fees'));
  p.commit();
  p.write(version(3));
  p.git('add', 'lib');
  p.write(version(2));
  const state = () =>
    readdirSync(p.dir, { withFileTypes: true })
      .filter(({ name }) => name !== 'node_modules')
      .flatMap((entry) =>
        entry.isFile()
          ? entry.name
          : readdirSync(p.path(entry.name), { recursive: true }).map((name) => `${entry.name}/${name}`),
      )
      .map((name) => [name, statSync(p.path(name)).isFile() && readFileSync(p.path(name), 'latin1')]);
  const untouched = state();
  const run = () =>
    p.autoudf(['diff', 'formulas.ts', 'one.csv', '--against', 'HEAD'], {
      cwd: 'app',
      env: { TMPDIR: p.path('scratch') },
    });
  expect(run()).toMatchObject({
    status: 3,
    stderr: '',
    stdout: expect.stringContaining('something that it uses changed\n  total: 1111 -> 1222'),
  });
  expect(state()).toEqual(untouched);
  p.write({ 'app/large.txt': '2000'.padEnd(2 ** 20) });
  expect(run().stdout).toContain('total: 1111 -> 2222');
});

test('a submodule is taken at its own revision, and its index is left alone', () => {
  const p = repository({
    'formulas.ts': file(
      "import { RATE } from './rates/rate.js'; export const y = udf((x: number) => x * RATE);",
    ),
    'rates/rate.ts': 'export const RATE = 2;',
    'rates/note.txt': '',
    'one.csv': 'x\n1\n',
  });
  for (const step of ['init --quiet', 'add --all', 'commit --quiet --message Test'])
    p.git('-C', 'rates', ...step.split(' '));
  p.commit();
  p.write({ 'rates/rate.ts': 'export const RATE = 3;' });
  utimesSync(p.path('rates/note.txt'), 1, 1);
  const index = readFileSync(p.path('rates/.git/index'));
  expect(p.autoudf(['diff', 'formulas.ts', 'one.csv', '--against', 'HEAD']).stdout).toContain(
    'total: 2 -> 3',
  );
  expect(readFileSync(p.path('rates/.git/index'))).toEqual(index);
});

test('says what is wrong with a revision, and takes the path that a file had in it', () => {
  const p = repository({
    'first.ts': FILES['old.ts'],
    'broken.ts': "export * from './made.js';",
    'one.csv': 'price,quantity\n2,3\n',
  });
  p.commit();
  p.git('mv', 'first.ts', 'second.ts');
  const run = (against) => p.autoudf(['diff', 'second.ts', 'one.csv', '--against', against]);
  expect(run('HEAD')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('HEAD has no file second.ts'),
  });
  expect(run('HEAD:first.ts').status).toBe(0);
  expect(run('mian')).toMatchObject({ status: 2, stderr: expect.stringContaining('no revision "mian"') });
  expect(run('HEAD:broken.ts')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(
      /^autoudf: In the old formulas, at HEAD: broken.ts:1:\d+: Cannot find .*\n.* committed files/,
    ),
  });
  expect(project(FILES).autoudf(['diff', 'new.ts', 'sales.csv', '--against', 'HEAD'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('git finds no repository'),
  });
});

test("a revision's formulas read its own data file, by a relative path too", () => {
  const code =
    "import { readFileSync } from 'node:fs';\nconst rate = Number(readFileSync('rate.txt', 'utf8'));";
  const p = repository({
    'f.js': `${code}\nimport { udf } from 'autoudf';\nexport const a = udf((price) => price * rate);`,
    'rate.txt': '1',
    'd.csv': 'price\n10\n',
  });
  p.commit();
  p.write({ 'rate.txt': '2' });
  expect(p.autoudf(['diff', 'f.js', 'd.csv', '--against', 'HEAD'])).toMatchObject({
    status: 3,
    stdout: expect.stringContaining('10 -> 20'),
  });
});

describe('a file that a formula first reads while rows run', () => {
  const lazy = (path) =>
    file(`import { readFileSync } from 'node:fs';
      let rate: number;
      export const a = udf((price: number) => price * (rate ??= JSON.parse(readFileSync('${path}', 'utf8')).rate));`);

  test.each([
    ['the root', 'repo', 'rates.json', '.'],
    ['a folder that the revision lacks', 'repo/new', '../rates.json', '..'],
    ['above the repository', '.', 'repo/rates.json', 'repo'],
    ['beside the repository', 'other', '../repo/rates.json', '../repo'],
  ])("is the revision's, from %s", (_, cwd, rates, repo) => {
    const p = project({
      'repo/f.ts': lazy(rates),
      'repo/rates.json': '{ "rate": 1 }',
      'other/note.txt': '',
    });
    const git = (...args) => p.must('git', ['-C', 'repo', ...IDENTITY, ...args]);
    git('init', '--quiet');
    git('add', '--all');
    git('commit', '--quiet', '--message', 'Test');
    p.write({
      'repo/rates.json': '{ "rate": 2 }',
      [`${cwd}/in/1.csv`]: 'price\n10\n',
      [`${cwd}/in/2.csv`]: 'price\n20\n',
    });
    expect(p.autoudf(['diff', `${repo}/f.ts`, 'in', '--against', 'HEAD'], { cwd })).toMatchObject({
      status: 3,
      stdout: expect.stringContaining('total: 30 -> 60'),
    });
    expect(readdirSync(p.path('other'))).toContain('note.txt');
  });

  test('is still found outside the repository', () => {
    const p = project({
      'repo/f.ts': lazy('../rates.json'),
      'repo/d.csv': 'price\n10\n',
      'rates.json': '{ "rate": 1 }',
    });
    for (const args of [['init'], ['add', '--all'], ['commit', '--message', 'Test']])
      p.must('git', ['-C', 'repo', ...IDENTITY, ...args]);
    expect(p.autoudf(['diff', 'f.ts', 'd.csv', '--against', 'HEAD'], { cwd: 'repo' }).stdout).toBe(
      'a: same\nThe same on 1 row.\n',
    );
  });
});

test.each(['--skip-worktree', '--assume-unchanged'])("a large file marked %s is the revision's", (mark) => {
  const p = repository({
    'f.ts': file(`import { readFileSync } from 'node:fs';
      const rate = Number(readFileSync('rate.txt', 'utf8'));
      export const a = udf((price: number) => price * rate);`),
    'rate.txt': '1'.padEnd(2 ** 20),
    'd.csv': 'price\n10\n',
  });
  p.commit();
  p.git('update-index', mark, 'rate.txt');
  p.write({ 'rate.txt': '2'.padEnd(2 ** 20) });
  expect(p.autoudf(['diff', 'f.ts', 'd.csv', '--against', 'HEAD']).stdout).toContain('total: 10 -> 20');
});

describe('--against-args', () => {
  const MODEL = {
    'f.ts': file(`let kept: number;
      export const tax = udf((pay: number, law: { rate: number }) => pay * (kept ??= law.rate));
      export const net = udf((pay: number, tax: number, fee = 0) => Number((pay - tax - fee).toLocaleString('en')));`),
    'd.csv': 'wages\n100\n',
    'old.json': '{ "law": { "rate": 0.25, "<b>": 1 }, "fee": 1 }',
    'new.ts': 'export default { law: { rate: 0.5 }, fee: 1 };',
  };
  const DIFF = ['diff', 'f.ts', 'd.csv', '--col', 'pay=wages'];

  test('compares one file with itself, and the two share no state', () => {
    const p = project(MODEL);
    const { status, stdout } = p.autoudf([
      ...DIFF,
      '--args',
      'new.ts',
      '--against-args',
      'old.json',
      '--html',
      'p.html',
    ]);
    expect(status).toBe(3);
    expect(stdout).toContain('Arguments that changed:\n  law.rate: 0.25 -> 0.5\n  law["<b>"]: 1 -> absent\n');
    expect(stdout).toContain('a part of law that it uses changed\n  total: 25 -> 50 (+25)');
    expect(stdout).toContain('only tax, which feeds it, changed\n  total: 74 -> 49 (-25)');
    expect(p.read('p.html')).toContain(
      '<code>law.rate</code></th><td><code>0.25</code></td><td><code>0.5</code>',
    );
    expect(p.read('p.html')).toContain('law[&#34;&#60;b&#62;&#34;]');
  });

  test('wins over a flag for the old version, and one of the two flags is needed', () => {
    const p = project(MODEL);
    const { stdout } = p.autoudf([
      ...DIFF,
      '--args',
      'old.json',
      '--arg',
      'FEE=3',
      '--against-args',
      'old.json',
    ]);
    expect(stdout).toContain('Arguments that changed:\n  FEE: 1 -> 3\ntax: same\n');
    expect(stdout).toContain('total: 74 -> 72 (-2)');
    expect(p.autoudf(DIFF)).toMatchObject({ status: 2, stderr: expect.stringContaining('--against-args') });
  });
});
