import type { Value } from '@duckdb/node-bindings';
import { isDecimal, type Decimal } from '../../columns/exact-decimal.js';
import { bindError } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import type { Args } from '../../udf/definition.js';
import { NameIndex } from '../../udf/name-index.js';
import { duck } from './load-duckdb.js';

function decimalOf(value: Decimal): Value | undefined {
  const [whole, fraction = ''] = value.toFixed().split('.');
  const width = whole.replace('-', '').length + fraction.length;
  return width <= 38
    ? duck.create_decimal({ width, scale: fraction.length, value: BigInt(whole + fraction) })
    : undefined;
}

/** An integer has no -0. */
const isWhole = (value: unknown) => Number.isSafeInteger(value) && !Object.is(value, -0);

/** @param whole Whether a number is a BIGINT, as `LIMIT $n` needs. */
function scalarOf(value: unknown, whole: boolean): Value | undefined {
  if (value === null) return duck.create_null_value();
  if (value instanceof Uint8Array) return duck.create_blob(value);
  if (value instanceof Date && !Number.isNaN(value.getTime()))
    return duck.create_timestamp_tz({ micros: BigInt(value.getTime()) * 1000n });
  if (isDecimal(value)) return decimalOf(value);
  switch (typeof value) {
    case 'number':
      return whole ? duck.create_int64(BigInt(value)) : duck.create_double(value);
    case 'bigint':
      return BigInt.asIntN(128, value) === value ? duck.create_hugeint(value) : undefined;
    case 'string':
      return duck.create_varchar(value);
    case 'boolean':
      return duck.create_bool(value);
  }
}

function listOf(items: readonly unknown[]): Value | undefined {
  const present = items.filter((item) => item !== null);
  const whole = present.every(isWhole);
  const values = Array.from(items, (item) => scalarOf(item, whole));
  if (
    values.includes(undefined) ||
    present.some(isDecimal) ||
    new Set(present.map((item) => item!.constructor)).size > 1
  )
    return undefined;
  const type = duck.get_value_type(scalarOf(present[0] ?? null, whole)!);
  return duck.create_list_value(duck.create_logical_type(duck.get_type_id(type)), values as Value[]);
}

/** The value of `$name`, which is the argument of that name. */
export function parameterOf(args: Args, name: string): Value {
  const given = Object.entries(args).map(([name, value]: [string, unknown]) => ({ name, value }));
  const [found, other] = new NameIndex(given).find(name, ({ value }) => value !== undefined);
  if (!found) {
    const problem = `The query has the parameter $${name}, but no argument has that name. Write parameters as $name, and pass each in args or with --arg.`;
    throw bindError('UNBOUND_PARAMETER', { problem });
  }
  if (other)
    throw bindError('AMBIGUOUS_NAME', {
      problem: `$${name} matches both ${preview(found.name)} and ${preview(other.name)}. Remove one.`,
    });
  const { value } = found;
  const converted = Array.isArray(value) ? listOf(value) : scalarOf(value, isWhole(value));
  if (converted) return converted;
  const problem = `$${name} cannot be ${preview(value)}. Pass a number, bigint, string, boolean, Date, Uint8Array or null, a list of one of those, or a Decimal of up to 38 digits.`;
  throw bindError('TYPE_MISMATCH', { problem });
}
