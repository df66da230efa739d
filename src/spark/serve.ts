import { exportedFormulas, type Formula } from '../bind/formulas.js';
import { AutoUdfError } from '../errors/errors.js';
import { Derivation } from '../frame/derivation.js';
import type { DeriveOptions } from '../frame/derive-options.js';
import { overlaid, typesByKey } from '../frame/outside-args.js';
import type { Args } from '../udf/definition.js';
import { jsonBytes, textOf, type Channel } from './channel.js';
import { decodeConstant } from './constants.js';
import type { Failure, Job } from './job.js';
import { settle } from './settle.js';
import { runTask } from './task.js';

/** Does the one job that Python sends, and ends with a frame of JSON or an error. */
export async function serve(
  channel: Channel,
  exports: Record<string, unknown>,
  bundledArgs: Args = {},
): Promise<void> {
  try {
    const job = JSON.parse(textOf(channel.next())) as Job;
    const formulas = exportedFormulas(exports, job.file);
    const derivationOf = (options: DeriveOptions) =>
      new Derivation(
        formulas,
        argsOf(job, formulas, bundledArgs),
        { ...job.options, ...options },
        { advice: job.advice, awaits: 'declared' },
      );
    const outcome = (job.settled ? runTask : settle)(channel, job, derivationOf);
    channel.send('json', jsonBytes(await outcome));
  } catch (error) {
    channel.send('error', jsonBytes(failureOf(error)));
  }
}

function argsOf({ args, options }: Job, formulas: readonly Formula[], bundled: Args): Args {
  const typesOf = typesByKey(formulas, bundled, options.only);
  const sent = Object.entries(args).map(([key, value]) => [key, decodeConstant(value, typesOf(key))]);
  return overlaid(bundled, Object.fromEntries(sent));
}

function failureOf(error: unknown): Failure {
  if (error instanceof AutoUdfError) return { name: error.name, code: error.code, message: error.message };
  const detail = (error instanceof Error && error.stack) || String(error);
  return {
    name: 'AutoUdfError',
    code: 'INTERNAL',
    message: `An internal error, which is a bug in autoudf:\n${detail}`,
  };
}
