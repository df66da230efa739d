import { isDeepStrictEqual } from 'node:util';
import * as arrow from 'apache-arrow';
import { cols, DataFrame, explain } from 'autoudf';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileFormulas, importFormulas } from '../../transformer/formulas-file.js';
import { PATHS } from '../support/paths.js';
import { project } from '../support/project.js';
import { countedRun } from './counted-run.js';
import {
  IMPORTED,
  LAW,
  MODES,
  PARAMETERS,
  PRELUDE,
  randomFormula,
  SPECIAL_NUMBERS,
} from './random-formula.js';
import { stored } from './stored-columns.js';

const SEED = Number(process.env.SEED ?? 6);
const number = fc.oneof(
  fc.constantFrom(...SPECIAL_NUMBERS),
  fc.double(),
  fc.integer({ min: -8, max: 8 }).map((n) => n / 2),
);
const dictionary = () => new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8());
const args = { k: -1.5, list: cols('a', 'whole', 'b'), wanted: 'RAIL', law: LAW };

/** One table has nulls and plain text. The other has no nulls, and dictionaries. */
function sampleTable(hasNulls: boolean) {
  const nullable = (cell) => (hasNulls ? fc.option(cell, { freq: 7 }) : cell);
  const cells = {
    ...Object.fromEntries(
      ['a', 'b', 'maybe', 'optional', 'defaulted'].map((name) => [name, nullable(number)]),
    ),
    flag: nullable(fc.boolean()),
    whole: fc.integer(),
    cents: fc.bigInt(-(10n ** 14n), 10n ** 14n),
    big: fc.bigInt(1n - 2n ** 53n, 2n ** 53n - 1n),
    due: fc.bigInt(-4n, 4n),
    paid: nullable(fc.bigInt(0n, 4n * 86_400_000_000n)),
    mode: nullable(fc.constantFrom(...MODES)),
    tier: fc.constantFrom('gold', 'silver'),
  };
  const rows: any[] = fc.sample(fc.record(cells), { seed: SEED, numRuns: 110 });
  const of = (name) => rows.map((row) => row[name]);
  const text = (name) => arrow.vectorFromArray(of(name), hasNulls ? new arrow.Utf8() : dictionary());
  const table = DataFrame.from({
    ...Object.fromEntries(Object.keys(cells).map((name) => [name, of(name)])),
    whole: Int32Array.from(of('whole')),
    cents: stored(new arrow.Decimal(2, 15, 128), of('cents')),
    due: stored(new arrow.DateDay(), of('due')),
    paid: stored(new arrow.TimestampMicrosecond(), of('paid')),
    mode: text('mode'),
    tier: text('tier'),
  }).toArrow();
  // Sliced at an odd row, so that no bitmap starts on a byte.
  return { rows: rows.slice(3), frame: DataFrame.from(table.slice(3)) };
}

const THROWN = Symbol('thrown');

function called(fn, { a, b, whole, maybe, flag, cents, big, due, paid, mode, tier, optional, defaulted }) {
  if (a === null || b === null) return null;
  const dates = [new Date(Number(due) * 86_400_000), paid === null ? null : new Date(Number(paid / 1000n))];
  const numbers = [a, b, whole, args.k, maybe, flag, [a, whole, b], Number(`${cents}e-2`), Number(big)];
  try {
    const result = fn(
      ...numbers,
      ...dates,
      mode,
      tier,
      args.wanted,
      LAW,
      optional ?? undefined,
      defaulted ?? undefined,
    );
    // No column holds an invalid Date.
    return result instanceof Date && Number.isNaN(+result) ? THROWN : (result ?? null);
  } catch {
    return THROWN;
  }
}

test('random formulas give the same bits and failures on every path as when called', async () => {
  const sources = fc.sample(randomFormula, { seed: SEED, numRuns: 150 });
  const file = `import { udf } from 'autoudf';${PRELUDE}
${sources.map((source, i) => `export const f${i} = udf((${PARAMETERS}): ${source});`).join('\n')}`;
  const folder = project({ 'f.ts': file, 'imported.ts': IMPORTED });
  const formulas = await importFormulas(await compileFormulas(folder.path('f.ts')));

  for (const { rows, frame } of [sampleTable(true), sampleTable(false)]) {
    let withoutCalls = 0;
    for (const [i, source] of sources.entries()) {
      const fn: any = formulas[`f${i}`];
      const outcomes = rows.map((row) => called(fn, row));
      const expected = outcomes.map((value) => (value === THROWN ? null : value));
      const thrown = outcomes.filter((value) => value === THROWN).length;
      const runs = PATHS.map((path) => countedRun(path, fn, frame, args));
      for (const [p, { values, failure }] of runs.entries()) {
        const wrong = values.findIndex((value, r) => !isDeepStrictEqual(value, expected[r]));
        if (wrong >= 0)
          expect([values[wrong], rows[wrong]], `${PATHS[p]}: ${source}`).toEqual([
            expected[wrong],
            rows[wrong],
          ]);
        expect(failure?.match(/on (\d+) row/)![1] ?? '0', source).toBe(String(thrown));
        expect(failure, source).toBe(runs[0].failure);
      }
      const { reason } = explain({ fn }, frame, args).formulas[0];
      if (!/\) (\*\*|\|) /.test(source)) expect(reason, source).toContain('too few rows');
      if (runs.at(-1)!.calls === thrown) withoutCalls++;
    }
    // The others use ** or |, or have rows with a huge quotient or a null index.
    expect(withoutCalls).toBeGreaterThan(0.7 * sources.length);
  }
});
