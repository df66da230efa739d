import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ROOT } from '../support/folder.js';
import { RELEASES } from './releases.js';
import * as surface from './surface.js';

const listingOf = (release: string) =>
  JSON.parse(readFileSync(new URL(`fixtures/${release}/surface.json`, import.meta.url), 'utf8'));

test.each([
  ['entry points and exported values', 'values'],
  ['types, methods and options', 'types'],
  ['subcommands and flags', 'command'],
  ['Python names', 'python'],
  ['error and warning codes', 'codes'],
] as const)('the %s of every release are all still there', (_title, part) => {
  const current = new Set(surface[part](ROOT));
  for (const release of RELEASES)
    expect(
      listingOf(release)[part].filter((name) => !current.has(name)),
      release,
    ).toEqual([]);
});
