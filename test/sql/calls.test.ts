import { Int32 } from 'apache-arrow';
import { col, Series, udf, UdfError } from 'autoudf';
import { sql } from 'autoudf/sql';
import { describe, expect, test } from 'vitest';
import { typesOf } from '../support/frames.js';
import { failure, rowsOf } from './harness.js';

const netPrice = udf((price: number, discount = 0, tax = 0.5) => (price - discount) * (1 + tax));
const shout = udf((text: string) => `${text.toUpperCase()}!`);
const next = udf((id: bigint) => id + 1n);
const udfs = { netPrice, shout, next };

test('calls nest, leave out defaults, and go by any spelling', async () => {
  const query = `SELECT netPrice(10), NET_PRICE(10, 2), net_price(net_price(10, 2, 0), 1, 1), shout('a').shout(), t.x.shout() FROM (SELECT 'b' AS x) t`;
  expect(await rowsOf(query, { udfs })).toEqual([[15, 12, 14, 'A!!', 'B!']]);
});

test('a parameter that is left out takes an argument before its default', async () => {
  const options = { udfs: { netPrice, own: netPrice.with({ tax: 2, price: 0 }) }, args: { tax: 1 } };
  expect(await rowsOf('SELECT net_price(10), net_price(10, 0, 0), own(10)', options)).toEqual([[20, 10, 30]]);
  await failure('ARGUMENT_COUNT', 'SELECT net_price(10)', { udfs, args: { tax: col('vat') } });
  await failure('NEAR_MISS', 'SELECT net_price(10)', { udfs, args: { discuont: 1 }, strict: true });
});

test('rest parameters, destructured parameters and methods', async () => {
  class Shop {
    rate = 3;
    @udf converted(price: number) {
      return price * this.rate;
    }
  }
  const total = udf((first: number, ...rest: number[]) => rest.reduce((a, b) => a + b, first));
  const area = udf(({ width, height = 2 }: { width: number; height?: number }) => width * height);
  const query = 'SELECT total(1, 2), total(1, 2, 3), total(1, [5, 6]), area(3), area(3, 4), converted(2)';
  expect(await rowsOf(query, { udfs: { total, area, shop: new Shop() } })).toEqual([[3, 6, 12, 6, 12, 6]]);
});

test('the signature is the null policy', async () => {
  const label = udf((age: number | null, cabin?: string) => `${age} ${cabin}`);
  const query = `SELECT net_price(NULL), net_price(x), net_price(10, x), label(x, NULL), shout(NULL) FROM (VALUES (NULL), (2)) t(x)`;
  expect(await rowsOf(query, { udfs: { ...udfs, label } })).toEqual([
    [null, null, 15, 'null undefined', null],
    [null, 3, 12, '2 undefined', null],
  ]);
});

