import { tableFromIPC, type Data, type Table } from 'apache-arrow';
import { read } from 'autoudf/io';
import { readFileSync, writeFileSync } from 'node:fs';
import { readParquet } from 'parquet-wasm';
import { beforeEach, expect, test, vi } from 'vitest';
import { decodeFlat } from '../../src/io/parquet/decode-flat.js';
import { duckdb, fixture, folder, storedChunks } from './support.js';

vi.mock('parquet-wasm', async (original) => {
  const real = await original<typeof import('parquet-wasm')>();
  return { ...real, readParquet: vi.fn(real.readParquet) };
});
vi.mock('../../src/io/parquet/decode-flat.js', { spy: true });

beforeEach(() => void vi.mocked(readParquet).mockClear());

/** The bytes of each cell, since JavaScript's values would round nanoseconds and decimals. */
function cellsOf(data: Data) {
  const { values, valueOffsets, stride } = data;
  const bytes = Buffer.from(values.buffer, values.byteOffset, values.byteLength);
  const startOf = (row: number) => Number(valueOffsets?.[row] ?? row * stride * values.BYTES_PER_ELEMENT);
  return Array.from({ length: data.length }, (_, row) =>
    data.getValid(row) ? bytes.toString('hex', startOf(row), startOf(row + 1)) : null,
  );
}

const contents = (table: Table) =>
  table.schema.fields.map((field, i) => {
    const { data, nullCount } = table.getChildAt(i)!;
    return { field: String(field), nullCount, cells: data.flatMap(cellsOf) };
  });

test.each(['v1-snappy', 'v1-none', 'v2-zstd', 'v2-gzip'])(
  "pyarrow's flat columns, in pages of %s, are decoded without parquet-wasm",
  async (kind) => {
    const table = (await read(fixture(`flat-${kind}.parquet`))).toArrow();
    expect(contents(table)).toEqual(contents(tableFromIPC(readFileSync(fixture('flat.arrow')))));
    expect(readParquet).not.toHaveBeenCalled();
  },
);

test.each([
  ['small row groups', 100_000],
  ['one large row group', 300_000],
])("DuckDB's flat columns in %s are too", async (_, groupRows) => {
  const path = folder().path('in.parquet');
  const columns = `i / 2 AS half, nullif(i % 1000, 3)::INT AS key, 'é' || i AS text`;
  await duckdb(`COPY (SELECT ${columns} FROM range(300000) t(i)) TO '${path}' (ROW_GROUP_SIZE ${groupRows})`);
  const rows = (await read(path)).toRows();
  const isWrong = ({ half, key, text }: any, i: number) =>
    half !== i / 2 || key !== (i % 1000 === 3 ? null : i % 1000) || text !== `é${i}`;
  expect([rows.length, rows.findIndex(isWrong)]).toEqual([300_000, -1]);
  expect(readParquet).not.toHaveBeenCalled();
});

test('a table that is read whole is allocated at once', async () => {
  const table = (
    await read(fixture('flat-v1-snappy.parquet'), { columns: ['int32', 'date', 'required'] })
  ).toArrow();
  const [first, second] = table.batches[0].data.children;
  expect(first.values.buffer).toBe(second.values.buffer);
});

test('parquet-wasm gets only the other columns, and each keeps its place', async () => {
  const path = folder().path('in.parquet');
  await duckdb(`COPY (SELECT {x: 1, y: 2} a, 'flat text' b, true c, 1.5::DOUBLE d) TO '${path}'`);
  expect((await read(path)).toRows()).toEqual([{ a: { x: 1, y: 2 }, b: 'flat text', c: true, d: 1.5 }]);
  const given = vi.mocked(readParquet).mock.calls.map(([bytes]) => Buffer.from(bytes).includes('flat text'));
  expect(given).toEqual([false]);
});

test.each([
  ['v1-snappy', 'text'],
  ['v1-none', 'text'],
  ['v1-none', 'decimal18'],
  ['v2-zstd', 'double'],
])('damage to %s pages of %s gives the values or the error of parquet-wasm', async (kind, column) => {
  const [source, path] = [fixture(`flat-${kind}.parquet`), folder().path('in.parquet')];
  const [{ start, size }] = await storedChunks(source, column);
  const outcome = () =>
    read(path, { columns: [column] }).then(
      (table) => contents(table.toArrow()),
      (error) => `${error.code}: ${error.message}`,
    );
  const kinds = new Set<string>();
  for (let at = start; at < start + size; at += 7) {
    const bytes = readFileSync(source);
    bytes[at] ^= 1 << (at % 8);
    writeFileSync(path, bytes);
    const ours = await outcome();
    vi.mocked(decodeFlat).mockResolvedValueOnce(undefined);
    expect(ours, `at byte ${at}`).toEqual(await outcome());
    kinds.add(typeof ours);
  }
  expect(kinds).toEqual(new Set(['object', 'string']));
});
