import { fileURLToPath } from 'node:url';
import { udf } from 'autoudf';
import { expect, test } from 'vitest';
import { rowsOf } from '../sql/harness.js';

const COMMON = new Set(['Mr', 'Mrs', 'Miss', 'Master']);

const extractTitle = udf((name: string) => /, ([^.]+)\./.exec(name)?.[1]);
const isCommonTitle = udf((title: string) => COMMON.has(title));
const tables = { titanic: fileURLToPath(new URL('../../../shared/data/titanic.csv', import.meta.url)) };

test('27 passengers have a rare title, by calls', async () => {
  const query = 'SELECT is_common_title(extract_title(Name)) AS common FROM titanic WHERE common = 0';
  expect(await rowsOf(query, { tables, udfs: { extractTitle, isCommonTitle } })).toEqual(
    Array(27).fill([false]),
  );
});

test("and by columns, whose titles are those of DuckDB's own pattern", async () => {
  const query = `
    SELECT count(*), count(*) FILTER (NOT is_common_title), count(*) FILTER (title = regexp_extract(Name, ', ([^.]+)\\.', 1))
    FROM titanic`;
  expect(await rowsOf(query, { tables, udfs: { title: extractTitle, isCommonTitle } })).toEqual([
    [891n, 27n, 891n],
  ]);
});
