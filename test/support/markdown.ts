import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './folder.js';

/** The fenced code blocks of a page, with the attributes on each fence. */
export function blocksOf(page: string) {
  const text = readFileSync(join(ROOT, page), 'utf8');
  return [...text.matchAll(/^```(\w*)(.*)\n([^]*?)^```$/gm)].map(([, language, attributes, code]) => ({
    language,
    code,
    title: /title="(.*?)"/.exec(attributes)?.[1],
    suite: /suite="(.*?)"/.exec(attributes)?.[1],
    fails: /\bfails\b/.test(attributes),
  }));
}
