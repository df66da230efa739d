import { existsSync } from 'node:fs';
import { ESLint } from 'eslint';
import tseslint from 'typescript-eslint';
import { afterAll, expect, test } from 'vitest';
import { checkProject } from '../../transformer/check/check-project.js';
import { checkReport } from '../../transformer/check/check-report.js';
import autoudf from '../../transformer/eslint.js';
import { Project } from '../support/folder.js';

const formulas = (name: string) => `import { udf } from 'autoudf';
export const tax = udf((${name}: number, taxRate = 0.2) => ${name} * taxRate);
`;
const APP = `import { read, scan } from 'autoudf/io';
import { tax } from './formulas.js';
await scan('any.csv').derive({ tax }).write('ran.csv');
scan<{ price: number }>('any.csv').derive({ tax }, { taxRat: 0.1 });
export const add = async () => (await read<{ cost: number }>('any.csv')).derive({ tax });
tax.with({ taxRate: '10%' });
scan<{ cost: number }>('any.csv').derive({ f: udf((price: number) => price, { newer: 1 } as object) });
import { udf } from 'autoudf';
`;
const project = new Project({
  'tsconfig.json': '{ "files": [], "references": [{ "path": "app" }] }',
  'app/tsconfig.json': '{ "compilerOptions": { "module": "nodenext", "lib": ["es2023"], "types": [] } }',
  'app/formulas.ts': formulas('price'),
  'app/main.ts': APP,
  'any.csv': 'price\n1\n',
  'empty/tsconfig.json': '{}',
});
afterAll(() => project.remove());

test("reports in tsc's format, through project references, and runs nothing", () => {
  const calls = checkProject(project.dir);
  const { text, failed } = checkReport(calls, { verbose: true });
  const lines = text.replaceAll(`${project.dir}/`, '').trimEnd().split('\n');
  expect(lines.filter((line) => !line.startsWith('  '))).toEqual([
    'app/main.ts(3,23): skipped: its row type is not known',
    expect.stringMatching(
      /^app\/main.ts\(4,36\): warning TS990002: NEAR_MISS: tax \(formulas.ts:2\): taxRate/,
    ),
    'app/main.ts(5,74): error TS990001: UNBOUND_PARAMETER: Cannot bind tax (formulas.ts:2)',
    'app/main.ts(6,5): error TS990001: TYPE_MISMATCH: Cannot bind tax (formulas.ts:2)',
    'app/main.ts(7,35): skipped: its formulas are not known',
    'Checked 3 calls, skipped 2: 2 errors, 1 warning.',
  ]);
  expect(failed).toBe(true);
  expect(existsSync(project.path('ran.csv'))).toBe(false);

  const doubtful = calls.filter(({ error }) => !error);
  expect(checkReport(doubtful).failed).toBe(false);
  expect(checkReport(doubtful, { strictAll: true })).toEqual({
    failed: true,
    text: expect.stringContaining('(4,36): error TS990001: NEAR_MISS'),
  });
});

test('with no skips, a skipped call is an error unless it is marked', () => {
  const [skipped] = checkProject(project.dir);
  expect(checkReport([skipped]).failed).toBe(false);
  expect(checkReport([skipped], { skips: false })).toEqual({
    failed: true,
    text: expect.stringContaining('(3,23): error TS990001: skipped: its row type'),
  });
  expect(checkReport([{ ...skipped, ignored: true }], { skips: false }).failed).toBe(false);
});

test.each([
  ['nope.json', 'There is no file'],
  ['app/main.ts', 'takes a tsconfig.json or its folder'],
  ['empty', 'covers no source file'],
])('refuses %s', (path, message) => {
  expect(() => checkProject(project.path(path))).toThrow(message);
});

const linter = (parserOptions: object) =>
  new ESLint({
    cwd: project.dir,
    overrideConfigFile: true,
    overrideConfig: [
      { files: ['**/*.ts'], languageOptions: { parser: tseslint.parser, parserOptions } },
      autoudf.configs.recommended,
    ],
  });
const found = ([{ messages }]: ESLint.LintResult[]) =>
  messages.map(({ line, column, ruleId, severity, message }) =>
    [line, column, ruleId, severity, message.split(':')[0]].join(' '),
  );
const EXPECTED = [
  '4 36 autoudf/doubt 1 NEAR_MISS',
  '5 74 autoudf/bind 2 UNBOUND_PARAMETER',
  '6 5 autoudf/bind 2 TYPE_MISMATCH',
];

test('the rules work with type information', async () => {
  const eslint = linter({ project: 'app/tsconfig.json', tsconfigRootDir: project.dir });
  expect(found(await eslint.lintFiles('app/main.ts'))).toEqual(EXPECTED);
});

test('the rules work without it, on unsaved text, and see a change in another file', async () => {
  const lint = async (text: string) => found(await linter({}).lintText(text, { filePath: 'app/main.ts' }));
  expect(await lint(APP.replace("'10%'", '0.1'))).toEqual(EXPECTED.slice(0, 2));
  project.write({ 'app/formulas.ts': formulas('cost') });
  expect(await lint(APP)).toEqual(['4 36 autoudf/bind 2 UNBOUND_PARAMETER', EXPECTED[2]]);
});
