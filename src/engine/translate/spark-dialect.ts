import { DataType } from 'apache-arrow';
import type { Dialect } from './sql-dialect.js';
import { constant, listed, sql, strict, type Term } from './sql-term.js';

// Spark's own floor and ceil give a bigint, which has no NaN, no -0 and no room for 1e19.
const floor = (x: Term) => strict`(rint(${x}) - CAST(rint(${x}) > ${x} AS DOUBLE))`;
const ceil = (x: Term) => strict`(-(-rint(${x}) - CAST(rint(${x}) < ${x} AS DOUBLE)))`;

/** It means the same with ANSI mode on or off, in any session time zone, from Spark 3.5 on. */
export const SPARK: Dialect = {
  number: (text) => `CAST('${text}' AS DOUBLE)`,
  bytes: (hex) => `X'${hex}'`,

  // Spark takes (a + b) + c and a + (b + c) for one expression, and computes only one of them.
  // It does the same for products. The signs change no bit, and keep it from seeing a run of either.
  add: (a, b) => strict`(${a} - (-${b}))`,
  multiply: (a, b) => strict`((-${a}) * (-${b}))`,
  // A zero divisor gives NULL or an error. Its power of -1 is the infinity of its sign.
  divide: (a, b) => strict`coalesce(try_divide(${a}, ${b}), ${a} * power(${b}, -1D))`,
  remainder: (a, b) => sql`coalesce(${a} % CASE WHEN ${b} <> 0D THEN ${b} END, ${constant(NaN)})`,
  floor,
  ceil,
  trunc: (x) => strict`CASE WHEN ${x} < 0D THEN ${ceil(x)} ELSE ${floor(x)} END`,
  round: (x) => strict`(rint(${x}) - CASE WHEN ${x} - rint(${x}) = 0.5D THEN -1D ELSE 0D END)`,
  sqrt: (x) => strict`sqrt(${x})`,
  fround: (x) => strict`CAST(CAST(${x} AS FLOAT) AS DOUBLE)`,

  encode: (column) => strict`CAST(${column} AS BINARY)`,
  decode: (bytes) => strict`CAST(${bytes} AS STRING)`,
  milliseconds(column, type) {
    if (DataType.isTimestamp(type) && type.timezone) return strict`CAST(unix_millis(${column}) AS DOUBLE)`;
    const midnight = strict`(CAST(unix_date(CAST(${column} AS DATE)) AS DOUBLE) * 86400000D)`;
    if (DataType.isDate(type)) return midnight;
    // A cast to timestamp would go through the session's zone, which skips an hour each spring.
    const clock = strict`(hour(${column}) * 3600000 + minute(${column}) * 60000)`;
    return strict`(${midnight} + CAST(${clock} + CAST(extract(SECOND FROM ${column}) * 1000 AS INT) AS DOUBLE))`;
  },
  dateAfter: (days) => strict`date_from_unix_date(${days})`,
  timestampAfter: (time) => strict`timestamp_millis(${time})`,
  element: (items, index) => sql`get(array(${listed(items)}), try_cast(${index} AS INT))`,
  struct: (fields) =>
    sql`named_struct(${listed(fields.flatMap(([name, value]) => [SPARK.decode(constant(name)), value]))})`,

  naming: {
    struct: (fields) => `named_struct(${fields.map(([name, value]) => `'${name}', ${value}`).join(', ')})`,
    list: (item) => `array(${item})`,
    map: (list, variable, body) => `transform(${list}, ${variable} -> ${body})`,
    first: (list) => `${list}[0]`,
    // Each takes several of the analyser's 100 rounds.
    maxLayers: 16,
  },
};
