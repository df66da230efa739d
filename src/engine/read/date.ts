import { DataType, DateUnit, TimeUnit, type Data, type Date_, type Timestamp } from 'apache-arrow';
import { CellFault } from '../faults.js';
import type { Reader } from './reader.js';

export const MS_PER_DAY = 86_400_000;

export const NANOSECONDS_PER = {
  [TimeUnit.SECOND]: 1_000_000_000n,
  [TimeUnit.MILLISECOND]: 1_000_000n,
  [TimeUnit.MICROSECOND]: 1000n,
  [TimeUnit.NANOSECOND]: 1n,
};

function dateAt(milliseconds: number): Date {
  const date = new Date(milliseconds);
  if (!Number.isNaN(date.getTime())) return date;
  throw new CellFault(
    'DATE_OUT_OF_RANGE',
    'holds a time outside the range of a Date',
    'Correct or remove that value.',
  );
}

/** What is finer than a millisecond is dropped, towards the past, so that an instant stays in its second. */
export function dateReader({ type, values }: Data<Date_ | Timestamp>): Reader<Date> {
  if (DataType.isDate(type)) {
    const factor = type.unit === DateUnit.DAY ? MS_PER_DAY : 1;
    return { get: (i) => dateAt(Number(values[i]) * factor) };
  }
  if (type.unit <= TimeUnit.MILLISECOND) {
    const factor = type.unit === TimeUnit.SECOND ? 1000 : 1;
    return { get: (i) => dateAt(Number(values[i]) * factor) };
  }
  const divisor = NANOSECONDS_PER[TimeUnit.MILLISECOND] / NANOSECONDS_PER[type.unit];
  return {
    get(i) {
      const ticks = values[i] as bigint;
      return dateAt(Number((ticks < 0n ? ticks - divisor + 1n : ticks) / divisor));
    },
  };
}
