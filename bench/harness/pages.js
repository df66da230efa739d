// Puts the results into the docs, and leaves their prose as it is.
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { caseMarkdown, chartSvg, headlineMarkdown, headlinesOf } from './report.js';

const at = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** Replaces what the pattern matches in a page. */
async function rewrite(page, pattern, text) {
  const filepath = at(page);
  const old = readFileSync(filepath, 'utf8');
  if (!pattern.test(old)) throw new Error(`${page} has no place for the figures: ${pattern}`);
  const options = { ...(await resolveConfig(filepath)), filepath };
  writeFileSync(
    filepath,
    await format(
      old.replace(pattern, () => text),
      options,
    ),
  );
}

export async function writePages(results) {
  const memory = Math.round(totalmem() / 2 ** 30);
  const machine = `On ${availableParallelism()} cores (${cpus()[0].model}) and ${memory} GB, with Node ${process.versions.node}.`;
  const headlines = headlinesOf(results);
  await rewrite(
    'docs/benchmarks.md',
    /(?<=\n## Figures\n\n).*/s,
    [machine, '', ...results.map(caseMarkdown)].join('\n'),
  );
  await rewrite('README.md', /^\| Work .*\n(\|.*\n)+/m, headlineMarkdown(headlines));
  writeFileSync(at('docs/benchmarks.svg'), chartSvg(headlines));
}
