import { read, scan } from 'autoudf/io';
import { expect, test } from 'vitest';
import { RELEASES } from './releases.js';

type Columns = Record<string, [type: string, cells: unknown[]]>;

/** The table that was written. */
const TYPED: Columns = {
  int8: ['Int8', [-128, null, 127]],
  uint16: ['Uint16', [0, null, 65535]],
  int32: ['Int32', [-2147483648, null, 7]],
  int64: ['Int64', [9007199254740993n, null, -1n]],
  float32: ['Float32', [1.5, null, -0.25]],
  float64: ['Float64', [0.1, null, 1e300]],
  special: ['Float64', [NaN, 2.5, -Infinity]],
  decimal: ['Decimal[10e+2]', [123.45, null, -0.5]],
  bool: ['Bool', [true, null, false]],
  text: ['Utf8', ['a,"b"\tc\né 😀', null, '']],
  code: ['Utf8', ['00501', null, '007']],
  dictionary: ['Dictionary<Int32, Utf8>', ['north', null, 'south']],
  binary: ['Binary', [Uint8Array.of(0, 255), null, Uint8Array.of(104, 105)]],
  date: ['Date32<DAY>', [new Date('2024-02-29'), null, new Date('1969-12-31')]],
  timestamp: ['Timestamp<MILLISECOND, UTC>', [new Date('2024-02-29T12:34:56.789Z'), null, new Date(0)]],
  list: ['List<Float64>', [[1.5, null], null, []]],
  struct: ['Struct<{x:Float64, label:Utf8}>', [{ x: 1.5, label: 'p' }, null, { x: null, label: 'q' }]],
  map: ['Map<{key:Utf8, value:Float64}>', [new Map([['k', 1.5]]), null, new Map([['k', 2]])]],
};

const retyped = (type: string, ...names: string[]): Columns =>
  Object.fromEntries(names.map((name) => [name, [type, TYPED[name][1]]]));

/** Text holds no widths, dictionaries or bytes. */
const TEXT: Columns = {
  ...TYPED,
  ...retyped('Float64', 'int8', 'uint16', 'int32', 'float32', 'decimal'),
  ...retyped('Utf8', 'dictionary'),
  binary: ['Utf8', ['\\x00\\xFF', null, 'hi']],
};

const DELIMITED: Columns = {
  ...TEXT,
  list: ['Utf8', ['[1.5,null]', null, '[]']],
  struct: ['Utf8', ['{"x":1.5,"label":"p"}', null, '{"x":null,"label":"q"}']],
  map: ['Utf8', ['{"k":1.5}', null, '{"k":2}']],
};

const JSON_ROWS: Columns = {
  ...TEXT,
  date: ['Utf8', ['2024-02-29', null, '1969-12-31']],
  timestamp: ['Utf8', ['2024-02-29T12:34:56.789Z', null, '1970-01-01T00:00:00.000Z']],
  map: ['Struct<{k:Float64}>', [{ k: 1.5 }, null, { k: 2 }]],
};

const FILES: [string, Columns][] = [
  ['table.csv', DELIMITED],
  ['table.csv.gz', DELIMITED],
  ['table.tsv', DELIMITED],
  ['table.tsv.gz', DELIMITED],
  ['table.json', JSON_ROWS],
  ['table.json.gz', JSON_ROWS],
  ['table.jsonl', JSON_ROWS],
  ['table.jsonl.gz', JSON_ROWS],
  ['table.arrow', TYPED],
  ['table.arrows', TYPED],
  ['table.parquet', TYPED],
];

const WORKBOOK: Columns = Object.fromEntries(
  ['int32', 'float64', 'decimal', 'bool', 'text', 'code', 'date'].map((name) => [name, TEXT[name]]),
);

test.each<[string, Columns]>([
  ...RELEASES.flatMap((release) =>
    FILES.map(([name, columns]): [string, Columns] => [`${release}/${name}`, columns]),
  ),
  ['e4fea7f/table.xlsx', WORKBOOK],
])('%s opens whole', async (name, expected) => {
  const file = new URL(`fixtures/${name}`, import.meta.url);
  for (const frame of [await read(file), await scan(file).collect()]) {
    const rows = frame.toRows();
    const columns = frame
      .toArrow()
      .schema.fields.map(({ name, type }) => [name, [String(type), rows.map((row) => row[name])]]);
    expect(columns).toEqual(Object.entries(expected));
  }
});
