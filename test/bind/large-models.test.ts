import { col, cols, DataFrame, evaluate, explain, type Series, udf, whatIf } from 'autoudf';
import { describe, expect, test } from 'vitest';
import { AlikeNames } from '../../src/bind/alike-names.js';
import { extendsName, isNearMiss } from '../../src/bind/names.js';

type ByRegion = Record<'north' | 'south' | 'east' | 'west', number>;
interface Law {
  surtax: { rate: number; threshold: ByRegion };
  brackets: { upTo: number; rate: number }[];
  credits: Map<string, ByRegion>;
  towns: Record<string, number>;
}

const REGIONS = { north: 1, south: 2, east: 3, west: 4 };
const law: Law = {
  surtax: { rate: 0.038, threshold: REGIONS },
  brackets: Array.from({ length: 50 }, (_, i) => ({ upTo: i, rate: i / 100 })),
  credits: new Map([['child', REGIONS]]),
  towns: { 'New Town': 1 },
};
const numbered = (count: number, make: (i: number) => unknown) =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => [`f${i}`, make(i)]));
const model = numbered(200, (i) => udf((income: number, law: Law) => i * income * law.surtax.rate));
const filers = DataFrame.from({ income: [1] });

function messageOf(run: () => unknown): string {
  try {
    run();
  } catch (error) {
    return (error as Error).message.replace(/ \(test\/.*?\)/g, '');
  }
  throw new Error('It did not throw.');
}

describe('on a model of 200 formulas', () => {
  test('a missing input is told once, with its type by name and its readers', () => {
    expect(messageOf(() => filers.derive(model)).split('\n')).toEqual([
      'Cannot bind f0, f1, f2, and 197 more',
      '  law: Law   no argument, column or default.',
      'Columns: income',
      "Rename the parameter, give it a default, or pass { law: value } or { law: col('COLUMN') }.",
    ]);
  });

  test('many missing inputs are cut short, and counted', () => {
    const message = messageOf(() =>
      filers.derive(numbered(200, (i) => udf((x: number) => x, { params: [`input${i}`] }))),
    );
    expect(message).toMatch(/input7: number .*\nNor can these be bound: input8, .*, and 162 more\n/);
    expect(message.length).toBeLessThan(2048);
  });

  test.each([
    [
      { surtax: { ...law.surtax, rate: '0.038' } },
      'law.surtax.rate is "0.038", where number is declared.\nPass a number',
    ],
    [{ surtax: { rate: 1, threshold: { north: 1 } } }, 'law.surtax.threshold.south is missing'],
    [{ brackets: law.brackets.with(7, { upTo: null!, rate: 1 }) }, 'law.brackets[7].upTo is null'],
    [{ credits: new Map([['child', 3]]) }, 'law.credits.child is 3, where { north: number;'],
    [{ towns: { 'New Town': true } }, 'law.towns["New Town"] is true'],
  ])('the part of an argument that does not fit is named: %#', (change, text) => {
    const message = messageOf(() => filers.derive(model, { law: { ...law, ...change } }));
    expect(message).toContain(text);
    expect(message.length).toBeLessThan(400);
  });

  test('explain prints neither the type nor the object in full', () => {
    const lines = String(explain(model, filers, { law }, { brief: true })).split('\n');
    expect(lines[2]).toMatch(/^ {2}law: Law +<- constant \{surtax: /);
    expect(Math.max(...lines.map((line) => line.length))).toBeLessThan(250);
  });

  test('each formula is checked against its own argument', () => {
    const odd = (model.f1 as any).with({ law: { ...law, towns: null } });
    expect(messageOf(() => evaluate({ ...model, odd }, { income: 1 }, { law }))).toMatch(
      /^Cannot bind odd\n/,
    );
  });
});

test("a wrapper's ...args is told to set params, which works", () => {
  const rounded =
    (fn: (...args: number[]) => number) =>
    (...args: number[]) =>
      Math.round(fn(...args));
  const third = (income: number, gifts: number) => (income - gifts) / 3;
  expect(messageOf(() => filers.derive({ third: udf(rounded(third)) }))).toContain('udf(fn, { params: [');
  expect(
    evaluate({ third: udf(rounded(third), { params: ['income', 'gifts'] }) }, { income: 22, gifts: 2 }),
  ).toEqual({
    third: 7,
  });
});

test('the index of names finds just what comparing every pair does', () => {
  const parts = ['tax', 'Tax', 'rate', 'Rate', 'rat', '_', 'a', 'x', '1', 'Cost', 'é'];
  let seed = 7;
  const pick = (count: number) => (seed = (seed * 48271) % 2147483647) % count;
  const items = Array.from({ length: 250 }, () => ({
    name: Array.from({ length: 1 + pick(4) }, () => parts[pick(parts.length)]).join(''),
  })).filter(({ name }) => /[^_]/.test(name));
  const index = new AlikeNames(items);
  let pairs = 0;
  for (const { name } of items) {
    expect(index.nearMisses(name)).toEqual(items.filter((other) => isNearMiss(name, other.name)));
    expect(index.extensions(name)).toEqual(items.filter((other) => extendsName(name, other.name)));
    pairs += index.nearMisses(name).length;
  }
  expect(pairs).toBeGreaterThan(2 * items.length);
});

describe('explain with no data', () => {
  const net = udf((price: number, discount = 0) => price - discount);
  const formulas = {
    net,
    fee: udf((net: number, costs: number[], Discount = 1) => net * costs.length * Discount),
    price: udf((price: number, note?: string) => price + (note?.length ?? 0)),
    share: udf.series((weight: Series<number>) => weight.div(weight.sum()!)),
    feeIfFree: whatIf('fee', { net: 0 }),
  };

  test('lists what no formula gives, those that are needed first', () => {
    expect(explain(formulas).inputs).toEqual([
      { name: 'price', type: 'number', readers: ['price'] },
      { name: 'costs', type: 'number[]', readers: ['fee'] },
      { name: 'weight', type: 'number', readers: ['share'] },
      { name: 'note', type: 'string', default: 'undefined', readers: ['price'] },
      { name: 'discount', type: 'number', default: '0 or 1', readers: ['net', 'fee'] },
    ]);
    expect(String(explain({ net }))).toBe(
      'price: number         read by net\ndiscount: number = 0  read by net',
    );
  });

  test('follows arguments, only and supplied', () => {
    const args = { costs: cols('rent', 'pay'), Discount: col('cut') };
    const { inputs } = explain(formulas, undefined, args, { only: ['fee'], supplied: ['net'] });
    expect(inputs.map(({ name, type }) => `${name}: ${type}`)).toEqual([
      'net: number',
      'rent: number',
      'pay: number',
      'cut: number',
    ]);
  });

  test('has no row to run', () => {
    expect(() => explain(formulas, undefined as never, {}, { row: 0 })).toThrow('needs data');
  });
});
