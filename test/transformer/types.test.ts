import { beforeAll, describe, expect, test } from 'vitest';
import {
  bigint,
  binary,
  boolean,
  date,
  IMPORT,
  list,
  number,
  orNull,
  orUndefined,
  recordsOf,
  string,
  struct,
  unknown,
} from './records.js';

const TYPES = `
  export type Age = number | null;
  export enum Level { Low = -1, High = 5 }
  export const enum Tier { Gold = 'gold', Basic = 'basic' }
  declare const brand: unique symbol;
  export type Cents = number & { readonly [brand]: 'cents' };
  export type Day = Date & { __brand: 'day' };
  export interface Base { id: bigint }
  export interface Order extends Base { note?: string; lines: readonly { price: Cents }[] }
  export interface Tree { value: number; children: Tree[] }
  export type Json = number | Json[];
  export interface Grows<T> { next: Grows<T[]> }
  export type Maybe<T> = T | null | undefined;
  export class Point { x = 0; y = 0 }
  export class Rates { get(): number { return 1 } }
  export interface Scores extends Array<number> {}
  export interface Series<T> { only: T }
  export interface Date2 { year: number }`;

const opaque = (text: string) => ({ kind: 'opaque', text });
const order = struct({ note: orUndefined(string), lines: list(struct({ price: number })), id: bigint });

const ANNOTATIONS: [string, object][] = [
  ['number', number],
  ['boolean | null', orNull(boolean)],
  ['string | undefined', orUndefined(string)],
  ['bigint', bigint],
  ['Date', date],
  ['Uint8Array', binary],
  ['any', unknown],
  ['unknown', unknown],
  ['object', unknown],
  ['null', orNull({ kind: 'null' })],
  ['t.Age', orNull(number)],
  ["import('./types.js').Age", orNull(number)],
  ['t.Maybe<t.Cents>', orNull(orUndefined(number))],
  ['NonNullable<t.Age>', number],
  ['t.Level', { kind: 'number', values: [-1, 5] }],
  ['t.Tier | null', { kind: 'string', values: ['basic', 'gold'], null: true }],
  ["'b' | 'a'", { kind: 'string', values: ['a', 'b'] }],
  ["'a' | (string & {})", string],
  ['`id-${number}`', string],
  ['keyof t.Base', { kind: 'string', values: ['id'] }],
  ["t.Order['note']", orUndefined(string)],
  ['t.Day', date],
  ['readonly number[]', list(number)],
  ['Array<t.Age> | null', orNull(list(orNull(number)))],
  ['t.Scores', list(number)],
  ['[number, string]', { kind: 'tuple', items: [number, string] }],
  ['[number, ...number[]]', list(number)],
  ['t.Order', { ...order, name: 't.Order' }],
  ['Partial<t.Base> & { more: Date }', struct({ id: orUndefined(bigint), more: date })],
  ['t.Point', struct({ x: number, y: number })],
  ['Record<string, t.Age>', { kind: 'record', value: orNull(number) }],
  ['ReadonlyMap<string, number>', { kind: 'map', key: string, value: number }],
  ['number | string | null', { kind: 'union', members: [number, string], null: true }],
  ['t.Tree', struct({ value: number, children: list(unknown) })],
  ['t.Json', { kind: 'union', members: [number, list(unknown)] }],
  ['Series<t.Age>', { kind: 'series', item: orNull(number) }],
  ['t.Series<number>', struct({ only: number })],
  ['Set<string>', opaque('Set<string>')],
  ['t.Rates', opaque('Rates')],
  ['(x: number) => number', opaque('(x: number) => number')],
];

const RESULTS: [string, object][] = [
  ['(a: number) => a * 2', number],
  ['(a: number) => (a > 0 ? a : null)', orNull(number)],
  ['(a: number) => { if (a) return String(a); }', orUndefined(string)],
  ['(a: number) => ({ a, at: new Date(a) })', struct({ a: number, at: date })],
  ['(a: string) => a.split(",").toSorted()', list(string)],
  ['async (a: number) => a', { kind: 'promise', value: { kind: 'number' } }],
  ['(a: number): t.Age => a', orNull(number)],
  ['(a: number) => r0(a)', number],
  ['<T extends string>(a: T) => a', string],
  ['<T>(a: T) => a', unknown],
];

