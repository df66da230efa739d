import { DataType, DateUnit, TimeUnit } from 'apache-arrow';
import { isFloat64 } from '../../columns/families.js';
import { MS_PER_DAY } from '../../columns/iso-8601.js';
import { typeName } from '../../columns/type-names.js';
import { refuse } from '../body/refusal.js';
import { compare, type Doubles } from './doubles.js';
import type { ScalarType } from './operators.js';
import { and, bounded, constant, integer, not, sql, strict, TRUE, type Term } from './sql-term.js';
import { MAX_TIME } from './translate-cell.js';

/** A result, as its column holds it. */
interface Stored {
  /** What a later formula reads, if that is not just what was returned. */
  readonly present?: Term;
  /** From the returned value, or NULL, to the column's type. */
  readonly convert?: (value: Term) => Term;
  /** The rows that the column cannot hold, with the value as text and the advice for our engine's error. */
  readonly misfit?: { readonly when: Term; readonly shown: Term; readonly fix: string };
}

export interface ResultForm {
  readonly gives: ScalarType;
  /** A NULL of the type that the returned value has in SQL. */
  readonly nothing: Term;
  store(value: Term): Stored;
}

const NO_NUMBER = sql`CAST(NULL AS DOUBLE)`;

function integers(bitWidth: number, doubles: Doubles): ResultForm {
  const limit = bitWidth === 32 ? 2 ** 31 : Number.MAX_SAFE_INTEGER;
  const convert = (x: Term) =>
    bitWidth === 32 ? sql`TRY_CAST(${x} AS INTEGER)` : sql`TRY_CAST(${x} AS BIGINT)`;
  const fix = `Return a whole number of up to ${Math.min(bitWidth, 53)} bits, or null; the returns option sets the type of the column.`;
  const store = (x: Term): Stored => {
    const isKept = sql`coalesce(CAST(${convert(x)} AS DOUBLE) = ${x}, false)`;
    const isSafe = bitWidth === 32 ? TRUE : compare('<=', doubles.unary('abs', x), constant(limit));
    return {
      // An integer has no -0.
      present: bounded(doubles.binary('+', x, constant(0)), limit),
      convert,
      misfit: { when: not(and(isKept, isSafe)), shown: sql`CAST(${x} AS STRING)`, fix },
    };
  };
  return { gives: 'number', nothing: NO_NUMBER, store };
}

function days(doubles: Doubles): ResultForm {
  const day = constant(MS_PER_DAY);
  const convert = (time: Term) =>
    doubles.dialect.dateAfter(integer(strict`(${time} / ${day})`, MAX_TIME / MS_PER_DAY, 'INTEGER'));
  const store = (time: Term): Stored => ({
    convert,
    misfit: {
      when: not(compare('===', doubles.binary('%', time, day), constant(0))),
      shown: sql`concat('new Date(', CAST(${integer(time, MAX_TIME, 'BIGINT')} AS STRING), ')')`,
      fix: "A date is midnight in UTC. Build it with Date.UTC(year, month, day), or use returns: 'timestamp'.",
    },
  });
  return { gives: 'date', nothing: NO_NUMBER, store };
}

/** How a column of this type holds what a function returns. */
export function resultForm(type: DataType | undefined, doubles: Doubles): ResultForm {
  const { decode, timestampAfter } = doubles.dialect;
  if (!type) refuse('has a result whose type only its values tell');
  if (isFloat64(type)) return { gives: 'number', nothing: NO_NUMBER, store: () => ({}) };
  if (DataType.isBool(type))
    return { gives: 'boolean', nothing: sql`CAST(NULL AS BOOLEAN)`, store: () => ({}) };
  if (DataType.isUtf8(type))
    return { gives: 'string', nothing: sql`CAST(NULL AS BINARY)`, store: () => ({ convert: decode }) };
  if (DataType.isInt(type) && type.isSigned && type.bitWidth >= 32) return integers(type.bitWidth, doubles);
  if (DataType.isDate(type) && type.unit === DateUnit.DAY) return days(doubles);
  if (DataType.isTimestamp(type) && type.unit === TimeUnit.MILLISECOND && type.timezone) {
    const convert = (time: Term) => timestampAfter(integer(time, MAX_TIME, 'BIGINT'));
    return { gives: 'date', nothing: NO_NUMBER, store: () => ({ convert }) };
  }
  return refuse(`gives a column of ${typeName(type)}`);
}
