import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Readable, Writable } from 'node:stream';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { failedRowsWarning, type FailedRows } from '../engine/failures.js';
import { AutoUdfError, type Warning } from '../errors/errors.js';
import { autoUdfError, type Message } from '../errors/from-facts.js';
import type { CsvReadOptions, CsvWriteOptions } from '../io/csv/csv-options.js';
import type { Failure, Job } from './job.js';

export const SPARK_FORMATS = ['parquet', 'csv', 'tsv'] as const;
export type SparkFormat = (typeof SPARK_FORMATS)[number];

/** What python/autoudf/_command.py takes. */
export interface SparkRequest {
  readonly master: string;
  readonly conf: Readonly<Record<string, string>>;
  readonly formulas: string;
  /** The path of a module whose default export holds arguments, under those of the job. */
  readonly argsModule?: string;
  readonly job: Omit<Job, 'read' | 'write' | 'settled'>;
  readonly input: string;
  readonly output: string;
  /** By default, the names of the input's files tell. */
  readonly from?: SparkFormat;
  /** By default, the input's. */
  readonly to?: SparkFormat;
  readonly gzip: boolean;
  readonly readOptions: CsvReadOptions;
  readonly writeOptions: CsvWriteOptions;
}

/** One line of what Python tells back. */
type Event = { warning: Warning } | { failed: FailedRows } | { error: Failure };

const PYTHON_FOLDER = fileURLToPath(new URL('../../../python', import.meta.url));

/** Our folder takes the place of the working folder, whose files must not shadow Python's modules. */
const START =
  'import sys; sys.path[:1] = sys.argv[1:] + [p for p in sys.path[:1] if p]; from autoudf._command import main; main()';

const noPython: Message<'PYTHON_MISSING'> = ({ python }) =>
  `Cannot start ${python}, which --spark needs. Install Python 3.10 or later, or name it in PYSPARK_PYTHON; then run: pip install "pyspark[sql]"`;

/** Runs one job in a Spark driver of its own. */
export async function launch(request: SparkRequest, warn: (warning: Warning) => void): Promise<void> {
  const python = process.env.PYSPARK_DRIVER_PYTHON || process.env.PYSPARK_PYTHON || 'python3';
  const driver = spawn(python, ['-B', '-c', START, PYTHON_FOLDER], {
    env: { AUTOUDF_NODE: process.execPath, ...process.env },
    stdio: ['pipe', process.stderr, 'inherit', 'pipe'],
  });
  const [input, , , events] = driver.stdio as unknown as [Writable, null, null, Readable];
  // It stays open: the driver cancels the job when it closes, so no kill leaves a job running.
  input.on('error', () => {}).write(`${JSON.stringify(request)}\n`);
  const ended = once(driver, 'close').catch((cause: unknown) => {
    throw autoUdfError('PYTHON_MISSING', { python, cause }, noPython);
  });
  const [[status, signal], failure] = await Promise.all([ended, follow(events, warn)]);
  if (failure) throw new AutoUdfError(failure.code, failure.message);
  if (status !== 0) {
    const problem = `The Spark driver ended with ${signal ?? `status ${status}`}.`;
    throw autoUdfError('SPARK_FAILED', { problem });
  }
}

async function follow(events: Readable, warn: (warning: Warning) => void): Promise<Failure | undefined> {
  let failure: Failure | undefined;
  for await (const line of createInterface({ input: events })) {
    const event = JSON.parse(line) as Event;
    if ('error' in event) failure = event.error;
    else warn('failed' in event ? failedRowsWarning(event.failed) : event.warning);
  }
  return failure;
}