describe('in a project that is not strict', () => {
  let records: Record<string, any>;
  beforeAll(() => {
    records = recordsOf({
      'f.ts': [
        `${IMPORT} import type * as t from './types.js';`,
        ...ANNOTATIONS.map(([type], index) => `const p${index} = udf((value: ${type}) => 1);`),
        ...RESULTS.map(([fn], index) => `const r${index} = udf(${fn});`),
        'const grows = udf((value: t.Grows<number>) => 1);',
      ].join('\n'),
      'types.ts': TYPES,
      'tsconfig.json': '{ "compilerOptions": { "strict": false, "lib": ["es5"] } }',
    });
  });

  test.each(ANNOTATIONS.map((row, index) => [...row, index] as const))('reads %s', (_, expected, index) => {
    expect(records[`p${index}`].params).toEqual([{ name: 'value', type: expected }]);
  });

  test.each(RESULTS.map((row, index) => [...row, index] as const))(
    'infers the result of %s',
    (_, expected, index) => {
      expect(records[`r${index}`].returns).toEqual(expected);
    },
  );

  test('a type that nests without end is cut', () => {
    expect(JSON.stringify(records.grows.params[0].type)).toMatch(
      /^(\{"kind":"struct".*){5}\{"kind":"unknown"\}/,
    );
  });
});

test('types that a project declares globally are found', () => {
  const { f } = recordsOf({
    'src/f.ts': `${IMPORT} import type { Sku } from 'catalogue';
      const f = udf((price: Money, sku: Sku, weight: Grams) => rounded(price));`,
    'src/globals.d.ts': `type Money = number | null; declare function rounded(x: Money): bigint;
      declare module 'catalogue' { export type Sku = string }`,
    'src/units.ts': 'export {}; declare global { type Grams = number }',
    'tsconfig.json': '{ "files": [], "references": [{ "path": "./tsconfig.app.json" }] }',
    'tsconfig.app.json': '{ "include": ["src"], "compilerOptions": { "lib": ["es2022"] } }',
  });
  expect([...f.params.map((param: any) => param.type), f.returns]).toEqual([
    orNull(number),
    string,
    number,
    bigint,
  ]);
});

test('a type that cannot be found is an error, whatever is built on it', () => {
  const uses = [
    'Gone',
    'Gone[]',
    'keyof Gone',
    'Partial<Gone>',
    'Lost',
    'Child',
    'Alias',
    'Untyped',
    "Base['nope']",
  ];
  const lines = uses.map((type) => `udf((value: ${type}) => 1);`);
  const files = {
    'f.ts': [
      `${IMPORT} import type { Lost, Child, Alias, Base } from './types.js'; import type { Untyped } from 'untyped';`,
      ...lines,
      'udf((value: number): Gone => 1);',
      'const typed: GoneFormula = (value) => 1; udf(typed);',
    ].join('\n'),
    'types.ts': `export interface Base { a: 1 }\nexport interface Child extends Parent { a: 1 }\nexport type Alias = 1 | Other;`,
    'tsconfig.json': '{ "compilerOptions": { "lib": ["es2022"] } }',
  };
  const expected = [
    'Gone',
    'Gone',
    'Gone',
    'Gone',
    'Lost',
    'Parent',
    'Other',
    'Untyped',
    'Base\\[',
    'Gone',
    'GoneFormula',
  ];
  const pattern = expected.map((name, index) => `.*f\\.ts:${index + 2}:\\d+: Cannot find the type ${name}.*`);
  expect(() => recordsOf(files)).toThrow(new RegExp(pattern.join('\n')));
  expect(() => recordsOf(files)).toThrow(/Parent.*\(See .*types\.ts:2\.\)/);
});

test('JavaScript is typed by its JSDoc and its defaults', () => {
  const { f } = recordsOf({
    'f.js': `import { udf } from 'autoudf';
      /** @typedef {number | null} Age */
      /** @param {Age} age @param {string} [cabin] @param {?number} fare @returns {boolean} */
      function score(age, cabin, fare, plain, rate = 0.5) { return plain; }
      export const f = udf(score);`,
  });
  expect(f.params).toEqual([
    { name: 'age', type: orNull(number) },
    { name: 'cabin', type: string, optional: true },
    { name: 'fare', type: orNull(number) },
    { name: 'plain', type: unknown },
    { name: 'rate', type: number, default: '0.5' },
  ]);
  expect(f.returns).toEqual(boolean);
});
