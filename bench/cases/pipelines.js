import { random, summary } from '../harness/sales.js';

const MELT_ROWS = 1_000_000;
const MONTHS = Array.from({ length: 10 }, (_, i) => `m${i + 1}`);

function wide() {
  const next = random(3);
  const column = () => Float64Array.from({ length: MELT_ROWS }, next);
  const id = Int32Array.from({ length: MELT_ROWS }, (_, i) => i);
  return { id, ...Object.fromEntries(MONTHS.map((month) => [month, column()])) };
}

export default [
  {
    name: 'melt',
    title: 'Melt 1M rows by 10 columns',
    contestants: {
      async autoudf() {
        const frame = (await import('autoudf')).DataFrame.from(wide());
        return { run: () => frame.melt({ id: 'id' }), digest: (long) => summary(long.column('value')) };
      },
      async Arquero() {
        const table = (await import('arquero')).table(wide());
        return { run: () => table.fold(MONTHS), digest: (long) => summary(long.array('value')) };
      },
    },
    runs: 3,
    targets: [{ of: 'autoudf', to: 'Arquero', atMost: 1 }],
  },
];
