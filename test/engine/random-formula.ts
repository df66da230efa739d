import fc from 'fast-check';

export const PARAMETERS =
  'a: number, b: number, whole: number, k: number, maybe: number | null, flag: boolean | null, list: number[], ' +
  'cents: number, big: number, due: Date, paid: Date | null, mode: string | null, tier: Tier, wanted: string, law: any, ' +
  'optional?: number, defaulted = a + 1';

/** The constant for the parameter `law`. */
export const LAW = {
  rate: 0.25,
  zero: 0,
  isOn: true,
  isOff: false,
  none: null,
  years: 3,
  name: 'AIR',
  start: new Date('1970-01-02'),
  nested: { cap: 2.5, floor: -1 },
  byTier: { gold: 3, silver: 0.5 },
  byMode: {
    AIR: { fee: 2, label: 'fast' },
    RAIL: { fee: null, label: 'é' },
    1: { fee: 7, label: '' },
    '': null,
  },
  byNumber: new Map([...Array(20).keys()].map((n) => [n / 2 - 4, n])),
  rows: [
    { fee: 1, isFree: true },
    { fee: -2, isFree: false },
    { fee: 0.5, isFree: false },
  ],
  labels: ['AIR', 'longer than sixteen bytes', 'gold'],
  brackets: {
    gold: [
      { upTo: 0.5, rate: 0.1 },
      { upTo: 2, rate: 0.2 },
      { upTo: Infinity, rate: 0.4 },
    ],
    silver: [{ upTo: 1, rate: 0.3 }],
  },
};

export const IMPORTED = `
export const TAX = 1 / 5;
export const FEES = { AIR: 2, 'REG AIR': -0, é: 7, 1: 3 };
export enum Tier { Gold = 'gold', Silver = 'silver' }
export function capped(x: number, cap = 4): number { return x > cap ? cap : +x; }
const positive = (x: number) => Math.max(0, x);
export function bracketed(x: number, brackets) {
  let sum = 0, lower = 0;
  for (const { upTo, rate } of brackets) {
    if (x <= lower) break;
    sum += rate * positive(Math.min(x, upTo) - lower);
    lower = upTo;
  }
  return sum;
}`;

export const PRELUDE = `
import { bracketed, capped, FEES, TAX, Tier } from './imported.js';
const RATE = 0.1 * 3;
const CUTOFF = new Date('1970-01-03');
const STEPS = [5, 0.25, -1];
const FAST = new Set(['AIR', '', null]);
const WEIGHTS = new Map<unknown, number>([['RAIL', 4], [NaN, 5], [0, 6]]);
const ZONES = { gold: { rate: 0.5, AIR: 8 }, silver: { rate: 1.5 }, AIR: { rate: 9 } };
const PARSED = JSON.parse('{ "steps": [2, -0.5, 7], "share": 0.125 }');
const clamp = (x, low = -1) => Math.max(low, Math.min(x, 1));`;

export const MODES = [
  'AIR',
  'REG AIR',
  'RAIL',
  'AI',
  'AIRS',
  '',
  'é',
  '1',
  'gold',
  'longer than sixteen bytes',
  'longer than sixteen bytez',
];

export const SPECIAL_NUMBERS = [
  0,
  -0,
  1,
  -1,
  0.5,
  -0.5,
  1.5,
  2.5,
  -2.5,
  0.49999999999999994,
  2 ** 52 + 1,
  -(2 ** 52) + 0.5,
  5e-324,
  1e308,
  3.5e38,
  Infinity,
  -Infinity,
  NaN,
];

const one = fc.constantFrom;
const join = (parts, template) => fc.tuple(...parts).map((chosen) => template(...chosen));
const depth = { depthSize: 'small', maxDepth: 4, depthIdentifier: 'formula' } as const;

const literal = one(...MODES.map((mode) => `'${mode}'`), 'wanted', 'Tier.Gold');
const text = one('mode', 'tier', "(mode ?? 'AIR')", '(mode || wanted)', '(flag ? mode : tier)');
const date = one('due', 'paid', 'CUTOFF', '(paid ?? due)', 'law.start');
const PARTS = ['FullYear', 'Month', 'Date', 'Hours', 'Minutes', 'Seconds', 'Milliseconds'];
/** Lists of numbers. Some are longer on one row than on another. */
const numbers = one(
  'list',
  'STEPS',
  'PARSED.steps',
  '[a, k, 2]',
  '(flag ? [a, b] : [k])',
  'law.brackets[tier].map((each) => each.rate)',
  'STEPS.filter((x) => x > a)',
  '[...STEPS, b]',
  'Object.values(law.byTier)',
);
const label = one(
  "(a > b ? 'high' : 'low')",
  'law.name',
  'law.labels[Math.abs(whole % 3)]',
  'law.byMode[mode]?.label',
  'tier',
  '(flag ? law.name : null)',
  'law.labels.find((each, i) => i > a)',
);

