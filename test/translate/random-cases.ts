// Random formulas and rows, with what the functions give when they are called. DuckDB and Spark both get them.
import fc from 'fast-check';
import {
  IMPORTED,
  LAW,
  MODES,
  PARAMETERS,
  PRELUDE,
  randomFormula,
  SPECIAL_NUMBERS,
} from '../engine/random-formula.js';

const CONSTANTS = { k: -1.5, wanted: 'RAIL', law: LAW };
const LIST = ['a', 'whole', 'b'];
/** Parameters of the engine's formulas, and the columns that fill them here. */
const ALIASES = { cents: 'money', big: 'long', due: 'day', paid: 'moment' };

export const argsWith = (col, cols) => ({
  ...CONSTANTS,
  ...Object.fromEntries(Object.entries(ALIASES).map(([name, column]) => [name, col(column)])),
  list: cols(...LIST),
});

/** Stands for the result of a call that throws. */
const THROWS = Symbol('throws');

const WORDS = [
  '',
  'a',
  'A',
  'a ',
  'AIR',
  'é',
  'e\u0301',
  '\uffff',
  '😀',
  "'); --",
  '\\',
  '${x}',
  '\0',
  '1',
  'constructor',
];
/** Among them are the ends of a Date's range, and those of the years 1 to 9999. */
const TIMES = [
  0, -1, 1, 86_400_000, -14_831_769_600_001, 1_772_937_000_123, 253_402_300_799_999, 253_402_300_800_000,
  -62_135_596_800_001, -62_167_219_200_001, 8.64e15, -8.64e15,
];
const MORE = 'word: string, note: string | null, day: Date, moment: Date | null, money: number, long: number';

const PARTS = ['FullYear', 'Month', 'Date', 'Day', 'Hours', 'Minutes', 'Seconds', 'Milliseconds'];

const one = fc.constantFrom;
const join = (parts, template) => fc.tuple(...parts).map((chosen) => template(...chosen));
const depth = { depthSize: 'small', maxDepth: 3, depthIdentifier: 'mixed' } as const;
const literal = one(...WORDS).map((word) => JSON.stringify(word));

const mixed = fc.letrec((tie): Record<string, fc.Arbitrary<string>> => {
  const [text, number, test, date] = [tie('text'), tie('number'), tie('test'), tie('date')];
  return {
    date: fc.oneof(
      depth,
      one('day', '(moment ?? day)', 'law.start', 'new Date(day)', 'new Date((whole % 9e7) * 864e5 + 1)'),
      join([test, date, date], (c, x, y) => `(${c} ? ${x} : ${y})`),
    ),
    text: fc.oneof(
      depth,
      fc.oneof(one('word', '(note ?? word)', "(note || 'none')"), literal),
      join([text, text], (x, y) => `(${x} + ${y})`),
      join([test, text, text], (c, x, y) => `(${c} ? ${x} : ${y})`),
    ),
    number: fc.oneof(
      depth,
      one('a', 'b', 'money', 'long', 'day.getTime()', '(moment ? moment.getTime() : 0)', '+day', '0', '7'),
      one(
        'law.byTier[tier]',
        '-law.zero',
        '[0, -0, 3][Math.abs(whole % 3)]',
        'SIGNED[tier]',
        'UNSIGNED[tier]',
      ),
      join([date, one(...PARTS)], (x, part) => `${x}.getUTC${part}()`),
      join([number, one('+', '-', '*', '/', '%'), number], (x, op, y) => `(${x} ${op} ${y})`),
      join([one('min', 'max'), number, number], (fn, x, y) => `Math.${fn}(${x}, ${y})`),
      join([one('round', 'floor', 'ceil', 'trunc', 'fround', 'sqrt'), number], (fn, x) => `Math.${fn}(${x})`),
      join([test, number, number], (c, x, y) => `(${c} ? ${x} : ${y})`),
    ),
    test: fc.oneof(
      depth,
      one('!note', '(note === word)', '(moment !== null && day < moment)', "['a', 'AIR'].includes(word)"),
      join([text, one('===', '!=', '<', '>='), literal], (x, op, y) => `(${x} ${op} ${y})`),
      join([number, one('===', '<', '<='), number], (x, op, y) => `(${x} ${op} ${y})`),
    ),
  };
});

