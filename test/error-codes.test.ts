import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/folder.js';

/** Quoted names of that shape which belong to others: the environment, JavaScript, zlib, rolldown, DuckDB and Spark. */
const FOREIGN =
  /^(AUTOUDF_|JAVA_HOME|Z_BUF_|MISSING_EXPORT|TIMESTAMP_|TIME_|BASE_TABLE|(MAX|MIN)_(SAFE|VALUE)|\w+_INFINITY|SQRT)/;
const OF_DUCKDB =
  /_(NODE|MODIFIER|LIST|AGGREGATES|REFERENCE|REF|HANDLING)$|^(TABLE_FUNCTION|UNION_BY_NAME|PIVOT_LONGER|QUERY_TABLE)$/;

const found = (text, pattern) => Array.from(text.matchAll(pattern), ([, code]) => code);

const rows = found(readFileSync(join(ROOT, 'docs/errors.md'), 'utf8'), /^\| (`.*?) \| +\S.* \| +\S.* \|$/gm);
const documented = found(rows.join(), /`(\w+)`/g).sort();

test('the page of errors and the source list the same codes', () => {
  const source = ['src', 'transformer', 'python/autoudf']
    .flatMap((folder) =>
      readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(ROOT, folder, String(name))),
    )
    .filter((path) => /\.(ts|py)$/.test(path))
    .map((path) => readFileSync(path, 'utf8'))
    .join('\n');
  const quoted = found(source, /['"]([A-Z]+(?:_[A-Z]+)+)['"]/g).filter(
    (code) => !FOREIGN.test(code) && !OF_DUCKDB.test(code),
  );
  const oneWord = found(source, /(?:Error\(|code: )\s*['"]([A-Z]+)['"]/g);
  expect(documented).toEqual([...new Set([...quoted, ...oneWord])].sort());
});

test('the page of errors and ErrorCode list the same codes', () => {
  const facts = readFileSync(join(ROOT, 'src/errors/facts.ts'), 'utf8');
  expect(found(facts, /^ {2}([A-Z_]+):/gm).sort()).toEqual(documented);
});
