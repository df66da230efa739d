import * as autoudf from 'autoudf';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { emitJavaScript, sitesOf, writeIntoText } from '../../transformer/compile.js';
import { compileFormulas, importFormulas } from '../../transformer/formulas-file.js';
import { Workspace } from '../../transformer/project/workspace.js';
import { Project, project } from '../support/project.js';
import { inKernel } from './counted-run.js';

const RATES = `
export const TAX = 0.25;
export const FEES: Record<string, number> = { AIR: 2 };
export enum Mode { Air = 'AIR' }
export const BASE = 100;
export const capped = (x: number, cap?: number): number => Math.min(x, cap === undefined ? 1_000 : cap);
export function withTax(x: number) { return x * (1 + TAX); }`;

const FORMULAS = `
import { udf } from 'autoudf';
import { BASE, capped, FEES, Mode, TAX, withTax } from './rates.js';
import * as rates from './rates.js';
const DOUBLE = 2 * BASE;
export const taxed = udf((x: number) => x * TAX);
export const qualified = udf((x: number) => rates.capped(x * rates.TAX, 1));
export const fee = udf((mode: string) => FEES[mode] ?? 0);
export const isAir = udf((mode: string) => mode === Mode.Air);
export const limited = udf((x: number) => capped(x * 200));
export const derived = udf((x: number) => x + DOUBLE);
export const enclosed = udf((x: number) => withTax(x));
const outer = (x: number) => x * TAX;
export const shadowed = ((TAX: number) => udf(outer))(0.25);`;

function load(code: string, modules = {}) {
  const exports: any = {};
  new Function('exports', 'require', code)(exports, (name) => modules[name]);
  return exports;
}
const toCommonJs = (text: string) =>
  ts.transpileModule(text, {
    compilerOptions: {
      module: ts.ModuleKind.CommonJS,
      target: ts.ScriptTarget.ES2022,
      esModuleInterop: false,
      ignoreDeprecations: '6.0',
    },
  }).outputText;

const folder = new Project({ 'f.ts': FORMULAS, 'rates.ts': RATES });
const [workspace, file] = [new Workspace(), folder.path('f.ts')];
const [sites, config] = [sitesOf(workspace, file, FORMULAS), workspace.configs.of(file)];
folder.remove();

const frame = autoudf.DataFrame.from({ x: [8], mode: ['AIR'] });
const outcome = (fn) => {
  const { values, calls } = inKernel(fn, frame);
  return [values[0], calls === 0 ? 'kernel' : 'called'];
};

describe.each([
  ['a syntax tree', emitJavaScript({ file, text: FORMULAS, config, sites, format: 'commonjs' }).code],
  ['text', toCommonJs(writeIntoText(file, FORMULAS, sites, true).code)],
])('with records written into %s', (_, code) => {
  /** The formulas as they were compiled, beside a version of the other file. */
  function linked(text = RATES) {
    const rates = load(toCommonJs(text));
    return { rates, formulas: load(code, { autoudf, './rates.js': rates }) };
  }

  test('imported constants, tables, enums and helpers reach the kernel', () => {
    const { formulas } = linked();
    expect(Object.fromEntries(Object.entries(formulas).map(([name, fn]) => [name, outcome(fn)]))).toEqual({
      taxed: [2, 'kernel'],
      qualified: [1, 'kernel'],
      fee: [2, 'kernel'],
      isAir: [true, 'kernel'],
      limited: [1000, 'kernel'],
      derived: [208, 'kernel'],
      enclosed: [10, 'called'],
      shadowed: [2, 'called'],
    });
  });

  test.each([
    ['taxed', '0.25', '0.5', 4, 'kernel'],
    ['fee', 'AIR: 2', 'AIR: 3', 3, 'kernel'],
    ['fee', '{ AIR: 2 }', '{ get AIR() { return 2; } }', 2, 'called'],
    ['isAir', "Air = 'AIR'", "Air = 'air'", false, 'kernel'],
    ['limited', '1_000', '999', 999, 'called'],
    ['limited', 'Math.min', 'Math.max', 1600, 'called'],
    ['limited', '(x: number, cap?: number)', '(cap: number, x = 5)', 5, 'called'],
    ['derived', '100', '50', 108, 'kernel'],
    ['enclosed', '0.25', '0.5', 12, 'called'],
  ])('%s follows when the other file alone is rebuilt with %s as %s', (name, before, after, value, how) => {
    expect(outcome(linked(RATES.replace(before, after)).formulas[name])).toEqual([value, how]);
  });

  test('a helper that another compiler spelt differently is still the same', () => {
    const { rates, formulas } = linked();
    rates.capped = new Function('return (a,b)=>Math.min(a,b===void 0?1e3:b)')();
    expect(outcome(formulas.limited)).toEqual([1000, 'kernel']);
  });

  test('a mock or a changed table counts from the next run on, and explain names the mock', () => {
    const { rates, formulas } = linked();
    expect([outcome(formulas.fee), outcome(formulas.limited)]).toEqual([
      [2, 'kernel'],
      [1000, 'kernel'],
    ]);
    rates.FEES.AIR = 5;
    rates.capped = () => -1;
    expect([outcome(formulas.fee), outcome(formulas.limited)]).toEqual([
      [5, 'kernel'],
      [-1, 'called'],
    ]);
    expect(autoudf.explain({ limited: formulas.limited }, { x: Array(600).fill(1) }).formulas).toMatchObject([
      {
        path: 'loop',
        reason: 'uses capped, which is not the function that it was compiled with, at f.ts:10',
      },
    ]);
  });

  test('a constant keeps what an import was when it was made', () => {
    const { rates, formulas } = linked(RATES.replace('100', '50'));
    rates.BASE = 100;
    expect(outcome(formulas.derived)).toEqual([108, 'kernel']);
  });
});

test('in a bundle, a helper may use the constants of its file, and a change to one is compiled in', async () => {
  const bundled = project({ 'f.ts': FORMULAS, 'rates.ts': RATES });
  const compiled = async () => importFormulas(await compileFormulas(bundled.path('f.ts')));
  expect(outcome((await compiled()).enclosed)).toEqual([10, 'kernel']);
  bundled.write({ 'rates.ts': RATES.replace('0.25', '0.5') });
  expect(outcome((await compiled()).enclosed)).toEqual([12, 'kernel']);
});
