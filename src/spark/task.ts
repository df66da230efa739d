import { Field } from 'apache-arrow';
import type { Batch } from '../columns/batch.js';
import { failedRowsWarning, FailureTally } from '../engine/failures.js';
import { AutoUdfError, type Warning } from '../errors/errors.js';
import { addPreface } from '../errors/from-facts.js';
import { refuseIfStopped } from '../errors/strict.js';
import type { Derivation } from '../frame/derivation.js';
import type { DeriveOptions } from '../frame/derive-options.js';
import { Warner } from '../frame/warner.js';
import { receiveBatches, sendSchema } from './arrow-frames.js';
import type { Channel } from './channel.js';
import { printBatch, receiveRows } from './delimited.js';
import type { Job, TaskReport } from './job.js';

/** An executor's part: runs the formulas on one partition, a batch at a time. */
export async function runTask(
  channel: Channel,
  job: Job,
  derivationOf: (options: DeriveOptions) => Derivation,
): Promise<TaskReport> {
  const { strict, only } = job.options;
  const warnings: Warning[] = [];
  const failed = new FailureTally();
  const { warn } = new Warner({ strict, onWarning: (each) => warnings.push(each) });
  let isBound = false;
  // The plan was judged on the driver, which alone sees the columns and formulas that are left out here.
  const derivation = derivationOf({
    only: job.settled!.rest?.only ?? only,
    strict: false,
    onWarning: (each) => isBound && warn(each),
  });

  let send: ((batch: Batch) => void) | undefined;
  async function answer(batch: Batch, firstRow: number, place = ''): Promise<void> {
    if (!isBound) derivation.bind(batch.fields);
    isBound = true;
    // Python keeps the other columns of a DataFrame, but has none of a file that is read or written here.
    const [result] = await (job.read || job.write
      ? derivation.deriveAsync([batch], firstRow)
      : outputsOf(derivation, batch, firstRow));
    for (const rows of derivation.tally.take()) {
      refuseIfStopped(strict, failedRowsWarning(rows));
      failed.add(rows.formula, rows.count, () => place + rows.first);
    }
    if (job.write) channel.send('bytes', printBatch(result, job, false));
    else (send ??= sendSchema(channel, result.fields))(result);
  }

  let row = 0;
  if (!job.read) {
    for (const batch of receiveBatches(channel)) {
      await answer(batch, row);
      row += batch.length;
    }
    return { failed: failed.take(), warnings };
  }

  let current: string | undefined;
  for await (const { file, batch } of receiveRows(channel, job, derivation, warn)) {
    if (file !== current) [current, row] = [file, 0];
    try {
      await answer(batch, row, `${file}: `);
    } catch (error) {
      if (error instanceof AutoUdfError) addPreface(error, `${file}: `);
      throw error;
    }
    row += batch.length;
  }
  return { failed: failed.take(), warnings };
}

async function outputsOf(derivation: Derivation, batch: Batch, firstRow: number): Promise<[Batch]> {
  const outputs = await derivation.computeAsync([batch], firstRow);
  const fields = outputs.map(({ name, chunks }) => new Field(name, chunks[0].type, true));
  return [{ fields, length: batch.length, columns: outputs.map(({ chunks }) => chunks[0]) }];
}
