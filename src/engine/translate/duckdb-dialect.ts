import { DataType, DateUnit, TimeUnit } from 'apache-arrow';
import { refuse } from '../body/refusal.js';
import type { Dialect } from './sql-dialect.js';
import { constant, listed, sql, strict, type Term } from './sql-term.js';

/** `//` rounds towards zero, and a time must round towards the past. */
const floorDivide = (ticks: Term, divisor: Term) =>
  strict`CAST(${ticks} // ${divisor} - CAST(${ticks} % ${divisor} < 0 AS BIGINT) AS DOUBLE)`;

const fieldName = (name: string) =>
  /^[^\0]+$/.test(name) ? `"${name.replaceAll('"', '""')}"` : refuse('has a field that DuckDB cannot name');

/** It counts on `ieee_floating_point_ops`, which is on unless someone turns it off. */
export const DUCKDB: Dialect = {
  number: (text) => `CAST('${text}' AS DOUBLE)`,
  bytes: (hex) => `unhex('${hex}')`,
  // The optimiser merges expressions that differ only in the sign of a constant zero.
  minusZero: (columns) => sql`(-(CAST(hash(${listed(columns)}) AS DOUBLE) * ${constant(0)}))`,

  add: (a, b) => strict`(${a} + ${b})`,
  multiply: (a, b) => strict`(${a} * ${b})`,
  divide: (a, b) => strict`(${a} / ${b})`,
  remainder: (a, b) => strict`(${a} % ${b})`,
  floor: (x) => strict`floor(${x})`,
  ceil: (x) => strict`ceil(${x})`,
  trunc: (x) => strict`trunc(${x})`,
  // Adding a half first would round twice, and lose -0.
  round: (x) => strict`(ceil(${x}) - CAST(${x} < ceil(${x}) - ${constant(0.5)} AS DOUBLE))`,
  sqrt: (x) => strict`sqrt(CASE WHEN ${x} < 0 THEN ${constant(NaN)} ELSE ${x} END)`,
  fround: (x) => strict`coalesce(CAST(TRY_CAST(${x} AS FLOAT) AS DOUBLE), ${x} * ${constant(Infinity)})`,
  firstGreatest: (a, b) => sql`greatest(${a}, ${b})`,

  encode: (column) => strict`encode(CAST(${column} AS VARCHAR))`,
  decode: (bytes) => strict`decode(${bytes})`,
  milliseconds(column, type) {
    if (DataType.isDate(type)) {
      if (type.unit !== DateUnit.DAY) refuse(`reads dates in milliseconds, which DuckDB has no type for`);
      return strict`(CAST(${column} - DATE '1970-01-01' AS DOUBLE) * 86400000)`;
    }
    return type.unit === TimeUnit.NANOSECOND
      ? floorDivide(strict`CASE WHEN isfinite(${column}) THEN epoch_ns(${column}) END`, sql`1000000`)
      : floorDivide(strict`epoch_us(${column})`, sql`1000`);
  },
  dateAfter: (days) => strict`(DATE '1970-01-01' + ${days})`,
  timestampAfter: (time) => strict`make_timestamptz(${time} * 1000)`,
  element: (items, index) => sql`[${listed(items)}][${sql`TRY_CAST(${index} + 1 AS BIGINT)`}]`,
  struct: (fields) =>
    sql(
      [...fields.map(([name], i) => `${i === 0 ? '{' : ', '}${fieldName(name)}: `), '}'],
      ...fields.map(([, value]) => value),
    ),
};
