import { Refusal } from '../arrow/unreadable.js';
import { allocate } from '../bytes.js';
import type { Seekable } from '../scratch.js';
import { ELEMENT, requireInside, type Range } from './footer.js';
import type { Column } from './schema.js';

/** For rows of these columns that do not fit the decoder's memory. */
export function largeGroup(columns: readonly Column[]): Refusal {
  const column = columns.length === 1 ? columns[0].elements[0].text(ELEMENT.name) : undefined;
  const what = column === undefined ? 'a row group' : `the column ${JSON.stringify(column)}`;
  const reason = `${what} needs over 2 GiB to decode at once, which is more than can be held. Write the file in smaller row groups`;
  return new Refusal('LIMIT_EXCEEDED', reason, column);
}

/** Stretches of the file that belong to these columns, end to end. */
export async function readRanges(
  file: Seekable,
  columns: readonly Column[],
  ranges: readonly Range[],
  memory = allocate,
): Promise<Uint8Array> {
  requireInside(file, ranges);
  const total = ranges.reduce((sum, { size }) => sum + size, 0);
  if (total >= 2 ** 31) throw largeGroup(columns);
  const bytes = memory(total);
  let at = 0;
  await Promise.all(
    joined(ranges).map(({ start, size }) => file.readInto(bytes.subarray(at, (at += size)), start)),
  );
  return bytes;
}

/** Each read is a trip to another thread, so ranges that touch are read as one. */
function joined(ranges: readonly Range[]): Range[] {
  const reads: Range[] = [];
  for (const { start, size } of ranges) {
    const last = reads.at(-1);
    if (last && last.start + last.size === start) last.size += size;
    else reads.push({ start, size });
  }
  return reads;
}

/** The same file, with a range read at once and held, so that the many small reads within it become one. */
export function readingAhead(file: Seekable, { start, size }: Range): Seekable {
  // A failure is met again by the read that needs those bytes.
  const ahead = file.readAt(start, size).catch(() => new Uint8Array(0));
  async function held(position: number, length: number): Promise<Uint8Array | undefined> {
    const bytes = (await ahead).subarray(position - start, position - start + length);
    return position >= start && bytes.length === length ? bytes : undefined;
  }
  return {
    ...file,
    readAt: async (position, length) => (await held(position, length)) ?? file.readAt(position, length),
    async readInto(target, position) {
      const bytes = await held(position, target.length);
      if (!bytes) return file.readInto(target, position);
      target.set(bytes);
      return bytes.length;
    },
  };
}
