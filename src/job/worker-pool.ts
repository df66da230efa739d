import type { Piscina } from 'piscina';
import { warningOf, type Message } from '../errors/from-facts.js';
import { messageOf } from '../io/file-errors.js';
import type { Outcome, Task } from './tasks.js';

const workerStopped: Message<'WORKER_FAILED'> = ({ cause }) =>
  `A worker thread stopped (${messageOf(cause)}). Run with --threads 1 to see more.`;

/** Worker threads, which start at once. A failure to start is met by each task. */
export class WorkerPool {
  private readonly pool: Promise<Piscina<Task, Outcome>>;

  constructor(module: URL, count: number, workerData: object) {
    this.pool = import('piscina').then(({ Piscina }) =>
      new Piscina<Task, Outcome>({
        filename: module.href,
        workerData,
        minThreads: count,
        maxThreads: count,
        // The row counter would deadlock if a piece could start before an earlier one.
        stricterFIFO: true,
        recordTiming: false,
        // A worker that dies with a task fails that task. One that dies idle is replaced, and loses nothing.
      }).on('error', () => {}),
    );
    this.pool.catch(() => {});
  }

  /** A task's bytes are given away, unless they are shared. It never rejects. */
  async run(task: Task): Promise<Outcome> {
    const transferList =
      'bytes' in task && task.bytes.buffer instanceof ArrayBuffer ? [task.bytes.buffer] : [];
    try {
      return await (await this.pool).run(task, { transferList });
    } catch (error) {
      return {
        warnings: [],
        failedRows: [],
        failure: warningOf('WORKER_FAILED', { cause: error }, workerStopped),
      };
    }
  }

  /** Whether a worker is able to do tasks of this kind, once it has loaded what they need. */
  async loads(what: 'rows' | 'pack'): Promise<boolean> {
    return !(await this.run({ kind: 'greet', what })).failure;
  }

  async dismiss(): Promise<void> {
    await this.pool.then(
      (pool) => pool.destroy(),
      () => {},
    );
  }
}
