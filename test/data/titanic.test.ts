import { parse } from 'csv-parse/sync';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { DATA } from './support.js';

const FORMULAS = `import { udf } from 'autoudf';
export const title = udf((name: string) => name.slice(name.lastIndexOf(', ') + 2).split(' ')[0]);
export const isCommonTitle = udf((title: string) => (['Miss.', 'Mr.', 'Mrs.', 'Master.'].includes(title) ? 1 : 0));
export const isMale = udf((gender: string) => (gender === 'male' ? 1 : 0));
export const hasCabin = udf((cabin?: string) => (cabin === undefined ? 0 : 1));
export const age = udf((age: number | null, value: number) => age ?? value);
`;

test.each(['1', '2'])('the Titanic figures, on %s thread(s)', (threads) => {
  const flags = ['--col', 'gender=Sex', '--arg', 'value=-1', '--threads', threads];
  const { status, stdout, stderr } = project({ 'f.ts': FORMULAS }, { bare: true }).autoudf([
    ...['run', 'f.ts', join(DATA, 'titanic.csv')],
    ...flags,
  ]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  const rows: any[] = parse(stdout, { columns: true });
  const count = (column: string, value: string) => rows.filter((row) => row[column] === value).length;
  expect(rows).toHaveLength(891);
  expect(new Set(rows.map((row) => row.title)).size).toBe(17);
  const titles = ['Mr.', 'Miss.', 'Mrs.', 'Master.', 'Dr.', 'Rev.'];
  expect(titles.map((title) => count('title', title))).toEqual([517, 182, 125, 40, 7, 6]);
  expect([count('isCommonTitle', '0'), count('isMale', '1'), count('hasCabin', '1')]).toEqual([27, 577, 204]);
  expect(count('age', '-1')).toBe(177);
  expect(rows.reduce((sum, row) => sum + Number(row.age), 0)).toBeCloseTo(21028.17, 6);
});
