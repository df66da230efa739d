import { isDeepStrictEqual } from 'node:util';
import { DuckDBInstance } from '@duckdb/node-api';
import * as arrow from 'apache-arrow';
import { col, cols, udf } from 'autoudf';
import { beforeAll, describe, expect, test } from 'vitest';
import { bind } from '../../src/bind/bind.js';
import { collectFormulas } from '../../src/bind/formulas.js';
import { DUCKDB } from '../../src/engine/translate/duckdb-dialect.js';
import { Translator } from '../../src/engine/translate/translator.js';
import { compileFormulas, importFormulas } from '../../transformer/formulas-file.js';
import { project } from '../support/project.js';
import { argsWith, called, comparable, formulaFiles, randomRows, randomSources } from './random-cases.js';

const TYPES = {
  DOUBLE: new arrow.Float64(),
  FLOAT: new arrow.Float32(),
  INTEGER: new arrow.Int32(),
  BIGINT: new arrow.Int64(),
  UBIGINT: new arrow.Uint64(),
  HUGEINT: new arrow.Decimal(0, 38),
  BOOLEAN: new arrow.Bool(),
  VARCHAR: new arrow.Utf8(),
  'VARCHAR COLLATE NOCASE.NOACCENT': new arrow.Utf8(),
  "ENUM('a', 'b')": new arrow.Dictionary(new arrow.Utf8(), new arrow.Uint8()),
  DATE: new arrow.DateDay(),
  TIMESTAMP: new arrow.TimestampMicrosecond(),
  TIMESTAMPTZ: new arrow.TimestampMicrosecond('UTC'),
  TIMESTAMP_S: new arrow.TimestampSecond(),
  TIMESTAMP_NS: new arrow.TimestampNanosecond(),
  'DECIMAL(15,2)': new arrow.Decimal(2, 15),
  'DECIMAL(38,10)': new arrow.Decimal(10, 38),
};

let connection;
beforeAll(async () => {
  connection = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();
});

const select = async (query) => (await connection.runAndReadAll(query)).getColumnsJS();

/** Makes the table `t` from each cell's text. */
async function table(columns: Record<string, string>, rows: unknown[][]) {
  const heads = Object.entries(columns).map(([name, type]) => `"${name}" ${type}`);
  await connection.run(`CREATE OR REPLACE TABLE t (${heads})`);
  const appender = await connection.createAppender('t');
  for (const row of rows) {
    for (const cell of row) {
      if (cell === null) appender.appendNull();
      else appender.appendVarchar(Object.is(cell, -0) ? '-0' : String(cell));
    }
    appender.endRow();
  }
  appender.closeSync();
}

function translatorOf(formulas, columns: Record<string, string>, args = {}) {
  const fields = Object.entries(columns).map(([name, type]) => new arrow.Field(name, TYPES[type], true));
  return new Translator(bind(collectFormulas(formulas), fields, args), DUCKDB, ({ kind, name, index }) =>
    kind === 'column' ? { sql: `"${name}"`, type: fields[index].type } : undefined,
  );
}

function translate(formulas, columns: Record<string, string>, args = {}): Record<string, any> {
  const translator = translatorOf(formulas, columns, args);
  return Object.fromEntries(
    translator.binding.plan.steps.map(({ name }, i) => [name, translator.formula(i)]),
  );
}

/** All the formulas at once, and the layers of subqueries over `t` that they read. */
function translateTogether(formulas, columns: Record<string, string>, args = {}) {
  const translator = translatorOf(formulas, columns, args);
  const { steps } = translator.binding.plan;
  const { layers, translations } = translator.together([...steps.keys()], (name) => name);
  const lists = layers.map((layer) => [
    ...Object.keys(columns).map((name) => `"${name}"`),
    ...layer.map(([name, sql]) => `${sql} AS ${name}`),
  ]);
  return {
    translations: Object.fromEntries<any>(steps.map(({ name }, i) => [name, translations[i]])),
    from: lists.reduce((below, list) => `(SELECT ${list} FROM ${below})`, 't'),
  };
}

