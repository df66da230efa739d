import { col, DataFrame, Decimal, explain, udf } from 'autoudf';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { inKernel, modelInKernel } from './counted-run.js';

type Status = 'single' | 'joint';
interface Law {
  fica: { rate: number };
  isOpen: boolean;
  exempt: string[];
  brackets: Record<Status, { upTo: number; rate: number }[]>;
}

const lawWith = (rate: number): Law => ({
  fica: { rate },
  isOpen: rate > 0.3,
  exempt: [`zone ${rate}`, 'north'],
  brackets: {
    single: [
      { upTo: 10, rate },
      { upTo: Infinity, rate: 0.5 },
    ],
    joint: [
      { upTo: 20, rate: 0 },
      { upTo: 30, rate },
      { upTo: Infinity, rate: 1 },
    ],
  },
});

function overBrackets(income: number, brackets: Law['brackets'][Status]) {
  let [tax, lower] = [0, 0];
  for (const { upTo, rate } of brackets) {
    if (income <= lower) break;
    tax += rate * (Math.min(income, upTo) - lower);
    lower = upTo;
  }
  return tax;
}

const frame = DataFrame.from({ income: [8, 40], status: ['single', 'joint'], zone: ['north', 'zone 0.5'] });
const many = { income: Array(600).fill(1) };
const reasonOf = (formulas, args?) => explain(formulas, many, args).formulas[0].reason.replace(/, at .*/, '');

const fica = udf((income: number, law: Law) => income * law.fica.rate);

describe('a constant is data for the kernel, when it arrives', () => {
  const parsed = JSON.parse('{ "rates": [0.25] }');
  const built = new Map<string, number>();
  built.set('rate', 0.25);
  const scaledBy = ({ rate }: { rate: number }) => udf((income: number) => income * rate);

  test.each([
    ['as an argument', fica],
    [
      'destructured',
      udf(({ income, law }: { income: number; law: Law }) => {
        const {
          fica: { rate },
        } = law;
        return income * rate;
      }),
    ],
    [
      'as a list',
      udf((income: number, rates: number[]) => rates.reduce((sum, rate) => sum + income * rate, 0)),
    ],
    ['as a rest parameter', udf((income: number, ...rates: number[]) => income * 2 * Math.max(...rates))],
    ["as a factory's parameter", scaledBy({ rate: 0.25 })],
    ['parsed from JSON', udf((income: number) => income * parsed.rates[0])],
    ['filled after it is made', udf((income: number) => income * built.get('rate')!)],
    [
      'under a power',
      udf((income: number, law: Law) => income * Math.sqrt(law.fica.rate ** 2) * Math.exp(0)),
    ],
    ['through another UDF', udf((income: number, law: Law) => fica(income, law))],
  ])('%s', (_, fn) => {
    expect(inKernel(fn, frame, { law: lawWith(0.25), rates: [0.125, 0.125] })).toEqual({
      values: [2, 10],
      calls: 0,
    });
  });

  class Payroll {
    static share = 2;
    constructor(private readonly law: Law) {}
    private rate() {
      return this.law.fica.rate;
    }
    @udf own(income: number) {
      return income * this.law.fica.rate;
    }
    @udf byMethods(income: number) {
      return this.own(income) + this.rate();
    }
    @udf static shared(income: number) {
      return income * this.share;
    }
    field = udf((income: number) => income + this.law.fica.rate);
  }

  test('as a field of this', () => {
    for (const rate of [0.25, 0.5])
      expect(modelInKernel(new Payroll(lawWith(rate)), frame)).toEqual({
        values: {
          own: [8 * rate, 40 * rate],
          byMethods: [9 * rate, 41 * rate],
          shared: [16, 80],
          field: [8 + rate, 40 + rate],
        },
        calls: { own: 0, byMethods: 0, shared: 0, field: 0 },
      });
  });

  test('as a #private field, also behind a #private method', () => {
    class Hidden {
      #law: Law;
      constructor(law: Law) {
        this.#law = law;
      }
      #rate() {
        return this.#law.fica.rate;
      }
      @udf own(income: number) {
        return income * this.#rate();
      }
      field = udf((income: number) => income + this.#law.fica.rate);
    }
    for (const rate of [0.25, 0.5])
      expect(modelInKernel(new Hidden(lawWith(rate)), frame)).toEqual({
        values: { own: [8 * rate, 40 * rate], field: [8 + rate, 40 + rate] },
        calls: { own: 0, field: 0 },
      });
  });

  test('a decorated #private method is called', () => {
    const floored = (method, _) =>
      function (this: unknown, income: number) {
        return Math.floor(method.call(this, income));
      };
    class Levy {
      @floored #share(income: number) {
        return income / 3;
      }
      @udf levy(income: number) {
        return this.#share(income);
      }
    }
    expect(modelInKernel(new Levy(), frame).values.levy).toEqual([2, 13]);
  });

  test('an override of a method is called, though it reads just like the one it hides', () => {
    const rate = 2;
    class Base {
      rate() {
        return rate;
      }
      @udf tax(income: number) {
        return income * this.rate();
      }
    }
    const Later = ((rate: number) =>
      class extends Base {
        override rate() {
          return rate;
        }
      })(3);
    expect(modelInKernel(new Base(), frame)).toEqual({ values: { tax: [16, 80] }, calls: { tax: 0 } });
    expect(modelInKernel(new Later(), frame)).toEqual({ values: { tax: [24, 120] }, calls: { tax: 2 } });
  });
});

