// Polars is large, so it is installed for this file alone.
import { read, write } from 'autoudf/io';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { duckdb, fixture } from '../io/support.js';
import { Project } from '../support/folder.js';
import { DATA, dataFiles } from './support.js';

const POLARS = '0.25.2';
const LIBC = { linux: '-gnu', win32: '-msvc' }[process.platform as string] ?? '';

let dir: Project;
let pl: any;

beforeAll(() => {
  dir = new Project({ 'package.json': '{}' }, { bare: true });
  const packages = ['nodejs-polars', `nodejs-polars-${process.platform}-${process.arch}${LIBC}`];
  const quiet = ['--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline'];
  dir.must('npm', ['install', ...quiet, ...packages.map((name) => `${name}@${POLARS}`)]);
  pl = createRequire(dir.path('package.json'))('nodejs-polars');
});
afterAll(() => dir.remove());

const READERS: Record<string, [polars: (path: string) => any, duckdb?: string]> = {
  csv: [(path) => pl.readCSV(path), 'read_csv'],
  'csv.gz': [(path) => pl.readCSV(path), 'read_csv'],
  tsv: [(path) => pl.readCSV(path, { sep: '\t' }), 'read_csv'],
  json: [(path) => pl.readJSON(path), 'read_json'],
  jsonl: [(path) => pl.readJSON(path, { format: 'lines' }), 'read_json'],
  arrow: [(path) => pl.readIPC(path)],
  arrows: [(path) => pl.readIPCStream(path)],
  parquet: [(path) => pl.readParquet(path), 'read_parquet'],
};

async function copyOf(source: string, extension: string) {
  const path = dir.path(`${Math.random().toString(36).slice(2)}.${extension}`);
  await write(await read(source), path);
  return path;
}

describe.each(Object.keys(READERS))('Titanic as %s', (extension) => {
  const source = join(DATA, 'titanic.csv');
  const [polars, reader] = READERS[extension];

  test('reads back equal in Polars', async () => {
    expect(polars(await copyOf(source, extension)).toRecords()).toEqual(pl.readCSV(source).toRecords());
  });

  test.runIf(reader)('reads back equal in DuckDB', async () => {
    const rows = (from: string, path: string) => duckdb(`SELECT COLUMNS(*) FROM ${from}($1)`, path);
    const text = (table: unknown[][]) =>
      table.map((row) => row.map((cell) => (cell === null ? null : String(cell))));
    expect(text(await rows(reader!, await copyOf(source, extension)))).toEqual(
      text(await rows('read_csv', source)),
    );
  });
});

describe.each(['arrow', 'arrows', 'parquet'])('typed tables as %s', (extension) => {
  const arrow = [
    'primitive',
    'binary',
    'binary_view',
    'large_binary',
    'nested',
    'map',
    'dictionary',
    'decimal',
    'null',
  ];
  const sources = [
    ...arrow.map((name) => [join(DATA, `arrow/generated_${name}.arrow_file`), 'arrow']),
    ...dataFiles('parquet', '.parquet').map((name) => [join(DATA, 'parquet', name), 'parquet']),
    [fixture('polars-lz4.arrow'), 'arrow'],
  ];

  test.each(sources)('%s reads back equal in Polars', async (source, format) => {
    const expected = READERS[format][0](source);
    const copy = READERS[extension][0](await copyOf(source, extension));
    expect(copy.columns).toEqual(expected.columns);
    for (const name of expected.columns) {
      const [ours, theirs] = [copy, expected].map((frame) => frame.getColumn(name));
      expect(ours.cast(theirs.dtype).seriesEqual(theirs, true), name).toBe(true);
    }
  });
});