const { number, test, nullable } = fc.letrec((tie): Record<string, fc.Arbitrary<string>> => {
  const [number, test, nullable] = [tie('number'), tie('test'), tie('nullable')];
  const anything = fc.oneof(number, test, nullable);
  const math = ['abs', 'ceil', 'floor', 'fround', 'round', 'sqrt', 'trunc', 'sign'].map(
    (name) => `Math.${name}`,
  );
  return {
    number: fc.oneof(
      depth,
      one(
        'a',
        'b',
        'whole',
        'k',
        'defaulted',
        'RATE',
        'TAX',
        'cents',
        'big',
        'Math.PI',
        'list.length',
        'law.rate',
        'law.zero',
        'law.nested.cap',
        'law.byTier[tier]',
        'law.rate ** law.years',
        'PARSED.share',
        'law.rows[Math.abs(whole % 3)].fee',
        '0',
        '(-0)',
        '0.5',
        '1_000',
        '0x10',
        'NaN',
        'Infinity',
      ),
      join([anything, one('+', '-', '*', '/', '%'), anything], (x, op, y) => `(${x} ${op} ${y})`),
      join([one(...math, '-', '+', 'Number', 'clamp', 'capped'), anything], (fn, x) => `(${fn}(${x}))`),
      join(
        [one('min', 'max'), anything, fc.oneof(anything, one('...list'))],
        (fn, x, y) => `Math.${fn}(${x}, ${y})`,
      ),
      join([date], (x) => `${x}.getTime()`),
      join([date, date], (x, y) => `(${x} - ${y})`),
      join([date, one(...PARTS, 'Day')], (x, part) => `${x}.getUTC${part}()`),
      join(
        [one('whole % 3000', '2024', '70'), one('whole % 40', '1.5', '-0'), one('31', 'whole % 400')],
        (y, m, d) => `Date.UTC(${y}, ${m}, ${d})`,
      ),
      join([number], (x) => `bracketed(${x}, law.brackets[tier])`),
      join([numbers, one('length', 'reduce((p, q, i) => p / 2 + q * i, k)')], (xs, read) => `${xs}.${read}`),
      join([one('min', 'max'), numbers], (fn, xs) => `Math.${fn}(...${xs})`),
      join(
        [numbers, one('findIndex', 'findLastIndex'), number],
        (xs, fn, y) => `${xs}.${fn}((each) => each > ${y})`,
      ),
      join(
        [number, number],
        (x, y) => `(({ cap, floor = 9, other = ${x} }) => cap * other - floor)({ ...law.nested, cap: ${y} })`,
      ),
      join([one('tier', 'mode')], (key) => `ZONES[${key}].rate`),
      join([anything, number, number], (c, x, y) => `(${c} ? ${x} : ${y})`),
      join([nullable, one('??', '||'), number], (x, op, y) => `(${x} ${op} ${y})`),
      join(
        [one('+', '*', '-'), number],
        (op, x) => `list.reduce((sum, x) => sum ${op} (x > b ? x : 1), ${x})`,
      ),
    ),
    test: fc.oneof(
      depth,
      one(
        'flag',
        'true',
        '(a < b)',
        '(maybe === null)',
        'law.isOn',
        'law.isOff',
        '!law.byMode[mode]',
        'law.rows[Math.abs(whole % 3)].isFree',
      ),
      join([numbers, one('some', 'every'), number], (xs, fn, y) => `${xs}.${fn}((each) => each <= ${y})`),
      join([numbers, number], (xs, y) => `${xs}.includes(${y})`),
      join([label, literal], (x, y) => `(${x} === ${y})`),
      join(
        [anything, one('<', '<=', '>', '>=', '==', '===', '!=', '!=='), anything],
        (x, op, y) => `(${x} ${op} ${y})`,
      ),
      join([text, one('===', '!==', '==', '!='), literal], (x, op, y) => `(${x} ${op} ${y})`),
      join([literal, literal, text], (x, y, key) => `[${x}, ${y}].includes(${key})`),
      join(
        [one('FAST.has', 'STEPS.includes', 'WEIGHTS.has', '!'), fc.oneof(text, number)],
        (fn, x) => `${fn}(${x})`,
      ),
      join([date, one('<', '>='), date], (x, op, y) => `(${x} ${op} ${y})`),
      join([text], (key) => `(${key} in FEES)`),
      join([test, one('&&', '||', '??'), test], (x, op, y) => `(${x} ${op} ${y})`),
      join(
        [
          one('!', 'Boolean', 'isNaN', 'isFinite', 'Number.isNaN', 'Number.isFinite', 'Number.isInteger'),
          anything,
        ],
        (fn, x) => `${fn}(${x})`,
      ),
    ),
    nullable: fc.oneof(
      depth,
      one(
        'maybe',
        'optional',
        'paid?.getTime()',
        'ZONES[mode]?.rate',
        'ZONES[tier][mode]',
        'law.none',
        'law.missing?.rate',
        'law.byMode[mode]?.fee',
      ),
      join([number], (key) => `law.byNumber.get(${key})`),
      join([number], (key) => `law.byMode[${key}]?.fee`),
      join([number], (index) => `law.brackets[tier][${index}]?.rate`),
      join([number], (x) => `law.brackets[tier].find(({ upTo }) => ${x} <= upTo)?.rate`),
      join([numbers, one('[0]', '[2]', '.at(-1)', '[whole % 2]')], (xs, read) => `${xs}${read}`),
      join([fc.oneof(text, number)], (key) => `FEES[${key}]`),
      join([fc.oneof(text, number)], (key) => `WEIGHTS.get(${key})`),
      join([number], (index) => `STEPS[${index}]`),
      join([test, number, one('null', 'undefined')], (c, x, nothing) => `(${c} ? ${x} : ${nothing})`),
      join([nullable, number], (x, y) => `(${x} && ${y})`),
    ),
  };
});

