import * as arrow from 'apache-arrow';
import { DataFrame } from 'autoudf';
import { sql } from 'autoudf/sql';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { chunked, columnsOf, typesOf } from '../support/frames.js';
import { failure, rowsOf } from './harness.js';

const { vectorFromArray } = arrow;
const day = new Date('2026-03-04');
const long = 'longer than the twelve bytes that fit in a cell: é€😀';

const RESULTS: [expression: string, type: string, value: unknown][] = [
  ['true', 'Bool', true],
  ['-5::TINYINT', 'Int8', -5],
  ['4294967295::UINTEGER', 'Uint32', 4294967295],
  ['9007199254740993', 'Int64', 9007199254740993n],
  ['18446744073709551615::UBIGINT', 'Uint64', 18446744073709551615n],
  ['-12::HUGEINT', 'Decimal[38e0]', -12],
  ['-1000000000000000000000001', 'Decimal[38e0]', -1000000000000000000000001n],
  ['-1.25', 'Decimal[3e+2]', -1.25],
  ['-123456.25', 'Decimal[8e+2]', -123456.25],
  ['-1234567890123.25', 'Decimal[15e+2]', -1234567890123.25],
  ['-1.25::DECIMAL(30, 4)', 'Decimal[30e+4]', -1.25],
  ["'NaN'::DOUBLE", 'Float64', NaN],
  ['0.5::FLOAT', 'Float32', 0.5],
  [`'${long}'`, 'Utf8', long],
  ["'\\xFF\\x00'::BLOB", 'Binary', Uint8Array.of(255, 0)],
  ["DATE '2026-03-04'", 'Date32<DAY>', day],
  ["TIMESTAMP '2026-03-04'", 'Timestamp<MICROSECOND>', day],
  ["TIMESTAMP_NS '2026-03-04'", 'Timestamp<NANOSECOND>', day],
  ["TIMESTAMPTZ '2026-03-04 02:00:00+02'", 'Timestamp<MICROSECOND, UTC>', day],
  ["TIME '00:00:01'", 'Time64<MICROSECOND>', 1_000_000n],
  [
    'INTERVAL 14 MONTH + INTERVAL 3 DAY + INTERVAL 1 SECOND',
    'Interval<MONTH_DAY_NANO>',
    Int32Array.of(14, 3, 1e9, 0),
  ],
  ["'f0e1d2c3-0000-4000-8000-00000000000a'::UUID", 'Utf8', 'f0e1d2c3-0000-4000-8000-00000000000a'],
  ["'b'::ENUM('a', 'b')", 'Dictionary<Uint8, Utf8>', 'b'],
  ['[[1, NULL], NULL, []]', 'List<List<Int32>>', [[1, null], null, []]],
  [`['${long}', NULL]::VARCHAR[2]`, 'FixedSizeList[2]<Utf8>', [long, null]],
  [`{a: '${long}', b: [1.5]}`, 'Struct<{a:Utf8, b:List<Decimal[2e+1]>}>', { a: long, b: [1.5] }],
  ["MAP {'k': 1}", 'Map<{key:Utf8, value:Int32}>', new Map([['k', 1]])],
];

test('results keep their types and nulls, also as a table of the next query', async () => {
  const values = `SELECT ${RESULTS.map(([expression], i) => `${expression} AS c${i}`)}`;
  const result = await sql(`FROM range(3) LEFT JOIN (${values}) ON range = 1 ORDER BY range`).then((all) =>
    all.drop('range'),
  );
  const expected = RESULTS.map(([, , value]) => [null, value, null]);
  expect(typesOf(result)).toEqual(RESULTS.map(([, type]) => type));
  expect(Object.values(columnsOf(result))).toEqual(expected);
  const again = await sql('FROM result', { tables: { result: chunked(result, 2) } });
  expect(Object.values(columnsOf(again))).toEqual(expected);
  const none = await sql(`${values} WHERE false`);
  expect([none.numRows, typesOf(none)]).toEqual([0, typesOf(result)]);
  expect((await sql('FROM none', { tables: { none } })).numRows).toBe(0);
});