test("another year's law of the same shape compiles nothing", () => {
  const formulas = {
    fica,
    tax: udf((income: number, status: Status, law: Law) => overBrackets(income, law.brackets[status])),
    owes: udf((zone: string, law: Law) => !law.exempt.includes(zone) || !law.isOpen),
  };
  const compiled = vi.spyOn(WebAssembly, 'Module');
  onTestFinished(() => compiled.mockRestore());
  const calls = { fica: 0, tax: 0, owes: 0 };
  expect(modelInKernel(formulas, frame, { law: lawWith(0.25) })).toEqual({
    values: { fica: [2, 10], tax: [2, 12.5], owes: [true, true] },
    calls,
  });
  expect(compiled).toHaveBeenCalled();
  compiled.mockClear();
  expect(modelInKernel(formulas, frame, { law: lawWith(0.5) })).toEqual({
    values: { fica: [4, 20], tax: [4, 15], owes: [false, false] },
    calls,
  });
  expect(compiled).not.toHaveBeenCalled();
});

describe('no result is stale', () => {
  test('a change between calls is seen: of a value, a length, a key or a type', () => {
    const table: any = { single: [1] };
    const total = udf(
      (status: string, table: any): number => table[status]?.reduce((a, b) => a + b, 0) ?? -1,
    );
    const run = () => inKernel(total, frame, { table });
    expect(run()).toEqual({ values: [1, -1], calls: 0 });
    table.single[0] = 2;
    expect(run()).toEqual({ values: [2, -1], calls: 0 });
    table.single.push(3);
    expect(run()).toEqual({ values: [5, -1], calls: 0 });
    table.joint = [7];
    expect(run()).toEqual({ values: [5, 7], calls: 0 });
    table.joint[0] = true;
    expect(run().values).toEqual([5, 1]);
  });

  test('so is one of how often a loop runs', () => {
    const grown = udf((income: number, years: number) => {
      for (let year = 0; year < years; year++) income *= 2;
      return income;
    });
    expect([1, 3, 0].map((years) => inKernel(grown, frame, { years }))).toEqual(
      [2, 8, 1].map((by) => ({ values: [8 * by, 40 * by], calls: 0 })),
    );
  });

  test('a getter or a proxy is asked on each row, and the kernel returns without one', () => {
    const law: any = lawWith(0.25);
    const plain = law.fica;
    let asked = 0;
    const behind = {
      'law.fica.rate, which has a getter': {
        get rate() {
          return ++asked;
        },
      },
      'law.fica, which is a proxy': new Proxy(plain, { get: () => ++asked }),
      'law.fica.rate, which is a proxy': Object.create(new Proxy(plain, { get: () => ++asked })),
    };
    for (const [reason, holder] of Object.entries(behind)) {
      law.fica = plain;
      expect(inKernel(fica, frame, { law })).toEqual({ values: [2, 10], calls: 0 });
      law.fica = holder;
      const { values, calls } = inKernel(fica, frame, { law });
      expect({ values, calls }).toEqual({ values: [8 * (asked - 1), 40 * asked], calls: 2 });
      expect(reasonOf({ fica }, { law })).toContain(reason);
    }
  });

  test.each([
    [
      'its own iterator',
      Object.assign([1, 2], {
        *[Symbol.iterator]() {
          yield 5;
        },
      }),
      5,
    ],
    [
      'a subclass',
      new (class extends Array {
        *[Symbol.iterator](): any {
          yield 6;
        }
      })(),
      6,
    ],
    ['a getter for an item', Object.defineProperty([1, 2], 0, { get: () => 5 }), 7],
  ])('a list with %s is left to the function', (_, list, sum) => {
    const total = udf((list: unknown) => {
      let sum = 0;
      for (const item of list as number[]) sum += item;
      return sum;
    });
    expect(inKernel(total, frame, { list })).toEqual({ values: [sum, sum], calls: 2 });
  });

  test('a change while an async formula is awaited is seen by the formulas after it', async () => {
    const law = lawWith(0.25);
    const waited = udf(async (income: number) => income);
    const after = udf((waited: number, law: Law) => waited * law.fica.rate);
    const pending = DataFrame.from(many).deriveAsync({ waited, after }, { law });
    law.fica.rate = 0.5;
    expect(new Set((await pending).column('after').toArray())).toEqual(new Set([0.5]));
  });

  test("a kernel that runs between another's blocks does not leave it its constants", () => {
    const inner = DataFrame.from(many);
    const fail = () => new Error(String(inner.derive({ fica }, { law: lawWith(9) }).numRows));
    const checked = udf((income: number, law: Law) => {
      if (income < 0) throw fail();
      return income * law.fica.rate;
    });
    const income = new Float64Array(200_000).fill(4).fill(-1, 0, 1);
    const { values, calls } = inKernel(checked, DataFrame.from({ income }), { law: lawWith(0.25) });
    expect([new Set(values), calls]).toEqual([new Set([null, 1]), 1]);
  });
});