const block = join(
  [number, test, number, number, test, nullable, number],
  (start, c1, x, y, c2, early, last) => `{
    const first = ${start};
    let total = first;
    if (${c1} && first) { total += ${x}; if (total < 0) return ${early}; } else if (${c2}) return total; else { const other = ${y}; total = other * total; }
    if (!total) return;
    return total - ${last};
  }`,
);

const cases = join(
  [text, literal, literal, literal, number, number, test, one('break;', '', "throw new Error('no');")],
  (subject, first, second, third, x, y, c, ending) => `{
    let total = 1;
    switch (${subject}) {
      case ${first}: total += ${x};
      case ${second}: { if (${c}) return total; total *= 3; break; }
      default: total -= 2; ${ending}
      case ${third}: case null: return total + ${y};
    }
    return -total;
  }`,
);

const jump = one(
  'break;',
  'continue;',
  'return sum;',
  'sum = 0;',
  'break outer;',
  'continue outer;',
  "throw new Error('no');",
);

const loops = join(
  [
    numbers,
    one('3', 'law.years', 'law.brackets[tier].length'),
    test,
    jump,
    one('item > a', 'sum > b', 'i === 1'),
    jump,
    number,
  ],
  (xs, count, c1, first, c2, second, x) => `{
    let sum = 1, rounds = 0;
    const add = (amount) => { if (amount > 2) return; sum += amount; };
    outer: for (const item of ${xs}) {
      if (${c1}) { ${first} }
      for (let i = 0; i < ${count}; i++) {
        if (${c2}) { ${second} }
        add(item * i);
        rounds++;
      }
      sum = sum / 2 - ${x};
    }
    return sum + 1000 * rounds;
  }`,
);

const moved = join(
  [date, one(...PARTS), one('whole % 50', 'a', '0', 'law.years'), test],
  (start, part, by, c) => `{
    const copy = new Date(${start});
    const same = copy;
    if (${c}) same.setUTC${part}(copy.getUTC${part}() + ${by});
    return copy;
  }`,
);

/** A return type and a body, to follow `(PARAMETERS):`. A few use what only JavaScript can compute. */
export const randomFormula = fc.oneof(
  { weight: 5, arbitrary: fc.oneof(number, nullable).map((body) => `number | null => ${body}`) },
  { weight: 3, arbitrary: test.map((body) => `boolean | null => ${body}`) },
  { weight: 4, arbitrary: fc.oneof(block, cases).map((body) => `number | null => ${body}`) },
  { weight: 3, arbitrary: loops.map((body) => `number | null => ${body}`) },
  {
    weight: 2,
    arbitrary: fc
      .oneof(
        label,
        join([test, label, label], (c, x, y) => `(${c} ? ${x} : ${y})`),
      )
      .map((body) => `string | null => ${body}`),
  },
  { weight: 2, arbitrary: fc.oneof(moved, date).map((body) => `Date | null => ${body}`) },
  {
    weight: 1,
    arbitrary: join([number, one('**', '|'), number], (x, op, y) => `number => (${x}) ${op} ${y}`),
  },
);
