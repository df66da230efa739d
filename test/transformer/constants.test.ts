import { DataFrame, udf } from 'autoudf';
import { expect, test } from 'vitest';
import { inKernel } from '../engine/counted-run.js';
import { IMPORT, recordsOf } from './records.js';

const frame = DataFrame.from({ price: [100] });

test('a table counts as it is now, however its constant got it', () => {
  const defaults = () => ({ vat: 0.2 });
  const wide = true;
  const made = defaults();
  const chosen = wide ? [0.2] : [0.1];
  const formulas = [udf((price: number) => price * made.vat), udf((price: number) => price * chosen[0])];
  made.vat = chosen[0] = 0.25;
  expect(formulas.map((fn) => inKernel(fn, frame).values)).toEqual([[25], [25]]);
});

test('a record names what its function reads from around it, and holds none of the values', () => {
  const records = recordsOf({
    'f.ts': `${IMPORT}
      import * as base from './base.js';
      enum Own { One = 1, Four = 4 }
      const law = JSON.parse('{ "rate": 77 }');
      export const own = udf((x: number) => x * Own.Four * Math.PI);
      export const borrowed = udf((x: number) => x * base.BASE * law.rate);
      export const bare = udf((x: number) => x);`,
    'base.ts': 'export const BASE = 77;',
  });
  expect(Object.values(records).map(({ code }) => code.outer)).toEqual([
    ['Own.Four'],
    ['base.BASE', 'law'],
    undefined,
  ]);
  expect(JSON.stringify(records)).not.toContain('77');
});