describe('beside a formula that', () => {
  const shared = lawWith(1);
  const bump = (holder: { rate: number }) => ++holder.rate;
  const each = <T>(items: T[], visit: (item: T) => unknown) => items.map((item) => visit(item)).length;
  class Counter {
    step(_holder: { rate: number }) {}
    @udf other(income: number) {
      this.step(shared.fica);
      return Math.exp(income);
    }
  }
  class Bumper extends Counter {
    override step(holder: { rate: number }) {
      holder.rate++;
    }
  }
  class Ticker {
    get tick() {
      return shared.fica.rate++;
    }
    @udf other() {
      const { tick } = this;
      return tick;
    }
  }
  const ticks: Iterator<number> = (function* () {
    for (;;) yield shared.fica.rate++;
  })();
  const run = (other) => {
    shared.fica.rate = 1;
    return modelInKernel({ other, fica }, frame, { law: shared, callback: () => shared.fica.rate++ });
  };

  test.each([
    ['assigns to the argument', udf((law: Law) => law.fica.rate++)],
    ['assigns to it by another name', udf((income: number) => (shared.fica.rate += Math.sign(income)))],
    ['hands it to a helper that does', udf((law: Law) => bump(law.fica))],
    ['has a callback that does', udf((law: Law) => each([law.fica], bump))],
    ['calls Object.assign', udf((law: Law) => Object.assign(law.fica, { rate: law.fica.rate + 1 }).rate)],
    ['calls a function that it is given', udf((callback: () => number) => callback())],
    ['calls an overridden method', new Bumper()],
    ['destructures a getter that does', new Ticker()],
    ['advances a generator that does', udf((): number => ticks.next().value)],
    ['assigns to it through new Object', udf((law: Law) => (new Object(law.fica) as Law['fica']).rate++)],
    ['has no record', Reflect.apply(udf, undefined, [() => shared.fica.rate++])],
  ])('%s, the function is called, and sees each change', (_, other) => {
    expect(run(other)).toMatchObject({ values: { fica: [16, 120] }, calls: { fica: 2 } });
  });

  test('changes it where no source shows that, a kernel gives an error and few rows the right values', () => {
    const formulas = { other: udf((ticker: any): number => ticker.tick), fica };
    const args = { law: shared, ticker: new Ticker() };
    expect(() => DataFrame.from(many).derive(formulas, args)).toThrow(
      /fica .* reads law once for all rows, but it changed while other ran/,
    );
    shared.fica.rate = 1;
    expect(frame.derive(formulas, args).column('fica').toArray()).toEqual([16, 120]);
  });

  test("moves a pattern's position, its reader is called", () => {
    const WORD = /[a-z]+/g;
    const found = udf((income: number) => WORD.test(`ab ${income} cde`));
    const end = udf((found: boolean) => (found ? WORD.lastIndex : 0));
    expect(modelInKernel({ found, end }, frame).values.end).toEqual([2, 9]);
  });

  const cache = new Map<number, number>();
  let count = 0;

  test.each([
    ['only reads it', udf((income: number, law: Law) => Math.exp(income * law.fica.rate).toFixed())],
    ['counts its calls', udf((income: number) => income + count++)],
    ['keeps a cache', udf((income: number) => cache.get(income) ?? cache.set(income, Math.exp(income)).size)],
    ['sorts a copy', udf((law: Law) => [...law.exempt].sort().join())],
    ['has a helper with a callback', udf((law: Law) => each(law.exempt, (zone) => zone.trim()))],
    [
      'uses Decimals and Intl',
      udf((income: number) => new Intl.NumberFormat('en').format(Decimal(income).sqrt().toNumber())),
    ],
    ['calls a harmless method', new Counter()],
  ])('%s, the kernel runs', (_, other) => {
    expect(run(other)).toMatchObject({ values: { fica: [8, 40] }, calls: { other: 2, fica: 0 } });
  });

  test('may change it, explain names that formula, and only for those that read an object', () => {
    const formulas = {
      fica,
      doubled: udf((income: number) => income * 2),
      meddle: udf((law: Law) => law.exempt.push('x')),
    };
    expect(
      explain(formulas, many, { law: lawWith(1) }).formulas.map(({ path, reason }) =>
        path === 'simd' ? path : reason,
      ),
    ).toEqual([
      'reads law, which the formula meddle may change',
      'simd',
      expect.stringMatching(/^calls push, at test\/engine\/constants-as-data.test.ts:\d+$/),
    ]);
  });
});