/** What one formula gives on a column `x`. */
async function results(formula, type: string, cells: unknown[], args = {}) {
  await table(
    { x: type },
    cells.map((cell) => [cell]),
  );
  const { sql, fails = 'false', reason } = translate({ formula }, { x: type }, args).formula;
  expect(reason).toBeUndefined();
  const [values, failed] = await select(`SELECT ${sql}, ${fails} FROM t`);
  expect(failed).not.toContain(null);
  return values.map((value, i) => (failed[i] ? 'fails' : value));
}

test.each(['apart', 'together'])('random formulas give the bits that their functions do, %s', async (way) => {
  const seed = Number(process.env.SEED ?? 13);
  const sources = randomSources(seed, 80);
  const formulas = await importFormulas(
    await compileFormulas(project(formulaFiles(sources)).path('formulas.ts')),
  );
  const rows = randomRows(seed, 200);
  const doubles = Object.fromEntries(
    ['a', 'b', 'maybe', 'optional', 'defaulted'].map((name) => [name, 'DOUBLE']),
  );
  const others = {
    word: 'VARCHAR COLLATE NOCASE.NOACCENT',
    note: 'VARCHAR',
    mode: 'VARCHAR',
    tier: 'VARCHAR',
    long: 'BIGINT',
    flag: 'BOOLEAN',
    whole: 'INTEGER',
  };
  const plain = { ...doubles, ...others };
  const raw = { ...plain, day: 'INTEGER', moment: 'BIGINT', money: 'VARCHAR' };
  await table(
    raw,
    rows.map((row) => Object.keys(raw).map((name) => row[name])),
  );
  await connection.run(`CREATE OR REPLACE TABLE t AS SELECT * REPLACE (
    DATE '1970-01-01' + day AS day, make_timestamp(moment) AS moment, CAST(money::DECIMAL(18,0) * 0.01 AS DECIMAL(15,2)) AS money) FROM t`);

  const columns = { ...plain, day: 'DATE', moment: 'TIMESTAMP', money: 'DECIMAL(15,2)' };
  const given = [{ ...formulas }, columns, argsWith(col, cols)] as const;
  const { translations, from } =
    way === 'apart' ? { translations: translate(...given), from: 't' } : translateTogether(...given);
  expect(from === 't').toBe(way === 'apart');
  const names = Object.keys(translations).filter((name) => translations[name].sql);
  for (const family of new Set(sources.map((each) => each.family))) {
    const own = sources.flatMap((each, i) => (each.family === family ? translations[`f${i}`] : []));
    // Apart, a formula that repeats much of itself is too large.
    const share = way === 'apart' ? 0.5 : 0.7;
    expect(own.filter(({ sql }) => sql).length / own.length, family).toBeGreaterThanOrEqual(share);
  }
  // In one query, where the optimiser may merge what it takes for equal.
  const values = await select(`SELECT ${names.map((name) => translations[name].sql)} FROM ${from}`);
  const fails = await select(
    `SELECT ${names.map((name) => translations[name].fails ?? 'false')} FROM ${from}`,
  );
  expect(fails.flat().filter((each) => each !== false).length).toBeLessThan(0.05 * fails.flat().length);
  for (const [i, name] of names.entries()) {
    const { source } = sources[Number(name.slice(1))];
    const expected = called(formulas[name], source, rows);
    // Our engine answers for the rows that fail, among which must be all that throw.
    values[i] = values[i].map((value, row) =>
      fails[i][row] === true ? expected[row] : comparable(value, source),
    );
    const wrong = expected.findIndex((value, row) => !isDeepStrictEqual(value, values[i][row]));
    if (wrong >= 0)
      expect({ source, ...rows[wrong], value: values[i][wrong] }).toEqual({
        source,
        ...rows[wrong],
        value: expected[wrong],
      });
    if (way === 'together' || !source.startsWith('boolean') || fails[i].includes(true)) continue;
    const [[count]] = await select(`SELECT count(*) FROM t WHERE ${translations[name].sql}`);
    expect(Number(count), source).toBe(expected.filter(Boolean).length);
  }
});

