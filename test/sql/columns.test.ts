import { BindError, cols, DataFrame, Series, udf } from 'autoudf';
import { sql } from 'autoudf/sql';
import { describe, expect, test, vi } from 'vitest';
import { chunked, columnsOf } from '../support/frames.js';
import { failure, rowsOf } from './harness.js';

const sales = DataFrame.from({
  region: ['north', 'south', 'north', 'south'],
  price: [10, 20, null, 5],
  quantity: [1, 2, 3, 0],
  packaging: [1, 2, 3, 4],
});
const OWN = sales.columns;
const returns = DataFrame.from({ region: ['north'], price: [3], quantity: [2] });
const regions = DataFrame.from({ region: ['north', 'south'], target: [5, 50] });

const udfs = {
  revenue: udf((price: number, quantity: number) => price * quantity),
  netProfit: udf((revenue: number, costs: number[], taxRate = 0) => (revenue - costs[0]) * (1 - taxRate)),
  share: udf.series((revenue: Series<number>) => revenue.div(revenue.sum())),
  percent: udf((share: number) => `${share * 100}%`),
  perUnit: udf((packaging: number, quantity: number) => {
    if (quantity === 0) throw new Error('nothing was sold');
    return packaging / quantity;
  }),
  margin: udf((revenue: number, unitCost: number) => revenue - unitCost),
};
const options = {
  tables: { sales: chunked(sales, 3), returns, regions },
  udfs,
  args: { costs: cols('packaging'), taxRate: 0.5 },
};

test.each([
  [
    'SELECT region, sum(net_profit) FROM sales GROUP BY region ORDER BY region',
    [
      ['north', 4.5],
      ['south', 17],
    ],
  ],
  ['SELECT netProfit, NET_PROFIT, s.revenue FROM main.Sales s LIMIT 1', [[4.5, 4.5, 10]]],
  ['SELECT percent FROM sales WHERE price > 10', [['80%']]],
  ['SELECT price FROM sales ORDER BY revenue DESC LIMIT 1', [[20]]],
  ['SELECT sum(revenue) AS revenue FROM sales WHERE revenue > 10', [[40]]],
  ['SELECT revenue(price, 1) AS revenue FROM sales WHERE revenue = 20', [[20]]],
  ['SELECT max(revenue) FROM (SELECT *, price AS revenue FROM sales)', [[20]]],
  ['SELECT price AS margin FROM sales ORDER BY margin LIMIT 1', [[5]]],
  ['SELECT list_transform([1], lambda margin: margin + revenue) FROM sales LIMIT 1', [[[11]]]],
  ['WITH sales AS (SELECT * FROM sales WHERE price = 20) SELECT revenue FROM sales', [[40]]],
  ['SELECT sum(revenue) FROM (FROM sales UNION ALL BY NAME FROM returns)', [[56]]],
  ['SELECT region FROM sales JOIN regions USING (region) WHERE revenue > target', [['north']]],
  ['SELECT s.revenue - r.revenue FROM sales s JOIN returns r USING (region) WHERE s.price = 10', [[4]]],
  ['SELECT price FROM sales WHERE EXISTS (FROM regions WHERE target = revenue + 10)', [[20]]],
  ['SELECT (SELECT revenue FROM returns) FROM sales LIMIT 1', [[6]]],
  ['SELECT count(*) FROM sales a JOIN sales b USING (revenue)', [[3n]]],
  ["PIVOT returns ON region IN ('north') USING sum(revenue) GROUP BY price", [[3, 6]]],
])('%s', async (query, expected) => expect(await rowsOf(query, options)).toEqual(expected));

test.each([
  ['SELECT * FROM sales', OWN],
  ['SELECT * FROM sales WHERE revenue > 0', [...OWN, 'revenue']],
  ["SELECT 'é' AS e, *, net_profit FROM sales", ['e', ...OWN, 'net_profit']],
  ['SELECT revenue, s.* EXCLUDE (region) FROM sales s', ['revenue', ...OWN.slice(1)]],
  ['FROM (SELECT *, round(revenue) AS revenue FROM sales)', [...OWN, 'revenue']],
  ['SELECT s.*, r.revenue AS back FROM sales s, returns r', [...OWN, 'back']],
  ['SELECT * FROM sales WHERE price > (SELECT max(revenue) FROM returns)', OWN],
])('the columns of %s', async (query, names) => expect((await sql(query, options)).columns).toEqual(names));

test('only what the query needs runs, once for each row that reaches it', async () => {
  const [base, unused] = [vi.fn(Math.random), vi.fn()];
  const udfs = {
    noise: udf((price: number): number => price + base()),
    twice: udf((noise: number) => 2 * noise),
    unused: udf((price: number): number => unused(price)),
  };
  const rows = await rowsOf('SELECT noise, twice FROM sales WHERE twice > 0 AND price > 5', {
    tables: { sales },
    udfs,
  });
  expect(rows.map(([noise, twice]) => twice / noise)).toEqual([2, 2]);
  expect([base.mock.calls.length, unused.mock.calls.length]).toEqual([2, 0]);
});