describe('a large table', () => {
  const size = 20_000;
  const keys = Array.from({ length: size + 2 }, (_, i) => (i * 7919) % (size + 2));
  const entries = Array.from({ length: size }, (_, i) => i / 4);
  const table = DataFrame.from({
    index: keys,
    code: keys.map((key) => `code ${key}`),
    zip: keys.map((key) => key * 1000.5),
  });
  const expected = keys.map((key) => (key < size ? key / 4 : null));

  test.each([
    ['an array', udf((index: number, rows: { x: number }[]) => rows[index]?.x), entries.map((x) => ({ x }))],
    ['a typed array', udf((index: number, rows: Float64Array) => rows[index]), Float64Array.from(entries)],
    [
      'an object',
      udf((code: string, rows: Record<string, number>) => rows[code]),
      Object.fromEntries(entries.map((x, i) => [`code ${i}`, x])),
    ],
    [
      'a Map',
      udf((zip: number, rows: Map<number, number>) => rows.get(zip)),
      new Map(entries.map((x, i) => [i * 1000.5, x])),
    ],
  ])('in %s is indexed in the kernel', (_, fn, rows) => {
    expect(inKernel(fn, table, { rows })).toEqual({ values: expected, calls: 0 });
  });

  test('gets memory of its own if it must', () => {
    const rows = Float64Array.from({ length: 600_000 }, (_, i) => -i - 1);
    const index = Float64Array.from({ length: 600_001 }, (_, i) => (i * 7) % rows.length);
    const { values, calls } = inKernel(
      udf((index: number, rows: Float64Array) => rows[index]),
      DataFrame.from({ index }),
      { rows },
    );
    expect([values.every((value, i) => value === rows[index[i]]), calls]).toEqual([true, 0]);
  });

  test('is not copied for fewer rows than it has entries', () => {
    const at = udf((income: number, rows: number[]) => rows[income]);
    expect(reasonOf({ at }, { rows: entries })).toBe(
      'looks up rows[…], which has more entries than there are rows',
    );
    expect(explain({ at }, many, { rows: [1, 2] }).formulas[0].path).toBe('simd');
  });
});

test('each formula has its own reason, with the line of the construct', () => {
  const formulas = {
    first: udf((income: number) => {
      const twice = income * 2;
      return twice.toFixed(2);
    }),
    second: udf((income: number) => {
      for (let i = 0; i < income; i++) if (i > 1e6) return i;
      return 0;
    }),
    third: udf((income: number) => {
      try {
        return income;
      } finally {
        void 0;
      }
    }),
  };
  const lines = explain(formulas, many).formulas.map(({ reason, position }) => {
    const [, text, line] = /(.*), at .*:(\d+)$/.exec(reason)!;
    return [text, Number(line) - Number(position!.split(':')[1])];
  });
  expect(lines).toEqual([
    ['calls toFixed', 2],
    ['loops over 1000 times, or a number of times that depends on the row', 1],
    ['uses a try statement', 1],
  ]);
});

test('a model too large for one kernel runs in several', () => {
  const next = (by: number) =>
    udf(
      (last: number, law: Law, status: Status) =>
        (last % 1000) + by + overBrackets(last, law.brackets[status]),
    );
  const formulas = Object.fromEntries(
    Array.from({ length: 400 }, (_, i) => [
      `f${i}`,
      next(i).with({ last: col(i === 0 ? 'income' : `f${i - 1}`) }),
    ]),
  );
  const law = lawWith(0.25);
  const expected = frame
    .toRows()
    .map(({ income, status }) =>
      Object.values(formulas).reduce((last, fn) => fn(last, law, status as Status), income),
    );
  const { values, calls } = modelInKernel(formulas, frame, { law });
  expect([values.f399, new Set(Object.values(calls))]).toEqual([expected, new Set([0])]);
});