describe('cells', () => {
  const same = udf((x: number) => x);
  const time = udf((x: Date) => x.getTime());

  test.each([
    ['FLOAT', ['0.1', null], [Math.fround(0.1), null]],
    [
      'BIGINT',
      [2n ** 53n, 2n ** 53n + 1n, -(2n ** 53n) - 1n, -(2n ** 63n), null],
      [2 ** 53, 'fails', 'fails', 'fails', null],
    ],
    ['UBIGINT', [2n ** 53n, 2n ** 53n + 1n], [2 ** 53, 'fails']],
    ['HUGEINT', [-3, 1n - 2n ** 53n, 2n ** 100n], [-3, 1 - 2 ** 53, 'fails']],
    [
      'DECIMAL(38,10)',
      ['-0.1', '-99998.9999999999', '123456789.0123456789'],
      [-0.1, -99998.9999999999, 'fails'],
    ],
  ])('%s as a number', async (type, cells, expected) => {
    expect(await results(same, type, cells)).toEqual(expected);
  });

  test.each([
    [
      'DATE',
      ['1969-12-31', '275760-09-13', '275760-09-14', 'infinity', '-infinity', null],
      [-864e5, 8.64e15, 'fails', 'fails', 'fails', null],
    ],
    [
      'TIMESTAMP',
      ['1969-12-31 23:59:59.999999', '290000-01-01', 'infinity', null],
      [-1, 'fails', 'fails', null],
    ],
    ['TIMESTAMPTZ', ['1970-01-01 00:00:00.0019+00'], [1]],
    ['TIMESTAMP_S', ['1969-12-31 23:59:59', 'infinity'], [-1000, 'fails']],
    [
      'TIMESTAMP_NS',
      ['1969-12-31 23:59:59.999999999', '1970-01-01 00:00:00.000999999', 'infinity'],
      [-1, 0, 'fails'],
    ],
  ])('%s as a Date', async (type, cells, expected) => {
    expect(await results(time, type, cells)).toEqual(expected);
  });

  test('a value outside a union of literals, and a null of unknown type, are left to our engine', async () => {
    const tier = udf((x: 'a' | 'c') => (x === 'a' ? 1 : 2));
    expect(await results(tier, "ENUM('a', 'b')", ['a', 'b', null])).toEqual([1, 'fails', null]);
    expect(
      await results(
        udf((x: 1 | 2) => x),
        'DOUBLE',
        [1, 3, NaN],
      ),
    ).toEqual([1, 'fails', 'fails']);
    expect(
      await results(
        udf((x: any): number => x * 2),
        'DOUBLE',
        [1, null],
      ),
    ).toEqual([2, 'fails']);
  });

  test('so are the rows on which the function throws, or reads past its table', async () => {
    const checked = udf((x: number) => {
      if (x < 0) throw new RangeError('negative');
      return x * 2;
    });
    expect(await results(checked, 'DOUBLE', [1, -1, null])).toEqual([2, 'fails', null]);
    const rates: Record<string, number> = { DE: 0.19, FR: 0.2 };
    const rate = udf((x: string) => rates[x] ?? 0);
    expect(await results(rate, 'VARCHAR', ['FR', 'fr', 'toString', null])).toEqual([0.2, 0, 'fails', null]);
  });
});

describe('results', () => {
  const as = (returns) => udf((x: number) => x, { returns });

  test.each([
    [
      'int32',
      [-0, -(2 ** 31), 2 ** 31 - 1, 2 ** 31, 0.5, NaN, null],
      [0, -(2 ** 31), 2 ** 31 - 1, 'fails', 'fails', 'fails', null],
    ],
    ['int64', [2 ** 53 - 1, -(2 ** 53), Infinity, null], [2n ** 53n - 1n, 'fails', 'fails', null]],
  ])('what %s cannot hold is left to our engine', async (type, cells, expected) => {
    expect(await results(as(type), 'DOUBLE', cells)).toEqual(expected);
  });

  test('so is an invalid Date, and a time of day in a column of dates', async () => {
    const cells = [-864e5, 1, 8.64e15 + 864e5, NaN, null];
    const day = udf((x: number) => new Date(x), { returns: 'date' });
    expect(await results(day, 'DOUBLE', cells)).toEqual([
      new Date('1969-12-31'),
      'fails',
      'fails',
      'fails',
      null,
    ]);
  });
});

