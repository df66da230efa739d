import { udf } from 'autoudf';
import { sql } from 'autoudf/sql';
import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { failure, rowsOf } from './harness.js';

test('names are quoted', async () => {
  const name = `it's "odd"; --`;
  const inSql = `"it's ""odd""; --"`;
  const options = {
    tables: { [name]: { [`${name}2`]: [1], n: [2] } },
    udfs: { [name]: udf((n: number) => n + 1) },
  };
  expect((await sql(`SELECT *, ${inSql}, ${inSql}(9) AS called FROM ${inSql}`, options)).toRows()).toEqual([
    { [`${name}2`]: 1, n: 2, [name]: 3, called: 10 },
  ]);
});

test('values are parameters', async () => {
  const args = {
    text: "'; --",
    most: 1,
    part: 0.5,
    big: 2n ** 70n,
    when: new Date(5),
    none: null,
    ids: [1, 2.5, null],
    empty: [],
  };
  const query = 'SELECT $text, half($part), $big, $when, $none, $ids, 1 IN $empty FROM range(3) LIMIT $most';
  expect(await rowsOf(query, { args, udfs: { half: udf((x: number) => x / 2) } })).toEqual([
    [args.text, 0.25, args.big, args.when, null, args.ids, false],
  ]);
  await failure('UNBOUND_PARAMETER', 'SELECT $floor');
  await failure('TYPE_MISMATCH', 'SELECT $ids', { args: { ids: [1, '2'] } });
});

test("a file's text is parsed by the types that the query's UDFs declare", async () => {
  const p = project({ 'shops.csv': 'zip,opened,note\n12345,2026-03-04,NA\n' });
  const options = {
    tables: { shops: p.path('shops.csv'), unused: p.path('missing.csv') },
    udfs: { area: udf((zip: string) => zip.slice(0, 2)), unused: udf((zip: boolean) => zip) },
  };
  expect(await rowsOf('SELECT area, year(opened) FROM shops', options)).toEqual([['12', 2026n]]);
  expect(await rowsOf('SELECT area(zip) FROM shops', options)).toEqual([['12']]);
  expect(await rowsOf('SELECT zip + 1 FROM shops', options)).toEqual([[12346]]);
});

test('queries run side by side, each with its own UDFs', async () => {
  const query = (k: number) =>
    rowsOf('SELECT sum(f(range)) FROM range(10000)', { udfs: { f: udf((n: number) => k + 0 * n) } });
  expect((await Promise.all([1, 2, 3, 4, 5, 6].map(query))).flat(2)).toEqual([1e4, 2e4, 3e4, 4e4, 5e4, 6e4]);
});

test('DuckDB reads no file and fetches no extension', async () => {
  const names = ['autoinstall_known_extensions', 'autoload_known_extensions', 'enable_external_access'];
  expect(await rowsOf(`SELECT ${names.map((name) => `current_setting('${name}')`)}`)).toEqual([
    [false, false, false],
  ]);
  const path = project({ 'a.csv': 'a\n1\n' }).path('a.csv');
  expect((await failure('SQL_FAILED', `FROM '${path}'`, { tables: { sales: [] } })).message).toContain(
    'given: sales',
  );
});

test.each([
  ['SELEC 1', /syntax error at or near "SELEC"/],
  ['', /one SELECT/],
  ['SELECT 1; SELECT 2', /one SELECT/],
  ['CREATE TABLE u AS FROM t', /one SELECT/],
  ['PIVOT t ON a', /list its values/],
  ['FROM tt', /tt does not exist.*\n.*given: t$/],
  ['SELECT b FROM t', /"b" not found/],
])('a wrong query says why: %s', async (query, message) => {
  expect((await failure('SQL_FAILED', query, { tables: { t: { a: [1] } } })).message).toMatch(message);
});

test('a wrong call says why', async () => {
  await failure('INVALID_USAGE', 'SELECT 1', { table: {} } as any);
  await failure('INVALID_USAGE', 'SELECT 1\0 WHERE false');
  await failure('INVALID_USAGE', 'FROM t', { tables: { t: { a: [1] }, T: { a: [2] } } });
  await failure('INVALID_USAGE', 'FROM t', { tables: { t: [] } });
  await failure('NOT_A_UDF', 'SELECT 1', { udfs: { f: () => 1 } });
});
