// The entry of the bundle that Spark ships. Its arguments are three descriptors that Python opened.
import { Worker } from 'node:worker_threads';
import { preview } from '../errors/preview.js';
import type { Args } from '../udf/definition.js';
import { jsonBytes, pipeChannel } from './channel.js';
import type { Failure } from './job.js';
import { serve } from './serve.js';

const [input, output, lifeline] = process.argv.slice(-3).map(Number);
const channel = pipeChannel(input, output);

/**
 * Python never writes to the lifeline, so it closes just when the task ends, in whatever way.
 * Another thread has to watch it, since a formula may never return.
 */
const WATCHER = `
  new (require('node:net').Socket)({ fd: require('node:worker_threads').workerData, writable: false })
    .on('error', () => {})
    .on('close', () => process.kill(process.pid, 'SIGKILL'))
    .resume();`;

function exit(): void {
  process.stdout.write('', () => process.stderr.write('', () => process.exit(0)));
}

function failToLoad(cause: unknown): void {
  const what = cause instanceof Error ? `${cause.name}: ${cause.message}` : preview(cause);
  const message = `The formulas file failed as it was loaded: ${what}`;
  channel.send('error', jsonBytes({ name: 'AutoUdfError', code: 'LOAD_FAILED', message } satisfies Failure));
  process.exit(1);
}

/** Runs before the formulas file. */
export function prepare(): void {
  new Worker(WATCHER, { eval: true, execArgv: [], workerData: lifeline }).unref();
  process.on('uncaughtException', failToLoad);
}

export async function main(formulas: Record<string, unknown>, args?: Args): Promise<void> {
  process.off('uncaughtException', failToLoad);
  await serve(channel, formulas, args);
  exit();
}
