import { col, DataFrame, explain, udf } from 'autoudf';
import { afterEach, expect, test, vi } from 'vitest';
import { runPlan } from '../../src/engine/run-plan.js';
import { explainQuery } from '../../src/sql/query.js';
import { failure, requestOf, rowsOf, waysOf } from './harness.js';

vi.mock('../../src/engine/run-plan.js', { spy: true });
afterEach(() => void vi.mocked(runPlan).mockClear());

const udfs = {
  ratio: udf((a: number, b: number) => (a < b ? a / b : Math.round(a))),
  scaled: udf((ratio: number, rate: number) => ratio * rate),
  same: udf((a: number) => a - a),
  reversed: udf((a: number) => [...String(a)].reverse().join('')),
};
const [a, b] = [
  [-1, NaN, -0.5, 12, null],
  [0, 1, -1, NaN, 1],
];
const ratios = [-Infinity, NaN, -0, 12, null];
const options = { tables: { t: { a, b }, rates: { rate: [1] } }, udfs };

test.each([
  'SELECT ratio FROM t',
  'SELECT ratio(a, b) FROM t',
  'SELECT scaled(ratio(a, b), 1) FROM t',
  'SELECT ratio FROM (SELECT a * 1 AS a, b FROM t)',
  'SELECT scaled FROM t, rates',
  'SELECT ratio(a, b * $one) FROM t',
])('no row visits Node for %s', async (query) => {
  expect((await rowsOf(query, { ...options, args: { one: 1 } })).flat()).toEqual(ratios);
  expect(runPlan).not.toHaveBeenCalled();
});

test('each call takes the expression for its own types', async () => {
  expect(await rowsOf('SELECT ratio(1, 4), ratio(0.1, 2::FLOAT)', options)).toEqual([[0.25, 0.05]]);
  await failure('TYPE_MISMATCH', "SELECT ratio(1, 4), ratio('1', 4)", options);
});

test('a row that the expression cannot answer goes to the function', async () => {
  const big = { udfs, tables: { t: { a: [1n, 2n ** 60n + 1n] } } };
  expect(await waysOf('SELECT same FROM t', big)).toBe('autoudf expression');
  expect(await failure('UNSAFE_INTEGER', 'SELECT same FROM t', big)).toMatchObject({ row: 1 });
  expect(await rowsOf('SELECT same FROM t WHERE same = 0 AND a < 5', big)).toEqual([[0]]);
});

test('an argument that differs each time is evaluated once', async () => {
  expect(await rowsOf('SELECT max(abs(same(random()))) FROM range(100)', options)).toEqual([[0]]);
  expect(await waysOf('SELECT same(random())', options)).toBe('node');
  expect(await waysOf('SELECT same(abs(a)) FROM t', options)).toBe('autoudf expression');
});

test('calls inside calls do not grow without bound', async () => {
  const nested = `${'ratio('.repeat(30)}12${', 1)'.repeat(30)}`;
  const aliased = Array.from({ length: 8 }, (_, i) => `ratio(x${i}, 1) AS x${i + 1}`);
  expect(await rowsOf(`SELECT ${nested}`, options)).toEqual([[12]]);
  expect(await rowsOf(`SELECT x8 FROM (SELECT ${aliased} FROM (SELECT 12 AS x0))`, options)).toEqual([[12]]);
});

test('dates, integers and the fields of an object are expressions', async () => {
  const law = { days: { post: 30, air: 2 } };
  const typed = {
    due: udf((sent: Date, by: 'post' | 'air', law: any) => new Date(sent.getTime() + law.days[by] * 864e5), {
      returns: 'date',
    }),
    parts: udf((due: Date) => ({ year: due.getUTCFullYear(), 'is "late"': due.getUTCMonth() > 0 }), {
      unnest: true,
    }),
    age: udf((year: number) => 2030 - year, { returns: 'int32' }),
  };
  const t = DataFrame.from({
    sent: [new Date('2025-12-30'), new Date('2026-01-30'), null],
    by: ['air', 'post', 'air'],
  });
  const given = { tables: { t }, udfs: typed, args: { law } };
  expect(
    await rowsOf('SELECT due, "is ""late""", age, typeof(due) || typeof(age), parts(sent) FROM t', given),
  ).toEqual([
    [new Date('2026-01-01'), false, 4, 'DATEINTEGER', { year: 2025, 'is "late"': true }],
    [new Date('2026-03-01'), true, 4, 'DATEINTEGER', { year: 2026, 'is "late"': false }],
    [null, null, null, 'DATEINTEGER', null],
  ]);
  const changed = 'SELECT year FROM (SELECT * REPLACE (sent + INTERVAL 1 YEAR AS sent) FROM t)';
  expect(await rowsOf(changed, given)).toEqual([[2027], [2027], [null]]);
  expect(runPlan).not.toHaveBeenCalled();
  expect(explain(typed, t, { law }).formulas.map(({ duckdb }) => duckdb.path)).toEqual(
    Array(5).fill('expression'),
  );
});

