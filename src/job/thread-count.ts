import { availableParallelism } from 'node:os';
import type { Warning } from '../errors/errors.js';
import { warningOf, type Message } from '../errors/from-facts.js';
import type { Derivation } from '../frame/derivation.js';
import { signatureOf } from '../udf/signature.js';

/** Each thread holds a heap of its own, and one thread reads and writes for them all. */
const MOST_UNASKED = 4;

const threadsUnused: Message<'THREADS_UNUSED'> = ({ obstacle }) =>
  `${obstacle}, so this job runs on one thread.`;

/** The most threads that a job may use. Formulas that may keep state between rows are spread only when the user says so. */
export function threadCount(
  asked: number | undefined,
  derivation: Derivation,
  warn: (warning: Warning) => void,
): number {
  const obstacle = derivation.mayNeedWholeColumns()
    ? 'A Series UDF needs whole columns'
    : derivation.mayAwait() && 'An async UDF has one bound on its calls';
  if (obstacle) {
    if (asked && asked > 1) warn(warningOf('THREADS_UNUSED', { obstacle }, threadsUnused));
    return 1;
  }
  if (asked) return asked;
  const pure = derivation.udfs().every((definition) => signatureOf(definition).pure);
  return pure ? Math.min(availableParallelism(), MOST_UNASKED) : 1;
}

/** A smaller input is a few row groups, which are encoded by the time that a worker has loaded. */
const PACKER_BYTES = 32 << 20;

/** Whether an input of this size makes up for the start of a worker that only encodes the output. */
export const packerPays = (size = 0): boolean => size >= PACKER_BYTES;

/**
 * A worker loads the code as this thread did, and then compiles the hot parts anew, on cores that this thread's
 * collector and compiler were using. On two cores, jobs of up to five seconds gained nothing from workers.
 */
const COMPILE_MS = 1600;
/** What it costs this thread to hand over a task, however small, and take its result. */
const TASK_MS = 1;
/** The first stretch of a job is slowed by compiling, and says little about the rest. */
const WARM_UP_MS = 500;
/** Long enough to span several row groups, whose encoding comes in bursts. */
const SAMPLE_MS = 700;

/** Tells from the pace of a job on one thread whether more would make up for their start. */
export class Forecast {
  private spent = 0;
  private mark?: { spent: number; share: number };

  private readonly startMs: number;

  /** @param loadMs How long this thread took to load the code. */
  constructor(
    private readonly threads: number,
    loadMs: number,
  ) {
    this.startMs = loadMs + COMPILE_MS;
  }

  /**
   * @param ms Time just spent on work that workers could have done.
   * @param share How much of the input is done, if its size is known. If not, as much again is taken to be left.
   */
  threadsPay(ms: number, share: number | undefined): boolean {
    this.spent += Math.max(0, ms - TASK_MS);
    const { spent, mark } = this;
    if (share === undefined) return this.saving(spent) > this.startMs;
    if (!mark && spent >= WARM_UP_MS) this.mark = { spent, share };
    if (!mark || spent - mark.spent < SAMPLE_MS || share <= mark.share) return false;
    return this.saving(((spent - mark.spent) / (share - mark.share)) * (1 - share)) > this.startMs;
  }

  /** This thread goes on while the workers start. */
  private saving(left: number): number {
    return (left - this.startMs) * (1 - 1 / this.threads);
  }
}