test('a failure names its row of the table, and a condition keeps that row away', async () => {
  const error = await failure('UDF_THREW', 'SELECT per_unit FROM sales WHERE packaging % 2 = 0', options);
  expect(error).toMatchObject({ formula: 'perUnit', row: 3, args: { packaging: 4, quantity: 0 } });
  expect(error.message).toContain('on row 3');
  expect(await rowsOf('SELECT count(*) FROM sales WHERE per_unit > 0 AND quantity > 0', options)).toEqual([
    [3n],
  ]);
});

test('over many chunks, the columns are those that derive gives', async () => {
  const n = Array.from({ length: 7000 }, (_, i) => (i % 13 === 0 ? null : i));
  const t = chunked(DataFrame.from({ n }), 3001);
  const udfs = {
    running: udf.series((n: Series<number>) => n.cumSum()),
    vague: udf((n: number): unknown => ({ half: n / 2 })),
    label: udf((running: number | null, vague?: { half: number }) => `after ${running} comes ${vague?.half}`),
  };
  expect(columnsOf(await sql('SELECT n, running, vague, label FROM t', { tables: { t }, udfs }))).toEqual(
    columnsOf(t.derive(udfs)),
  );
  expect(await rowsOf('SELECT max(vague.half) FROM t', { tables: { t }, udfs })).toEqual([[3499.5]]);
});

test('a formula that does not bind is a BindError', async () => {
  const error = await failure('UNBOUND_PARAMETER', 'SELECT sum(margin) FROM sales', options);
  expect(error).toBeInstanceOf(BindError);
  expect(error.message).toMatch(/Cannot bind margin .* to the table "sales"\n {2}unitCost/);
  await failure('UNBOUND_PARAMETER', 'SELECT r.revenue FROM sales, regions r', options);
  await failure('UNBOUND_PARAMETER', 'SELECT round(margin) AS margin FROM sales', options);
  await failure('TYPE_MISMATCH', 'SELECT revenue FROM t', {
    udfs,
    tables: { t: { price: ['3'], quantity: [4] } },
  });
});

test('a formula that binds to both sides of a join must be qualified', async () => {
  const { message } = await failure(
    'SQL_FAILED',
    'SELECT revenue FROM sales JOIN returns USING (region)',
    options,
  );
  expect(message).toContain('Ambiguous');
  await failure(
    'AMBIGUOUS_NAME',
    'SELECT sales.revenue, returns.revenue FROM sales NATURAL JOIN returns',
    options,
  );
});

describe('a formula with the name of a column', () => {
  const price = udf((price: number) => price * 100);
  const hiding = { tables: { returns }, udfs: { price, revenue: udfs.revenue } };

  test('hides it, as in derive, where the query names it', async () => {
    expect(await rowsOf('SELECT PRICE, revenue FROM returns', hiding)).toEqual([[300, 600]]);
    expect(await rowsOf('FROM returns WHERE price > 100', hiding)).toEqual([['north', 300, 2]]);
    expect(await rowsOf('FROM returns', hiding)).toEqual([['north', 3, 2]]);
  });
  test('is not applied twice by a call', async () => {
    expect(await rowsOf('SELECT price(price) FROM returns', hiding)).toEqual([[300]]);
    await failure('AMBIGUOUS_NAME', 'SELECT price(price), price FROM returns', hiding);
  });
  test('in another case goes by the exact name', async () => {
    const cased = { tables: { t: { Price: [3] } }, udfs: { price } };
    expect(await rowsOf('SELECT Price FROM t', cased)).toEqual([[3]]);
    expect(await rowsOf('SELECT price FROM t', cased)).toEqual([[300]]);
    await failure('AMBIGUOUS_NAME', 'SELECT Price, price FROM t', cased);
    await failure('AMBIGUOUS_NAME', 'SELECT PRICE FROM t', cased);
  });
  test('leaves the column to a table that it does not bind to, with a warning', async () => {
    const onWarning = vi.fn();
    const stored = { tables: { t: { revenue: [7] } }, udfs, onWarning };
    expect(await rowsOf('SELECT t.revenue FROM t', stored)).toEqual([[7]]);
    expect(await rowsOf('SELECT revenue FROM t', stored)).toEqual([[7]]);
    expect(onWarning.mock.calls).toMatchObject([[{ code: 'STORED_COLUMN' }]]);
    await failure('STORED_COLUMN', 'SELECT revenue FROM t', { ...stored, strict: true });
  });
});
