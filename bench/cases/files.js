import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { connect, literal } from '../harness/duckdb.js';
import { digestOutput, inputPath, makeInput, makeParquet } from '../harness/orders.js';

const at = (path) => fileURLToPath(new URL(path, import.meta.url));
const outputPath = (dir, extension = 'csv') => join(dir, `result-${process.pid}.${extension}`);

/** The whole command, from start to exit. Its memory is that of the last run, which finds the formulas compiled. */
const command =
  ({ rows, formula = 'revenue', extension, flags = [], compared = true }) =>
  (dir) => {
    const output = outputPath(dir, extension);
    const args = [
      ...['--import', new URL('../harness/peak.js', import.meta.url).href, at('../../dist/src/cli/main.js')],
      ...['run', at('../formulas/files.ts'), inputPath(dir, rows, extension), '-o', output],
      ...['--only', formula, ...flags],
    ];
    let peak;
    return {
      run() {
        const done = spawnSync(process.execPath, args, { stdio: ['ignore', 'inherit', 'inherit', 'pipe'] });
        if (done.status !== 0) throw new Error('The command failed.');
        peak = Number(done.output[3]);
      },
      digest: () => (compared ? digestOutput(output, formula) : rmSync(output)),
      peakMB: () => peak,
    };
  };

/** `start` does the untimed set-up, and returns the job. */
const inProcess = (rows, start) => async (dir) => {
  const [job, output] = [await start(), outputPath(dir)];
  return { run: () => job(inputPath(dir, rows), output), digest: () => digestOutput(output, 'revenue') };
};

const copyCase = (millions, targets) => ({
  name: `csv-to-csv-${millions}m`,
  title: `CSV to CSV with one formula, ${millions}M rows`,
  chart: millions > 1,
  prepare: (dir) => makeInput(dir, millions * 1e6),
  runs: millions > 1 ? 1 : 3,
  contestants: {
    'autoudf run': command({ rows: millions * 1e6 }),
    'autoudf, scan': inProcess(millions * 1e6, async () => {
      const { scan } = await import('autoudf/io');
      const { revenue } = await import('../formulas/files.ts');
      return (input, output) => scan(input).derive({ revenue }).write(output);
    }),
    DuckDB: inProcess(millions * 1e6, async () => {
      const db = await connect();
      return (input, output) =>
        db.run(
          `COPY (SELECT *, price * quantity + shipping AS revenue FROM read_csv(${literal(input)})) TO ${literal(output)}`,
        );
    }),
  },
  targets,
});

const growthCase = (extension, name, make) => ({
  name: `growth-${extension}`,
  title: `\`autoudf run\` from ${name} to ${name}, as the file grows`,
  prepare: (dir) => Promise.all([make(dir, 1e6), make(dir, 1e7)]),
  runs: 1,
  contestants: {
    '1M rows': command({ rows: 1e6, extension, compared: false }),
    '10M rows': command({ rows: 1e7, extension, compared: false }),
  },
  targets: [
    { of: '10M rows', metric: 'memory', atMost: 400 },
    { of: '10M rows', to: '1M rows', metric: 'memory', atMost: 1.3 },
    { of: '10M rows', to: '1M rows', atMost: 10 },
  ],
});

export default [
  copyCase(1, []),
  copyCase(10, [{ of: 'autoudf run', to: 'DuckDB', atMost: 1.5 }]),
  growthCase('csv', 'CSV', makeInput),
  growthCase('parquet', 'Parquet', makeParquet),
  {
    name: 'threads',
    title: 'Option pricing on a tree of 50 steps, CSV to CSV, 1M rows',
    prepare: (dir) => makeInput(dir, 1e6),
    runs: 1,
    contestants: {
      'one thread': command({ rows: 1e6, formula: 'put', flags: ['--threads', '1'] }),
      'two threads': command({ rows: 1e6, formula: 'put', flags: ['--threads', '2'] }),
    },
    targets: [{ of: 'two threads', to: 'one thread', atMost: 1 / 1.7 }],
  },
];
