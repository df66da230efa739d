import { DataType, type Date_, type Decimal, type Int, type Timestamp } from 'apache-arrow';
import { fittingType, typeText } from '../../columns/declared.js';
import { familyOf, plainType, type Family } from '../../columns/families.js';
import { typeName } from '../../columns/type-names.js';
import { holdsPlainNumbers } from '../../columns/types/number.js';
import type { ValueType } from '../../columns/value-type.js';
import { refuse } from '../body/refusal.js';
import { compare } from './doubles.js';
import { scalarOf, type Scalar, type ScalarType } from './operators.js';
import { NO_MINUS_ZERO } from './signs.js';
import type { Dialect } from './sql-dialect.js';
import { bounded, constant, isAmong, not, or, sql, strict, type Term } from './sql-term.js';

/** The error that our engine raises for a cell. `problem` follows "holds VALUE, which". */
interface Fault {
  readonly code: string;
  readonly problem: string;
  readonly fix: string;
}

/** Cells that an expression cannot answer for. Without a fault, only our engine knows what they give. */
export interface Doubt {
  readonly when: Term;
  readonly fault?: Fault;
}

export const MAX_TIME = 8.64e15;
/** A double holds every decimal of this many digits, and both engines convert those exactly. */
const SAFE_DIGITS = 15;

/** Compares in the column's own type, before a conversion can round. */
const beyond = (column: Term, limit: bigint) => sql(['(', ` NOT BETWEEN -${limit} AND ${limit})`], column);

const unsafeInteger = (column: Term): Doubt => ({
  when: beyond(column, 2n ** 53n),
  fault: {
    code: 'UNSAFE_INTEGER',
    problem: 'is past 2^53, where a number loses digits',
    fix: 'Declare the parameter as bigint.',
  },
});

function numberCell(column: Term, type: DataType): [Term, Doubt?] | undefined {
  const double = strict`CAST(${column} AS DOUBLE)`;
  if (DataType.isFloat(type)) return holdsPlainNumbers(type) ? [double] : undefined;
  const { precision, scale } = type as Decimal;
  // A cell that is past this has no answer.
  const finite = bounded(double, 2 ** Math.min(53, (type as Int).bitWidth), NO_MINUS_ZERO);
  if (DataType.isInt(type)) return (type as Int).bitWidth < 64 ? [finite] : [finite, unsafeInteger(column)];
  if (scale < 0 || scale >= SAFE_DIGITS || precision > 38) return undefined;
  if (precision <= SAFE_DIGITS) return [finite];
  if (scale === 0) return [finite, unsafeInteger(column)];
  return [finite, { when: beyond(column, 10n ** BigInt(SAFE_DIGITS - scale) - 1n) }];
}

function dateCell(column: Term, type: Date_ | Timestamp, dialect: Dialect): [Term, Doubt] {
  const time = dialect.milliseconds(column, type);
  const when = sql`coalesce(abs(${time}) > ${constant(MAX_TIME)}, true)`;
  const problem = 'is outside the range of a Date';
  const fault = { code: 'DATE_OUT_OF_RANGE', problem, fix: 'Correct or remove that value.' };
  return [bounded(time, MAX_TIME, NO_MINUS_ZERO), { when, fault }];
}

/** For an enum or a union of literals: the cells that are none of its members. */
function strangers(term: Term, declared: ValueType): Doubt[] {
  if (!('values' in declared) || !declared.values) return [];
  const member =
    declared.kind === 'string'
      ? isAmong(term, declared.values)
      : or(...declared.values.map((value) => compare('===', term, constant(value))));
  const fault = {
    code: 'TYPE_MISMATCH',
    problem: `is not ${typeText(declared)}`,
    fix: 'Correct the value, or add it to the type.',
  };
  return [{ when: not(member), fault }];
}

const SEEN_AS: Partial<Record<Family, ScalarType>> = {
  integer: 'number',
  float: 'number',
  decimal: 'number',
  boolean: 'boolean',
  string: 'string',
  date: 'date',
};

function storedCell(column: Term, type: DataType, dialect: Dialect): [Term, Doubt?] | undefined {
  const seen = SEEN_AS[familyOf(type)];
  if (seen === 'number') return numberCell(column, type);
  if (seen === 'date') return dateCell(column, type as Date_ | Timestamp, dialect);
  return [seen === 'string' ? dialect.encode(column) : column];
}

/** A cell that is not null, as a parameter of the declared type sees it. */
export function translateCell(
  name: string,
  column: { readonly type: DataType; readonly whole: Term; readonly present?: Term },
  declared: ValueType,
  dialect: Dialect,
): { value: Scalar; doubts: Doubt[] } {
  const type = plainType(column.type);
  if (DataType.isNull(type)) return { value: scalarOf('null'), doubts: [] };
  const seen = SEEN_AS[familyOf(type)];
  const wanted = fittingType(declared, type);
  const fits = seen && (wanted?.kind === seen || wanted?.kind === 'unknown');
  const cell =
    fits && (column.present ? ([column.present] as const) : storedCell(column.whole, type, dialect));
  if (!cell)
    refuse(`reads ${name}, whose ${typeName(type)} cells only JavaScript turns into ${typeText(declared)}`);
  const [term, doubt] = cell;
  return { value: scalarOf(seen, term), doubts: [...(doubt ? [doubt] : []), ...strangers(term, wanted)] };
}