test('DuckDB sees the values that Arrow holds', async () => {
  const typed = (type: arrow.DataType, data: unknown) =>
    new arrow.Vector([arrow.makeData({ type, data } as any)]);
  const cases: [arrow.Vector, string][] = [
    [vectorFromArray([1.5], new arrow.Float16()), '1.5'],
    [vectorFromArray([long], new arrow.LargeUtf8()), long],
    [vectorFromArray([long], new arrow.Utf8View()), long],
    [vectorFromArray(['a'], new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8())), 'a'],
    [vectorFromArray([Uint8Array.of(65, 66)], new arrow.FixedSizeBinary(2)), 'AB'],
    [vectorFromArray([day], new arrow.DateMillisecond()), '2026-03-04'],
    [typed(new arrow.TimestampSecond('Asia/Tokyo'), BigInt64Array.of(-1n)), '1969-12-31 23:59:59+00'],
    [typed(new arrow.TimestampNanosecond('UTC'), BigInt64Array.of(1n)), '1970-01-01 00:00:00.000000001'],
    [typed(new arrow.TimeSecond(), Int32Array.of(61)), '00:01:01'],
    [typed(new arrow.DurationMillisecond(), BigInt64Array.of(1500n)), '00:00:01.5'],
    [typed(new arrow.Decimal(2, 5, 256), new Uint32Array(8).fill(-1)), '-0.01'],
  ];
  const t = Object.fromEntries(cases.map(([vector], i) => [`c${i}`, vector]));
  expect(await rowsOf('SELECT COLUMNS(*)::VARCHAR FROM t', { tables: { t } })).toEqual([
    cases.map(([, text]) => text),
  ]);
});

test('a field of a null struct is null, whatever lies under it', async () => {
  const { type, children } = vectorFromArray([{ a: 1 }, { a: 2 }]).data[0];
  const s = new arrow.Vector([arrow.makeData({ type, children, length: 2, nullBitmap: Uint8Array.of(1) })]);
  expect(await rowsOf('SELECT s.a FROM t', { tables: { t: { s } } })).toEqual([[1], [null]]);
});

test('any table comes back as it went in, through a filter and a sort', async () => {
  const text = fc.option(fc.string({ unit: 'grapheme', maxLength: 30 }));
  const row = fc.record(
    {
      text,
      flag: fc.option(fc.boolean()),
      number: fc.option(fc.double()),
      texts: fc.option(fc.array(text, { maxLength: 3 })),
      nested: fc.option(fc.record({ text, ids: fc.array(fc.bigInt(-99n, 99n)) }, { noNullPrototype: true })),
    },
    { noNullPrototype: true },
  );
  const rows = fc.sample(row, { seed: 4, numRuns: 5000 }).map((each, id) => ({ id, ...each }));
  const t = chunked(DataFrame.from(rows), 2501);
  expect((await sql('FROM t', { tables: { t } })).toRows()).toEqual(rows);
  expect((await sql('FROM t WHERE id % 3 = 1', { tables: { t } })).toRows()).toEqual(
    rows.filter(({ id }) => id % 3 === 1),
  );
  expect((await sql('FROM t ORDER BY id DESC', { tables: { t } })).toRows()).toEqual(rows.toReversed());
});

test('a column that DuckDB has no type for stops only the queries that read it', async () => {
  const wide = vectorFromArray([new Uint32Array(8)], new arrow.Decimal(0, 60, 256));
  const tables = { t: { wide, n: [1] } };
  expect(await rowsOf('SELECT n, count(*) FROM t GROUP BY n', { tables })).toEqual([[1, 1n]]);
  expect(await failure('UNSUPPORTED_TYPE', 'FROM t', { tables })).toMatchObject({ column: 'wide' });
});

test.each(["'01'::BIT", '170141183460469231731687303715884105727', 'INTERVAL 3000000 HOUR'])(
  'a result that Arrow cannot hold is refused: %s',
  async (expression) => {
    expect((await failure('UNSUPPORTED_TYPE', `SELECT ${expression} AS x`)).message).toMatch(/"x".*Cast it/);
  },
);

test('repeated column names are told apart', async () => {
  expect((await sql('SELECT 1 AS a, 2 AS A, 3 AS a_1')).toRows()).toEqual([{ a: 1, A_2: 2, a_1: 3 }]);
  await failure('AMBIGUOUS_NAME', 'SELECT "A" FROM t', { tables: { t: { a: [1], A: [2] } } });
});