/** Pairs that an optimiser might take for one expression, and operations at their edges. */
const CHOSEN = [
  ...['+', '*'].flatMap((op) => [
    `(a ${op} b) ${op} money`,
    `a ${op} (b ${op} money)`,
    `a ${op} 0.1 ${op} 0.2`,
  ]),
  ...['/', '%'].flatMap((op) => [`a ${op} b`, `a ${op} 0`, `0 ${op} a`, `a ${op} 0.3`]),
  ...['min', 'max'].flatMap((fn) => ['a, b', 'b, a', 'a, 0', '1, a'].map((both) => `Math.${fn}(${both})`)),
  ...['round', 'floor', 'ceil', 'trunc', 'fround', 'sqrt', 'sign'].map((fn) => `Math.${fn}(a)`),
  ...['a + 0', 'a * 0', 'a * -0', 'a - a', '0 - a', 'a < b ? 0 : -0', 'a === 0 ? 1 / a : 1', 'money', 'long'],
  ...['a * -law.zero', 'a * SIGNED[tier]', 'a * UNSIGNED[tier]', 'a < b ? 0 : 0', 'law.byNumber.get(a) ?? 1'],
  // What is known of each side's sign decides how these are spelt.
  ...['min', 'max'].flatMap((fn) =>
    [
      '-0, a',
      'a + 0, b',
      'a, -Math.abs(b)',
      'Math.abs(a), b',
      'whole * 0, a * 1e-300',
      'Math.ceil(a), long',
    ].map((both) => `Math.${fn}(${both})`),
  ),
  ...['a < b', 'a <= b', 'whole <= a', 'Infinity <= a', '-Infinity < a'].map((test) => `+(${test})`),
  ...PARTS.map((part) => `(moment ?? day).getUTC${part}()`),
  'Math.round(Math.round(Math.round(Math.round(Math.round(Math.round(Math.round(a * 9) / 2) / 2) / 2) / 2) / 2) / 2)',
].map((body) => `number => ${body}`);

/** By the kind of result: its type, its body and any options, to follow `udf((PARAMETERS):`. */
const RESULTS = {
  text: mixed.text.map((x) => `string => ${x}`),
  number: mixed.number.map((x) => `number => ${x}`),
  boolean: mixed.test.map((x) => `boolean => ${x}`),
  timestamp: mixed.date.map((x) => `Date => ${x}`),
  date: mixed.test.map((c) => `Date | null => (${c} ? day : flag ? law.start : null), { returns: 'date' }`),
  int32: mixed.number.map((x) => `number | null => fitted(${x}, 2e9), { returns: 'int32' }`),
  int64: mixed.number.map((x) => `number | null => fitted(${x}, 9e15), { returns: 'int64' }`),
  object: join(
    [mixed.number, mixed.text, mixed.date],
    (n, s, d) => `{ n: number; s: string; t: Date } | null => (flag ? { n: ${n}, s: ${s}, t: ${d} } : null)`,
  ),
};

/** By family. `count` are the engine's own formulas, and the others are to be expressions nearly always. */
export function randomSources(seed: number, count: number): { family: string; source: string }[] {
  const families = {
    chosen: CHOSEN,
    engine: fc.sample(randomFormula, { seed, numRuns: count }),
    ...Object.fromEntries(
      Object.entries(RESULTS).map(([kind, each], i) => [
        kind,
        fc.sample(each, { seed: seed + i, numRuns: count / 8 }),
      ]),
    ),
  };
  return Object.entries(families).flatMap(([family, all]) => all.map((source) => ({ family, source })));
}

const DECLARED = `${MORE}, ${PARAMETERS}`.split(', ');
const nameOf = (parameter: string) => /\w+/.exec(parameter)![0];

