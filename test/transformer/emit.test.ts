import { SourceMap } from 'node:module';
import ts from 'typescript';
import { afterAll, describe, expect, test } from 'vitest';
import { emitJavaScript, sitesOf, writeIntoText } from '../../transformer/compile.js';
import transformer from '../../transformer/index.js';
import { Workspace } from '../../transformer/project/workspace.js';
import { Project, project } from '../support/project.js';

const SOURCE = `import { udf } from 'autoudf';
enum Sign { Minus = -1 }
export const a = udf((sign: Sign | null, note = '"\\u2028</script>',) => 1, /* no options */), MARK = 1;
export const b = udf((x: number) => udf((inner: string) => inner)('') + x, { name: 'other' },);
export class C {
  @udf one(p: number) { return p; }
  @udf() two(q: number) { return q; }
  @(udf.series) static three(r: number) { return r; }
  @udf({ nulls: 'pass' }) four(s: number) { return s; }
}`;

const p = new Project({ 'f.ts': SOURCE });
afterAll(() => p.remove());
const file = p.path('f.ts');
const sites = (text: string, path = file) => sitesOf(new Workspace(), path, text);

/** Runs compiled code against a `udf` that only notes what it is called with. */
function calls(text: string) {
  const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 };
  const { outputText } = ts.transpileModule(text, { compilerOptions });
  const seen: unknown[][] = [];
  const udf = (...args: unknown[]) => (seen.push(args), () => undefined);
  new Function('require', 'exports', outputText)(() => ({ udf: Object.assign(udf, { series: udf }) }), {});
  return seen.map(([first, second, record]: any) => [
    typeof first === 'function' ? second : first,
    record.name,
    record.params.map((param: any) => param.default ?? param.type),
  ]);
}

const NUMBER = [{ kind: 'number' }];
const EXPECTED = [
  [undefined, 'a', [{ kind: 'number', values: [-1], null: true }, `'"\\u2028</script>'`]],
  [{ name: 'other' }, 'b', NUMBER],
  [undefined, 'one', NUMBER],
  [undefined, 'two', NUMBER],
  [undefined, 'three', NUMBER],
  [{ nulls: 'pass' }, 'four', NUMBER],
];

function emitted(path: string, times: number) {
  const options = {
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Preserve,
    strict: false,
    noLib: true,
    noResolve: true,
  };
  const program = ts.createProgram([path], options);
  let output = '';
  const before = Array.from({ length: times }, () => transformer(program));
  program.emit(undefined, (_, text) => (output = text), undefined, false, { before });
  return output;
}

test.each([false, true])(
  'as text (disguised: %s), records arrive and a second pass adds nothing',
  (disguise) => {
    const { code } = writeIntoText(file, SOURCE, sites(SOURCE), disguise);
    expect(calls(code)).toEqual(EXPECTED);
    expect(sites(code)).toEqual([]);
  },
);

test('as JavaScript, records arrive and a second pass adds nothing', () => {
  const config = new Workspace().configs.of(file);
  const { code } = emitJavaScript({ file, text: SOURCE, config, sites: sites(SOURCE), format: 'module' });
  expect(calls(code)).toEqual(EXPECTED);
  expect(sites(code, p.path('f.js'))).toEqual([]);
});

test('through program.emit, a program that is not strict gets the same records, once', () => {
  expect(calls(emitted(file, 1))).toEqual(EXPECTED);
  expect(emitted(file, 2)).toBe(emitted(file, 1));
});

describe('a large type that several UDFs take', () => {
  const fields = Array.from({ length: 20 }, (_, i) => `rate${i}`);
  const text = `import { udf } from 'autoudf';
interface Law { ${fields.map((name) => `${name}: number;`).join(' ')} }
const __autoudfTypes = 1;
export const a = udf((law: Law) => law.rate0 * __autoudfTypes);
export class C { @udf b(law: Law) { return law.rate1; } } // no line end`;
  const type = { kind: 'struct', name: 'Law', fields: fields.map((name) => ({ name, type: NUMBER[0] })) };
  const config = new Workspace().configs.of(file);

  test.each([
    ['text', () => writeIntoText(file, text, sites(text), false)],
    ['disguised text', () => writeIntoText(file, text, sites(text), true)],
    ['JavaScript', () => emitJavaScript({ file, text, config, sites: sites(text), format: 'module' })],
  ])('is written once as %s, with its name', (_, emit) => {
    const { code } = emit();
    expect(calls(code)).toEqual([
      [undefined, 'a', [type]],
      [undefined, 'b', [type]],
    ]);
    expect(code.match(/"rate19"/g)).toHaveLength(1);
  });
});

test('through program.emit, what cannot be recorded throws', () => {
  const bad = project({ 'f.ts': "import { udf } from 'autoudf';\nudf(([a]) => a);" });
  expect(() => emitted(bad.path('f.ts'), 1)).toThrow(/f\.ts:2:6: An array pattern/);
});

test('the source map holds for code that follows a record', () => {
  const { code, map } = writeIntoText(file, SOURCE, sites(SOURCE), false);
  const column = (text: string) => text.split('\n')[2].indexOf('MARK');
  expect(column(code)).toBeGreaterThan(column(SOURCE));
  expect(new SourceMap(JSON.parse(map)).findEntry(2, column(code))).toMatchObject({
    originalLine: 2,
    originalColumn: column(SOURCE),
  });
});

test('files that cannot hold a UDF are told apart without the compiler', () => {
  const app = project({
    'formulas.ts': `import { col, udf, type Series } from 'autoudf';
      export const a = udf((x: number) => x), b = udf.series<any>(() => 1); class C { @udf m() {} }`,
    'cycle.ts': "import './main.js';",
    'main.ts':
      "import { DataFrame } from 'autoudf'; import { a } from './formulas.js'; import './cycle.js'; a(1);",
  });
  const { screen } = new Workspace();
  const names = ['main.ts', 'cycle.ts', 'formulas.ts'];
  expect(names.map((name) => screen.mayHoldUdf(app.path(name), app.read(name)))).toEqual([
    false,
    false,
    true,
  ]);
});
