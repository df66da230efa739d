/**
 * INT96 holds nanoseconds over any range of years, and no Arrow type does. In nanoseconds, a date such as
 * 9999-12-31 would wrap around, so a column is in microseconds unless its values need the finer unit and fit it.
 */
import { Timestamp, TimeUnit, type Data, type Field } from 'apache-arrow';
import type { Batch } from '../../columns/batch.js';
import { convertLeaves, mapLeaves } from '../../columns/leaves.js';
import { withType } from '../../columns/type-tree.js';
import type { Warning } from '../../errors/errors.js';
import { warningOf, type Message } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import { isInt96, isLeaf, type Column } from './schema.js';

const nanosecondsDropped: Message<'NANOSECONDS_DROPPED'> = ({ file, column }) =>
  `The column ${preview(column)} of ${file} has both nanoseconds and years outside 1677 to 2262, which no one type holds. It is read in microseconds.`;

/** @param read Gives the whole column, as this field. */
export async function withExactUnit(
  field: Field,
  { elements }: Column,
  read: (field: Field) => AsyncIterable<Batch>,
  { file, warn }: { file: string; warn: (warning: Warning) => void },
): Promise<Field> {
  const legacy = elements.filter(isLeaf).map(isInt96);
  let at = 0;
  const fine = mapLeaves(field, (leaf) =>
    legacy[at++]
      ? withType(leaf, new Timestamp(TimeUnit.NANOSECOND, (leaf.type as Timestamp).timezone))
      : leaf,
  );
  function timesOf(batch: Batch): Data[] {
    const leaves: Data[] = [];
    convertLeaves(batch, batch.fields, (data) => (leaves.push(data), data));
    return leaves.filter((_, i) => legacy[i]);
  }

  let [needed, fits] = [false, true];
  const finer = read(fine)[Symbol.asyncIterator]();
  try {
    for await (const batch of read(field)) {
      const wrapped = timesOf((await finer.next()).value);
      timesOf(batch).forEach((times, i) => {
        for (let row = 0; row < times.length; row++) {
          const difference = wrapped[i].values[row] - times.values[row] * 1000n;
          if (difference === 0n || !times.getValid(row)) continue;
          const rest = BigInt.asIntN(64, difference);
          needed ||= rest !== 0n;
          fits &&= rest === difference;
        }
      });
    }
  } finally {
    await finer.return?.();
  }
  if (needed && !fits) {
    warn(warningOf('NANOSECONDS_DROPPED', { file, column: field.name }, nanosecondsDropped));
  }
  return needed && fits ? fine : field;
}