test('constants reach SQL only as digits', async () => {
  const text = `'); SELECT "\\ \${x} $1 é\0`;
  const tagged = udf((x: string, tag: string) => (x === tag ? 'same' : x + tag));
  expect(await results(tagged, 'VARCHAR', [text, 'a'], { tag: text })).toEqual(['same', `a${text}`]);
  expect(translate({ tagged }, { x: 'VARCHAR' }, { tag: text }).tagged.sql).not.toMatch(/SELECT|same|\$/);
});

test('the formulas of TPC-H translate, and plain arithmetic stays plain', () => {
  const formulas = {
    discPrice: udf((price: number, discount: number) => price * (1 - discount)),
    charge: udf((discPrice: number, tax: number) => discPrice * (1 + tax)),
    daysLate: udf((receipt: Date, commit: Date) =>
      Math.max(0, (receipt.getTime() - commit.getTime()) / 86400000),
    ),
    fee: udf(
      (mode: string, charge: number) => (mode === 'AIR' || mode === 'REG AIR' ? 0.02 : 0.005) * charge,
    ),
  };
  const money = 'DECIMAL(15,2)';
  const columns = {
    price: money,
    discount: money,
    tax: money,
    receipt: 'DATE',
    commit: 'DATE',
    mode: 'VARCHAR',
  };
  const translations = translate(formulas, columns);
  expect(Object.values(translations).map(({ reason }) => reason)).toEqual(Array(4).fill(undefined));
  expect(translations.charge.sql).not.toMatch(/CASE|NULL|lambda/);
  expect(translations.fee.fails).toBeUndefined();
});

describe('a chain in which each formula uses the last three times', () => {
  const next = udf((last: number, autoudf_0: number) => (last * last) / (last + autoudf_0) + 1);
  const chain = (length) =>
    Object.fromEntries(Array.from({ length }, (_, i) => [`f${i + 1}`, next.with({ last: col(`f${i}`) })]));
  const columns = { f0: 'DOUBLE', autoudf_0: 'DOUBLE' };

  test('computes each once in layers, and is too large without them', async () => {
    const { translations, from } = translateTogether(chain(40), columns);
    expect(from.split(' * ')).toHaveLength(40);
    await table(columns, [
      [3, 0.5],
      [null, 1],
    ]);
    const expected = Array.from({ length: 40 }).reduce((last: number) => next(last, 0.5), 3);
    expect(await select(`SELECT ${translations.f40.sql} FROM ${from}`)).toEqual([[expected, null]]);
    expect(translate(chain(40), columns).f40.reason).toMatch(/too large/);
  });

  test('stays on our engine once it is too long', () => {
    const translations = Object.values(translate(chain(2000), columns));
    expect(translations.find(({ reason }) => reason).reason).toMatch(/too large/);
    expect(translations.at(-1).reason).toBe('reads f1999, which needs JavaScript');
  });
});

const LONG = [...Array(3000).keys()];

test.each([
  [udf((x: number) => Math.exp(x)), 'DOUBLE', 'calls Math.exp'],
  [udf((x: number) => LONG[x]), 'DOUBLE', 'looks up LONG[…], which has more than 2048 entries'],
  [udf((x: number) => x, { returns: new arrow.Float32() }), 'DOUBLE', 'gives a column of float32'],
  [udf((x: bigint) => x === x), 'BIGINT', 'only JavaScript turns into bigint'],
  [udf((x: string) => +x), 'VARCHAR', 'turns text into a number'],
  [udf((x: number) => 'no. ' + x), 'DOUBLE', 'turns another value into text'],
  [udf((x: string) => x < '\uffff'), 'VARCHAR', 'orders text'],
  [udf((x: string) => x + '\ud800'), 'VARCHAR', 'half a character'],
])('what cannot be identical has a reason: %#', (formula, type, reason) => {
  expect(translate({ formula }, { x: type }).formula.reason).toContain(reason);
});
