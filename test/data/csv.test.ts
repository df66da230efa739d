import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { read } from 'autoudf/io';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';

const data = (path: string) => fileURLToPath(new URL(`../../../shared/data/${path}`, import.meta.url));

test.each(readdirSync(data('csv-spectrum/csvs')))('csv-spectrum: %s', async (name) => {
  const expected = JSON.parse(
    readFileSync(data(`csv-spectrum/json/${name.replace('.csv', '.json')}`), 'utf8'),
  );
  const types = Object.fromEntries(Object.keys(expected[0]).map((column) => [column, 'string' as const]));
  expect((await read(data(`csv-spectrum/csvs/${name}`), { types })).toRows()).toEqual(expected);
});

test('Titanic reads as csv-parse reads it, with no warning', async () => {
  const text = ['Name', 'Sex', 'Ticket', 'Cabin', 'Embarked'];
  const expected = parse(readFileSync(data('titanic.csv')), {
    columns: true,
    trim: true,
    cast: (value, { header, column }) =>
      header ? value : value === '' ? null : text.includes(String(column)) ? value : Number(value),
  });
  const warnings: unknown[] = [];
  const frame = await read(data('titanic.csv'), { onWarning: (warning) => warnings.push(warning) });
  expect(frame.toRows()).toEqual(expected);
  expect([frame.numRows, warnings]).toEqual([891, []]);
});
