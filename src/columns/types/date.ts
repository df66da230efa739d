import { DataType, DateUnit, TimeUnit, type Data, type Date_, type Timestamp } from 'apache-arrow';
import { familyOf, SCALAR_TYPES } from '../families.js';
import { CellFault } from '../faults.js';
import { FixedBuilder, type Encode } from '../fixed-builder.js';
import { halvesOf, TWO_32 } from '../halves.js';
import { dayText, momentOf, MS_PER_DAY, NANOSECONDS_PER, timestampText } from '../iso-8601.js';
import type { Reader } from '../reader.js';
import { notOfType, type FamilyRules, type KindRules } from './contract.js';

const LAST_TIME = 8.64e15;

function dateAt(milliseconds: number): Date {
  if (Math.abs(milliseconds) <= LAST_TIME) return new Date(milliseconds);
  throw new CellFault(
    'DATE_OUT_OF_RANGE',
    'holds a time outside the range of a Date',
    'Correct or remove that value.',
  );
}

/** What is finer than a millisecond is dropped, towards the past, so that an instant stays in its second. */
function dateReader({ type, values }: Data): Reader<Date> {
  if (DataType.isDate(type) && type.unit === DateUnit.DAY)
    return { get: (i) => dateAt(values[i] * MS_PER_DAY) };
  const unit = DataType.isDate(type) ? TimeUnit.MILLISECOND : (type as Timestamp).unit;
  const factor = unit === TimeUnit.SECOND ? 1000 : 1;
  const divisor = Math.max(1, Number(NANOSECONDS_PER[TimeUnit.MILLISECOND] / NANOSECONDS_PER[unit]));
  const halves = halvesOf(values);
  return {
    get(i) {
      // Long division, in which every step is below 2^53.
      const high = Math.floor(halves[2 * i + 1] / divisor);
      const rest = (halves[2 * i + 1] - high * divisor) * TWO_32 + (halves[2 * i] >>> 0);
      return dateAt((high * TWO_32 + Math.floor(rest / divisor)) * factor);
    },
  };
}

function dateEncoder(type: Date_ | Timestamp): Encode {
  const inDays = DataType.isDate(type) && type.unit === DateUnit.DAY;
  const unit = DataType.isDate(type) ? TimeUnit.MILLISECOND : type.unit;
  const step = DataType.isDate(type) ? MS_PER_DAY : unit === TimeUnit.SECOND ? 1000 : 1;
  return (value) => {
    if (!(value instanceof Date)) return undefined;
    const time = value.getTime();
    if (Number.isNaN(time)) return 'Check what the Date is made from, and use null where there is no date.';
    if (Math.round(time / step) * step !== time) {
      return step === MS_PER_DAY
        ? "A date is midnight in UTC. Build it with Date.UTC(year, month, day), or use returns: 'timestamp'."
        : "Round it to whole seconds, or use returns: 'timestamp'.";
    }
    if (inDays) return time / MS_PER_DAY;
    if (unit === TimeUnit.MILLISECOND) return time;
    const ticks = (BigInt(time) * 1_000_000n) / NANOSECONDS_PER[unit];
    return BigInt.asIntN(64, ticks) === ticks ? ticks : "It is out of range. Use returns: 'timestamp'.";
  };
}

const [LAST_DAY, LAST_TICK] = [2 ** 31 - 1, 2n ** 63n - 1n];

/** DuckDB stores an infinite date as the last one that the type has, which would print as a year past 200,000. */
function infinityText(value: number | bigint, last: number | bigint | undefined): string | undefined {
  return value === last ? 'infinity' : -value === last ? '-infinity' : undefined;
}

export const date: KindRules<'date'> = {
  text: () => 'Date',
  fitsColumn: (_, column) => familyOf(column) === 'date',
  fitsValue: (_, value) => value instanceof Date && !Number.isNaN(value.getTime()),
  columnType: () => SCALAR_TYPES.date,
  parse: (_, text) => new Date((momentOf(text) ?? notOfType()).ms),
  spelling: 'Write it as 2026-03-04 or 2026-03-04T05:06:07Z.',
};

export const dates: FamilyRules = {
  declareAs: 'Date',
  reader: dateReader,
  isWritable: () => true,
  builder: (type, capacity) => new FixedBuilder(type, capacity, dateEncoder(type as Date_ | Timestamp)),
  printer({ type, values }) {
    if (DataType.isTimestamp(type)) {
      // In nanoseconds, these ends are in 1677 and 2262, and pandas means them as dates.
      const last = type.unit === TimeUnit.NANOSECOND ? undefined : LAST_TICK;
      return (row) =>
        infinityText(values[row], last) ?? timestampText(values[row], type.unit, Boolean(type.timezone));
    }
    if (values instanceof Int32Array)
      return (row) => infinityText(values[row], LAST_DAY) ?? dayText(values[row]);
    return (row) => {
      const day = Number(values[row]) / MS_PER_DAY;
      return Number.isInteger(day) ? dayText(day) : timestampText(values[row], TimeUnit.MILLISECOND, false);
    };
  },
  printsJson: false,
};
