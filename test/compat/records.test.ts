import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { Project } from '../support/folder.js';
import { RELEASES } from './releases.js';

// Node itself loads the frozen code and the built package, so the transformer sees neither.
const project = new Project();
afterAll(() => project.remove());
const require = createRequire(project.path('main.js'));
const { cols, DataFrame, Decimal, explain } = require('autoudf');
const { Dictionary, Int32, Utf8, vectorFromArray } = require('apache-arrow');

const stock = (count: number, key = 'k') => new Map([[key, count]]);

const COLUMNS = {
  a: [1, null, -3],
  b: [2, 4, 8],
  flag: [false, true, true],
  tier: ['gold', 'silver', null],
  id: [9007199254740993n, null, -1n],
  when: [new Date('2024-02-28'), null, new Date('1969-12-31')],
  bytes: [Uint8Array.of(1, 2), null, Uint8Array.of(3)],
  list: [
    [1, 2],
    [3, null],
    [5, 6],
  ],
  point: [{ x: 1, y: 2 }, { x: 3, y: null }, null],
  stock: [stock(5), null, stock(6, 'other')],
};
const ARGS = { rate: 1.5, costs: cols('a', 'b'), format: (value: number) => `<${value}>` };

const CALLED = {
  unknownKind: ['1', 'null', '-3'],
  nullKind: [null, null, null],
  literals: ['gold2', 'silver4', null],
  bigintKind: [9007199254740994n, null, 0n],
  booleanKind: [true, false, false],
  dateKind: [new Date('2024-02-29'), null, new Date(0)],
  binaryKind: [Uint8Array.of(2), null, Uint8Array.of()],
  listKind: [['1', '2'], null, ['5', '6']],
  tupleKind: [[2, 1], null, [6, 5]],
  structKind: [{ sum: 3 }, { sum: 103 }, null],
  recordKind: ['k', null, 'other'],
  mapKind: [stock(5, 'total'), null, stock(0, 'total')],
  unionKind: ['string', 'string', null],
  opaqueKind: ['<2>', '<4>', '<8>'],
  nullable: ['1', 'null', '-3'],
  undefinable: ['1', 'undefined', '-3'],
  optional: ['1 undefined', 'undefined undefined', '-3 undefined'],
  defaulted: ['1x', '40x', '-3x'],
  destructured: ['gold1', 'silver7', null],
  rest: ['gold1+2', null, null],
  pure: ['GOLD', 'SILVER', null],
};

const RECORDED = {
  arithmetic: [-3.5, null, 15.375],
  helped: [5.5, 6.5, 10.5],
  reduced: [2, null, 3],
  spread: [2, null, 8],
  properties: [-1, 6, -11],
  coalesced: [null, 4, null],
  logical: [false, true, true],
  counted: [1, 2, 2],
  rounded: [1010, 2109, 3228],
  rooted: [16_777_218, null, 16_777_222],
  special: [-0, Infinity, NaN],
};

/** The first release recorded no such bodies. */
const RECORDED_LATER = {
  lookedUp: [1, 1, null],
  indexed: [30, 20, 30],
  switched: [1, 2, null],
  guarded: [1, 2, 4],
  dated: [true, null, false],
  exact: [false, true, true],
  money: [Decimal('2.01'), Decimal('4.02'), Decimal('8.04')],
};

const repeat = (cells: unknown[], times: number) => Array.from({ length: times }, () => cells).flat();

const COMPILED = RELEASES.flatMap((release) => ['standard', 'experimental'].map((name) => [release, name]));

describe.each(COMPILED)('code that %s compiled with %s decorators', (release, name) => {
  const file = `${release}/${name}.js`;
  project.write({ [file]: readFileSync(new URL(`fixtures/${file}`, import.meta.url)) });
  const formulas = require(`./${file}`);
  const recorded = release === RELEASES[0] ? RECORDED : { ...RECORDED, ...RECORDED_LATER };

  describe.each([3, 600])('on %i rows', (rows) => {
    const many = (cells: unknown[]) => repeat(cells, rows / 3);
    const frame = DataFrame.from(
      Object.fromEntries(Object.entries(COLUMNS).map(([column, cells]) => [column, many(cells)])),
    );
    const run = (formula: unknown) => frame.derive({ out: formula }, ARGS).column('out').toArray();

    test.each(Object.entries({ ...CALLED, ...recorded }))('%s gives its values', (formula, cells) => {
      expect(run(formulas[formula])).toEqual(many(cells));
    });

    test('a Series UDF gets the whole column', () => {
      const sums = Array.from({ length: rows / 3 }, (_, lap) => [1.5 - 3 * lap, null, -3 - 3 * lap]);
      expect(run(formulas.running)).toEqual(sums.flat());
    });

    test('decorated methods bind, with their instance', () => {
      const result = frame.derive(new formulas.Pricing());
      expect(result.column('doubled').toArray()).toEqual(many([4, 8, 16]));
      expect(result.column('marked').toArray()).toEqual(many([7, 12, 21]));
      expect(result.column('previous').toArray()).toEqual([null, ...many([2, 4, 8]).slice(0, -1)]);
    });

    if (rows > 512) {
      test.each(Object.keys(recorded))('the body of %s reaches the simd path', (formula) => {
        expect(explain({ out: formulas[formula] }, frame, ARGS).formulas).toMatchObject([{ path: 'simd' }]);
      });
    }
  });

  test.each([
    ['promiseKind', { a: [1] }, 'ASYNC_UDF'],
    ['literals', { tier: ['bronze'], b: [2] }, 'TYPE_MISMATCH'],
    ['literals', { tier: ['gold'], b: [3] }, 'TYPE_MISMATCH'],
    ['arithmetic', { a: ['1'], b: [2] }, 'TYPE_MISMATCH'],
    ['unionKind', { tier: [true] }, 'TYPE_MISMATCH'],
  ])('the types of %s refuse %j', (formula, columns, code) => {
    expect(() => DataFrame.from(columns).derive({ out: formulas[formula] })).toThrow(
      expect.objectContaining({ code }),
    );
  });

  test('on a dictionary, a pure UDF runs once per value and any other once per row', ({ onTestFinished }) => {
    const tier = vectorFromArray(repeat(['gold', 'silver'], 300), new Dictionary(new Utf8(), new Int32()));
    const frame = DataFrame.from({ tier });
    const upper = vi.spyOn(String.prototype, 'toUpperCase');
    onTestFinished(() => upper.mockRestore());
    const result = frame.derive({ pure: formulas.pure });
    expect(upper.mock.contexts.filter((text) => text === 'gold')).toHaveLength(1);
    expect(result.column('pure').toArray()).toEqual(repeat(['GOLD', 'SILVER'], 300));
    expect(frame.derive({ impure: formulas.impure }).column('impure').toArray()).toEqual(
      Array.from({ length: 600 }, (_, row) => `${row % 2 ? 'silver' : 'gold'}${row}`),
    );
  });
});
