// node bench/run.js [CASE…] [--rounds N] [--write]
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { measure } from './harness/measure.js';
import { writePages } from './harness/pages.js';
import { caseMarkdown, lossesOf } from './harness/report.js';

const at = (path) => fileURLToPath(new URL(path, import.meta.url));
const options = { rounds: { type: 'string', default: '3' }, write: { type: 'boolean' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });

mkdirSync(at('.work/results'), { recursive: true });

const cases = [];
for (const name of ['model', 'files', 'reading', 'memory', 'objects', 'spark', 'toolchain']) {
  const file = new URL(`cases/${name}.js`, import.meta.url).href;
  cases.push(...(await import(file)).default.map((each) => ({ ...each, file })));
}
const unknown = positionals.find((name) => !cases.some((each) => each.name === name));
if (unknown)
  throw new Error(`There is no case ${unknown}. Cases: ${cases.map((each) => each.name).join(', ')}`);

const resultFile = ({ name }) => at(`.work/results/${name}.json`);
for (const each of cases.filter(({ name, optional }) =>
  positionals.length > 0 ? positionals.includes(name) : !optional || values.write,
)) {
  const result = await measure(each, Math.min(Number(values.rounds), each.rounds ?? Infinity), at('.work'));
  writeFileSync(resultFile(each), JSON.stringify(result));
  console.log(caseMarkdown(result));
}

if (values.write) {
  const missing = cases.filter((each) => !existsSync(resultFile(each))).map((each) => each.name);
  if (missing.length > 0) throw new Error(`The page shows every case. Run these too: ${missing.join(' ')}`);
  const results = cases.map((each) => JSON.parse(readFileSync(resultFile(each), 'utf8')));
  await writePages(results);
  console.log('Check "Where autoudf loses" in docs/benchmarks.md against these:');
  for (const { result, text } of lossesOf(results)) console.log(`  ${result.name}: ${text}`);
}