/** Only those that it mentions, since every other would add its tests to the SQL. */
function parametersOf(source: string): string[] {
  const words = new Set(source.match(/\w+/g));
  if (words.has('defaulted')) words.add('a');
  return DECLARED.filter((parameter) => words.has(nameOf(parameter)));
}

export const formulaFiles = (sources: readonly { source: string }[]) => ({
  'imported.ts': IMPORTED,
  'formulas.ts': `import { udf } from 'autoudf';${PRELUDE}
const [SIGNED, UNSIGNED] = [{ gold: -0, silver: -2 }, { gold: 0, silver: -2 }];
const fitted = (x, limit) => (Math.abs(x) < limit ? Math.floor(x) : null);
${sources.map(({ source }, i) => `export const f${i} = udf((${parametersOf(source)}): ${source});`).join('\n')}`,
});

/** `money` is in cents, `day` in days and `moment` in microseconds. */
export function randomRows(seed: number, count: number): any[] {
  const halves = fc.integer({ min: -8, max: 8 }).map((n) => n / 2);
  const number = fc.oneof(one(...SPECIAL_NUMBERS), fc.double(), fc.double({ min: -9, max: 9 }), halves);
  const nullable = (cell) => fc.option(cell, { freq: 12 });
  const row = fc.record({
    word: nullable(one(...WORDS)),
    note: fc.option(one(...WORDS), { freq: 4 }),
    day: fc.oneof(
      one(0, -1, 20_520, -719_163, -719_529, 1e8, -1e8),
      fc.integer({ min: -800_000, max: 3_000_000 }),
      fc.integer({ min: -1e8, max: 1e8 }),
    ),
    moment: nullable(join([one(...TIMES), one(0n, 1n, 999n)], (ms, more) => BigInt(ms) * 1000n + more)),
    money: fc.oneof(fc.bigInt(-999n, 999n), fc.bigInt(1n - 10n ** 15n, 10n ** 15n - 1n)),
    long: fc.oneof(one(0n, 2n ** 53n, -(2n ** 53n)), fc.bigInt(-(2n ** 53n), 2n ** 53n)),
    ...Object.fromEntries(
      ['a', 'b', 'maybe', 'optional', 'defaulted'].map((name) => [name, nullable(number)]),
    ),
    flag: nullable(fc.boolean()),
    whole: fc.integer(),
    mode: nullable(one(...MODES)),
    tier: one('gold', 'silver'),
  });
  const rows = fc.sample(row, { seed, numRuns: count });
  const pairs = SPECIAL_NUMBERS.flatMap((a) => SPECIAL_NUMBERS.map((b) => ({ a, b })));
  return [...rows, ...pairs.map((pair, i) => ({ ...rows[i % count], word: 'a', ...pair }))];
}

/** A result with each Date as its time. A column of integers has no -0. */
export function comparable(value: any, source: string): unknown {
  if (value === null || value === undefined) return null;
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? THROWS : value.getTime();
  if (typeof value === 'object')
    return Object.fromEntries(
      Object.entries(value).map(([name, field]) => [name, comparable(field, source)]),
    );
  return source.includes("returns: 'int") ? Number(value) + 0 : value;
}

export function called(fn, source: string, rows: any[]): unknown[] {
  const names = parametersOf(source).map(nameOf);
  const required = names.flatMap((name) => (name === 'list' ? LIST : /^(word|a|b)$/.test(name) ? name : []));
  return rows.map((row) => {
    if (required.some((name) => row[name] === null)) return null;
    const { day, moment, money, long, optional, defaulted } = row;
    const values = {
      ...row,
      day: new Date(day * 86_400_000),
      moment: moment === null ? null : new Date(Number((moment < 0n ? moment - 999n : moment) / 1000n)),
      money: Number(`${money}e-2`),
      long: Number(long),
      ...CONSTANTS,
      list: LIST.map((name) => row[name]),
      optional: optional ?? undefined,
      defaulted: defaulted ?? undefined,
    };
    try {
      return comparable(fn(...names.map((name) => values[ALIASES[name] ?? name])), source);
    } catch {
      return THROWS;
    }
  });
}
