import { join } from 'node:path';
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { checkProject } from '../../transformer/check/check-project.js';
import { ts } from '../../transformer/typescript.js';
import { ROOT } from '../support/folder.js';
import * as right from './fixtures/right.js';
import * as wrong from './fixtures/wrong.js';

// Each case is both checked and run, so that what the check should say comes from the run.

const FIXTURES = join(ROOT, 'test/check/fixtures');
let calls;
beforeAll(() => void (calls = checkProject(FIXTURES)));
afterEach(() => vi.restoreAllMocks());

function check(name: string, group: string, title: string) {
  const file = join(FIXTURES, name);
  const text = ts.sys.readFile(file)!;
  const start = text.indexOf(`  '${title}':`, text.indexOf(`export const ${group} `));
  const end = start + 1 + text.slice(start + 1).search(/^(?: {2}'|};)/m);
  const own = calls.filter((call) => join(call.file) === file && call.start > start && call.start < end);
  expect(own.length).toBeGreaterThan(0);
  return {
    errors: own.flatMap(({ error }) => error ?? []),
    warnings: own.flatMap(({ warnings }) => warnings.map(({ message }) => `autoudf: ${message}`)),
    skipped: own.flatMap(({ skipped }) => skipped ?? []),
  };
}

async function run(program: () => unknown) {
  const [errors, warnings] = [[], []];
  const spy = vi.spyOn(console, 'warn').mockImplementation((text) => warnings.push(text));
  try {
    await program();
  } catch ({ code, message }) {
    errors.push({ code, message });
  } finally {
    spy.mockRestore();
  }
  return { errors, warnings };
}

describe('says what the run says', () => {
  test.each(Object.entries(wrong.cases))('%s', async (title, program) => {
    const ran = await run(program);
    expect([...ran.errors, ...ran.warnings]).not.toEqual([]);
    expect(check('wrong.ts', 'cases', title)).toEqual({ ...ran, skipped: [] });
  });

  test.each(Object.entries(wrong.byType))('%s', async (title, program) => {
    const head = ({ code, message }) => [code, message.split('\n')[0]];
    const { errors } = await run(program);
    expect(errors).toHaveLength(1);
    expect(check('wrong.ts', 'byType', title).errors.map(head)).toEqual(errors.map(head));
  });

  test.each(Object.entries(wrong.declared))('%s, as a warning', async (title, program) => {
    const [{ message }] = (await run(program)).errors;
    const warnings = [expect.stringContaining(`${message}\nThis takes the declared types at their word.`)];
    expect(check('wrong.ts', 'declared', title)).toEqual({
      errors: [],
      warnings,
      skipped: [expect.any(String)],
    });
  });

  test('shows a type where it has no value', () => {
    const [{ message }] = check('wrong.ts', 'byType', 'a constant known by its type').errors;
    expect(message).toContain('does not fit the argument shipping: string.');
  });
});

test.each([
  ['an instance', '...new Vat() leaves out these formulas: net.\nUse a list of parts: [new Vat(), { … }].'],
  ['a class', '...Pricing leaves out these formulas: gross.'],
  [
    'two formulas of one name',
    '[fees, otherFees]. To replace the first on purpose, write override(fees, { fee: … }).',
  ],
  ['a record that is spread again, in a list', '...fees and ...otherFees each have a formula fee'],
])('warns of a spread that drops a formula: %s', async (title, message) => {
  expect(await run(wrong.spread[title])).toEqual({ errors: [], warnings: [] });
  const warnings = [expect.stringContaining(message)];
  expect(check('wrong.ts', 'spread', title)).toEqual({ errors: [], warnings, skipped: [] });
});

describe.each(['checked', 'doubted', 'skipped'])('a correct program is %s', (group) => {
  test.each(Object.entries(right[group]))('%s', async (title, program) => {
    expect(await run(program)).toEqual({ errors: [], warnings: [] });
    const skipped = group === 'checked' ? [] : [expect.any(String)];
    const warnings = group === 'doubted' ? [expect.stringContaining('declared types at their word')] : [];
    expect(check('right.ts', group, title)).toEqual({ errors: [], warnings, skipped });
  });
});