test('a result that its column cannot hold gives the usual error', async () => {
  const half = {
    tables: { t: { a: [2, 3] } },
    udfs: { half: udf((a: number) => a / 2, { returns: 'int64' }) },
  };
  expect(await waysOf('SELECT half FROM t', half)).toBe('autoudf expression');
  expect(await failure('RESULT_MISMATCH', 'SELECT half FROM t', half)).toMatchObject({ row: 1 });
  expect(await rowsOf('SELECT half FROM t', { ...half, onError: 'null', onWarning() {} })).toEqual([
    [1n],
    [null],
  ]);
});

test.each([
  'SELECT f45 FROM t WHERE f45 > 0 AND f30 > 0',
  'SELECT max(f45) FROM t GROUP BY f44 HAVING f44 > 0',
  'SELECT a.f45 FROM t a JOIN t b ON a.f45 = b.f45 AND a.f40 <= b.f40',
  'SELECT f45 FROM t a WHERE EXISTS (FROM t b WHERE b.f45 > 0 AND b.f0 = a.f0)',
])('formulas that each read the last three times are computed once, in %s', async (query) => {
  const next = udf((last: number) => (last * last) / (last + 0.5) + 1);
  const chain = Array.from({ length: 45 }, (_, i) => [`f${i + 1}`, next.with({ last: col(`f${i}`) })]);
  const expected = chain.reduce((last: number) => next(last), 3);
  expect(await rowsOf(query, { tables: { t: { f0: [3, null] } }, udfs: Object.fromEntries(chain) })).toEqual([
    [expected],
  ]);
  expect(runPlan).not.toHaveBeenCalled();
});

test.each([
  'SELECT raise, priced FROM t',
  'SELECT raise(a), priced FROM t',
  'SELECT raise, priced(a) FROM t',
  'SELECT raise, priced FROM t, (SELECT 1 AS b)',
])('an object that another formula may change is not written into %s', async (query) => {
  const changing = {
    raise: udf((a: number, rates: { now: number }) => (rates.now = 10 * a)),
    priced: udf((a: number, rates: { now: number }, b = 1) => a * b * rates.now),
  };
  const given = () => ({ tables: { t: { a: [2] } }, udfs: changing, args: { rates: { now: 1 } } });
  expect(await waysOf('SELECT priced FROM t', given())).toBe('autoudf expression');
  expect(await explainQuery(requestOf(query, given()))).toContain('which the formula raise may change');
  // SQL does not say which of two formulas runs first, so the order of the runs says what it must see.
  const [[, priced]] = await rowsOf(query, given());
  expect(priced).toBe(vi.mocked(runPlan).mock.calls[0][0].plan.steps[0].name === 'raise' ? 40 : 2);
  expect(runPlan).toHaveBeenCalledTimes(2);
});

test('explaining says which way each formula goes, and runs no row', async () => {
  const text = await explainQuery(requestOf('SELECT ratio, reversed, reversed(b), same(b) FROM t', options));
  expect(text.replace(/ \(\S+:\d+\)/g, '').replace(/\(it .*\)/g, '(why)')).toBe(
    [
      'table "t"\n  read by: autoudf',
      'ratio, on the table "t"\n  DuckDB: expression',
      'reversed, on the table "t"\n  DuckDB: node (why)',
      'reversed, called with 1 argument (DOUBLE)\n  DuckDB: node (why)',
      'same, called with 1 argument (DOUBLE)\n  DuckDB: expression',
    ].join('\n'),
  );
  expect(runPlan).not.toHaveBeenCalled();
});
