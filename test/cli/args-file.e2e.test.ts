import { expect, test } from 'vitest';
import { ids, job } from './harness.js';

const TYPED = `import type { Decimal } from 'autoudf';
export const out = udf((id: number, day: Date, fee: Decimal, key: bigint, law: { cap: number; steps: Decimal[]; from: Date | number }) =>
  [day.toISOString(), fee, key, law.cap, law.steps[0], +law.from].join(' '));`;
const SCALED = 'export const out = udf((count: number, taxRate: number) => count * taxRate);';
const MODULE = `import { udf } from 'autoudf';
const rate: number = 3;
export default { count: udf((id: number, step = 1n) => id + Number(step)), tax_rate: rate };`;
const RUN = ['run', 'f.ts', 'in.csv', '--columns', 'id'];

test.each([[[]], [['--threads', '2']]])(
  'JSON gives dates, decimals and bigints with every digit %j',
  (flags) => {
    const p = job(TYPED, {
      'in.csv': ids(1),
      'a.json': `\ufeff{ "day": "2026-03-04", "fee": 0.1234567890123456789012, "key": 9007199254740993,
      "law": { "cap": 9e99, "steps": ["1.000000000000000000001"], "from": "1970-01-02" } }`,
    });
    expect(p.autoudf([...RUN, '--args', 'a.json', ...flags]).stdout).toBe(
      'id,out\n0,2026-03-04T00:00:00.000Z 0.1234567890123456789012 9007199254740993 9e+99 1.000000000000000000001 86400000\n',
    );
  },
);

test.each([
  [[], '0,3\n1,6'],
  [['--threads', '2'], '0,3\n1,6'],
  [['--arg', 'taxRate=10', '--arg', 'step=2', '--strict-all'], '0,20\n1,30'],
  [['--col', 'Count=id', '--strict-all'], '0,0\n1,3'],
])('a module holds UDFs, and flags win over it %j', (flags, rows) => {
  const p = job(SCALED, { 'in.csv': ids(2), 'a.ts': MODULE });
  expect(p.autoudf([...RUN, '--args', 'a.ts', ...flags]).stdout).toBe(`id,out\n${rows}\n`);
});

test('explain and sql take the file', () => {
  const p = job(SCALED, { 'in.csv': ids(2), 'a.json': '{ "count": 2, "taxRate": 0.10000000000000001 }' });
  expect(p.autoudf(['explain', 'f.ts', 'in.csv', '--args', 'a.json']).stdout).toMatch(/taxRate.*<- .*0\.1\n/);
  const query = ['sql', 'f.ts', 'select max(out) as m from t', '--table', 't=in.csv', '--args', 'a.json'];
  expect(p.autoudf(query).stdout).toBe('m\n0.2\n');
});

test.each([
  ['a.json', '{ "day": "4 March" }', 2, 'a.json: day: "4 March" is not a Date.'],
  ['a.json', '{ "law": { "steps": [1, "x"] } }', 2, 'a.json: law.steps[1]: "x" is not a Decimal.'],
  ['a.json', '{ "law": { "cap": 9007199254740993 } }', 2, 'law.cap: 9007199254740993 has more digits'],
  ['a.json', '{ "id": 0.1234567890123456789 }', 2, 'id: 0.1234567890123456789 has more digits'],
  ['a.json', '{ "id": 1e400 }', 2, 'id: 1e400 has more digits'],
  ['a.json', '[1]', 2, 'a.json holds [1].'],
  ['a.yaml', 'id: 1', 2, 'a.yaml is not valid JSON'],
  ['a.ts', 'export const id = 1;', 2, 'a.ts has no default export.'],
  ['a.ts', 'export default [1];', 2, 'a.ts exports [1].'],
  ['a.ts', '\nthrow new Error("no");', 1, 'a.ts:2 failed as it was loaded: Error: no'],
  ['other.json', '{}', 1, 'Cannot read a.json: there is no such file'],
])('%s with %s is refused', (name, text, code, message) => {
  const p = job(TYPED, { 'in.csv': ids(1), [name]: text });
  const result = p.autoudf([...RUN, '--args', name.replace('other', 'a')]);
  expect(result.stderr).toContain(message);
  expect(result.status).toBe(code);
});