describe('DuckDB casts nothing on the way in', () => {
  test.each([
    ["net_price('3')", 'TYPE_MISMATCH'],
    ['net_price(true)', 'TYPE_MISMATCH'],
    ['shout(3)', 'TYPE_MISMATCH'],
    ['next(1.5::DOUBLE)', 'TYPE_MISMATCH'],
    ['net_price(9007199254740993)', 'UNSAFE_INTEGER'],
    ['net_price(sum(9007199254740993))', 'UNSAFE_INTEGER'],
    ['next(9223372036854775807)', 'RESULT_MISMATCH'],
    ['net_price()', 'UNBOUND_PARAMETER'],
    ['shout(1, 2)', 'ARGUMENT_COUNT'],
    ['net_price(10, tax := 0)', 'NAMED_ARGUMENT'],
  ])('%s is %s', (call, code) => failure(code, `SELECT ${call}`, { udfs }));

  test.each([
    ["net_price(1, '3')", /argument 2, which is string.\n.*without quotes/],
    ['shout(3)', /argument 1, which is int32.\n.*single quotes/],
    ["year_of('2026-01-02')", /DATE '/],
    ['size_of(1)', /in brackets/],
    ["sum_of(1, 'a')", /argument 2, which is string/],
    ['net_price(9007199254740993)', /argument 1 holds/],
  ])('%s is advised on in SQL', async (call, advice) => {
    const more = {
      yearOf: udf((day: Date) => day.getUTCFullYear()),
      sizeOf: udf((items: number[]) => items.length),
      sumOf: udf((...items: number[]) => items.reduce((a, b) => a + b, 0)),
    };
    await expect(sql(`SELECT ${call}`, { udfs: { ...udfs, ...more } })).rejects.toThrow(advice);
  });

  test('and what fits is exact', async () => {
    const query = 'SELECT next(9007199254740993), next(1::TINYINT), net_price(0.1, 0, 0)';
    expect(await rowsOf(query, { udfs })).toEqual([[9007199254740994n, 2n, 0.1]]);
  });
});

test('dates, lists, structs and maps go both ways', async () => {
  const udfs = {
    // These two go through text, so that they cannot be expressions.
    nextDay: udf((date: Date) => new Date(Date.parse(date.toISOString()) + 86_400_000)),
    words: udf((text: string) => text.split(' ')),
    digest: udf((items: { n: number }[]) => ({ count: items.length, last: items.at(-1)?.n })),
    doubled: udf((stock: Map<string, number>) => new Map([...stock].map(([key, n]) => [key, 2 * n]))),
    narrow: udf((n: number) => Number(n.toFixed()), { returns: new Int32() }),
  };
  const query = `SELECT next_day(DATE '2026-02-28')::VARCHAR, words('a b')[2], digest([{n: 1}, {n: 5}]), doubled(MAP {'a': 2})['a'], typeof(narrow(1))`;
  expect(await rowsOf(query, { udfs })).toEqual([
    ['2026-03-01 00:00:00+00', 'b', { count: 2, last: 5 }, 4, 'INTEGER'],
  ]);
  expect(typesOf(await sql("SELECT words('a') WHERE false", { udfs }))).toEqual(['List<Utf8>']);
});

test('many chunks of text and lists agree with DuckDB doing the same', async () => {
  const words = udf((text: string) => (text.length % 7 === 0 ? null : text.split(' ')));
  const joined = udf((parts: string[]) => parts.join('+'));
  const query = `
    SELECT count(*), count(*) FILTER (joined(words(text)) IS DISTINCT FROM if(len(text) % 7 = 0, NULL, replace(text, ' ', '+')))
    FROM (SELECT if(range % 11 = 0, NULL, repeat('ab c', range % 40) || range) AS text FROM range(20000) WHERE range % 5 > 0)`;
  expect(await rowsOf(query, { udfs: { words, joined } })).toEqual([[16000n, 0n]]);
});

describe('a UDF with state', () => {
  let calls = 0;
  const udfs = { ticket: udf((_seed = 0) => ++calls), odd: udf((n: number) => (calls++, n % 2)) };

  test('runs for each row and each call, even on constants', async () => {
    const tickets = (await rowsOf('SELECT ticket(1), ticket(1), ticket() FROM range(3)', { udfs })).flat();
    expect(new Set(tickets).size).toBe(9);
  });
  test('may have its alias used again, if it gives the same result again', async () => {
    expect(await rowsOf('SELECT odd(range) AS o, o + 1 FROM range(3) WHERE o = 1', { udfs })).toEqual([
      [1, 2],
    ]);
    await failure('IMPURE_UDF', 'SELECT ticket(range) AS t FROM range(3) WHERE t > 0', { udfs });
    expect(
      (await failure('SQL_FAILED', 'SELECT ticket() AS t, t FROM range(3)', { udfs })).message,
    ).toContain('subquery');
  });
});

describe('a UDF that throws', () => {
  const cause = new RangeError('too large');
  const checked = udf((n: number) => {
    if (n >= 4000) throw cause;
    return n;
  });
  const query = 'SELECT count(checked(range)) FROM range(5000)';

  test('is a UdfError, and the next query runs', async () => {
    const error = await failure('UDF_THREW', query, { udfs: { checked } });
    expect(error).toBeInstanceOf(UdfError);
    expect(error).toMatchObject({ formula: 'checked', args: { n: 4000 }, row: undefined, cause });
    expect(error.message).not.toContain('row');
    expect(
      await rowsOf('SELECT CASE WHEN range > 5 THEN checked(9999) END FROM range(1)', { udfs: { checked } }),
    ).toEqual([[null]]);
  });
  test('gives counted nulls under onError', async () => {
    const warnings: unknown[] = [];
    expect(
      await rowsOf(query, { udfs: { checked }, onError: 'null', onWarning: (each) => warnings.push(each) }),
    ).toEqual([[4000n]]);
    expect(warnings).toMatchObject([{ code: 'ROWS_FAILED', count: 1000 }]);
  });
});

describe('a UDF named like something of DuckDB', () => {
  const mine = udf((x: number) => x + 100);

  test.each(['round', 'sum', 'fdiv', 'dateDiff'])('%s is never chosen silently', async (name) => {
    const [udfs, spelled] = [{ [name]: mine }, name.replace('Diff', '_diff')];
    await failure('NAME_CLASH', `SELECT ${spelled.toUpperCase()} (1)`, { udfs });
    expect(await rowsOf(`SELECT udf.${spelled}(1)`, { udfs })).toEqual([[101]]);
  });
  test.each(['date', 'udf.date', '"date"', 'udf."Date"', 'trim', 'coalesce', 'udf.unnest'])(
    '%s is syntax',
    (call) =>
      failure('NAME_CLASH', `SELECT ${call}('2026-03-04')`, {
        udfs: { date: mine, trim: mine, coalesce: mine, unnest: mine },
      }),
  );
  test('does not clash with a window or a table function', async () => {
    const query = 'SELECT rank(1), rank() OVER () FROM range(1)';
    expect(await rowsOf(query, { udfs: { rank: mine, range: mine } })).toEqual([[101, 1n]]);
  });
  test("leaves DuckDB's own within reach", async () => {
    const query = "SELECT main.round(1.6), udf.round(1), round_even(2.5::DOUBLE, 0), 'round(1)'";
    expect(await rowsOf(query, { udfs: { round: mine } })).toEqual([[2, 101, 2, 'round(1)']]);
  });
});

test('what cannot be called says what to do', async () => {
  const udfs = {
    share: udf.series((x: Series<number>) => x.div(x.sum())),
    vague: udf((x: number): unknown => x),
  };
  expect((await failure('SERIES_CALL', 'SELECT share(1)', { udfs })).message).toContain('as a column');
  expect((await failure('UNKNOWN_RETURN_TYPE', 'SELECT vague(1)', { udfs })).message).toContain(
    'returns option',
  );
  expect((await failure('SQL_FAILED', 'SELECT shaer(1)', { udfs })).message).toContain('UDFs: share, vague');
  await failure('AMBIGUOUS_NAME', 'SELECT net_price(1)', { udfs: { netPrice, net_price: shout } });
});
