import { Field, Null } from 'apache-arrow';
import type { Batch } from '../columns/batch.js';
import { emptyBatch } from '../columns/null-column.js';
import { DataError, type Warning } from '../errors/errors.js';
import { dataError, type Message } from '../errors/from-facts.js';
import { listNames } from '../errors/preview.js';
import type { Derivation } from '../frame/derivation.js';
import { refuseIdleOptions } from '../io/check-options.js';
import { csv, tsv } from '../io/csv/csv-format.js';
import { FRESH } from '../io/csv/read/arena.js';
import type { Layout } from '../io/csv/read/csv-layout.js';
import { decodeBlock, fixedTyping } from '../io/csv/read/decode-block.js';
import { readBlocks } from '../io/csv/read/table.js';
import type { ReadRequest } from '../io/format.js';
import { chooseColumns } from '../job/choose-columns.js';
import { textOf, type Channel, type Frame } from './channel.js';
import type { Job } from './job.js';

// Spark only carries the bytes of CSV. Its own parser and printer would give other values than ours.

const FORMATS = { csv, tsv };
const BLOCK_BYTES = 1 << 20;

/** The files that Python sends: each is its name, then its bytes. One must be read out before the next. */
function* receiveFiles(channel: Channel, job: Job, warn: (warning: Warning) => void): Generator<ReadRequest> {
  let frame: Frame = channel.next();
  async function* chunks() {
    while ((frame = channel.next()).kind === 'bytes') yield frame.body;
  }
  while (frame.kind === 'file') {
    const input = { name: textOf(frame), repeatable: false, chunks };
    yield { input, options: job.read!.options, keepText: job.write !== undefined, warn };
  }
}

/** What the option `columns` leaves of a batch. */
export function chosenColumns(batch: Batch, { read }: Job): Batch {
  return read!.options.columns ? chooseColumns(batch, 'select', read!.options.columns) : batch;
}

function chosenNames(names: readonly string[], job: Job): string[] {
  const header = emptyBatch(names.map((name) => new Field(name, new Null())));
  return chosenColumns(header, job).fields.map(({ name }) => name);
}

/** Settles the columns on the first rows of one file, as a local stream does. */
export async function sampleLayout(
  channel: Channel,
  job: Job,
  derivation: Derivation,
  warn: (warning: Warning) => void,
): Promise<Layout> {
  const [request] = receiveFiles(channel, job, warn);
  refuseIdleOptions(request.options, 'reading', job.read!.format);
  const demands = (names: readonly string[]) => derivation.demands(chosenNames(names, job));
  const pieces = FORMATS[job.read!.format].pieces.split({ ...request, demands })[Symbol.asyncIterator]();
  const { layout } = (await pieces.next()).value.context as { layout: Layout };
  await pieces.return?.();
  return layout;
}

/** Every file is read with the settled types, as if it went on where the sampled one ends. */
export async function* receiveRows(
  channel: Channel,
  job: Job,
  derivation: Derivation,
  warn: (warning: Warning) => void,
): AsyncGenerator<{ file: string; batch: Batch }> {
  const settled = job.settled!.layout!;
  const delimiter = job.read!.format === 'tsv' ? '\t' : ',';
  const said = new Set<string>();
  for (const request of receiveFiles(channel, job, warn)) {
    const file = request.input.name;
    const demands = (names: readonly string[]) =>
      derivation.demands(chosenNames(sameHeader(file, names, settled), job));
    const tuning = { delimiter, sampleBytes: BLOCK_BYTES, blockBytes: BLOCK_BYTES };
    for await (const [block, { syntax, slack }] of readBlocks({ ...request, demands }, tuning)) {
      if (syntax.delimiter !== settled.syntax.delimiter) throw unlike(file, 'has another delimiter');
      const batch = decodeBlock(block, fixedTyping({ ...settled, syntax, slack }), FRESH);
      for (const warning of batch.warnings ?? []) {
        if (!said.has(warning.code)) warn(warning);
        said.add(warning.code);
      }
      yield { file, batch: chosenColumns(batch, job) };
    }
  }
}

function sameHeader(file: string, names: readonly string[], { columns }: Layout): readonly string[] {
  const expected = columns.map(({ name }) => name);
  if (names.length === expected.length && names.every((name, i) => name === expected[i])) return names;
  throw unlike(
    file,
    'has another header',
    `\n  found: ${listNames(names)}\n  expected: ${listNames(expected)}`,
  );
}

const unlikeLargest: Message<'FILES_DIFFER'> = ({ file, problem, detail }) =>
  `${file} ${problem} than the largest file of its folder.${detail}\nRun it as a job of its own, or make the files alike.`;

function unlike(file: string, problem: string, detail = ''): DataError {
  return dataError('FILES_DIFFER', { file, problem, detail }, unlikeLargest);
}

export function printBatch(batch: Batch, { write }: Job, withHeader: boolean): Uint8Array {
  return FORMATS[write!.format].encode(batch, { name: 'the output', options: write!.options }, withHeader);
}
