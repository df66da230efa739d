import { DataType, type Int } from 'apache-arrow';
import { plainType } from './families.js';
import { kindRules } from './type-rules.js';
import { seriesType } from './types/unstored.js';
import { mentions, type ValueType } from './value-type.js';

// What can be asked of any declared type.

const MAX_TYPE_TEXT = 80;

/** As TypeScript would write it, for a message. A long type is given by its name, or else cut short. */
export function typeText(type: ValueType): string {
  const whole = type.name ?? kindRules(type).text(type, typeText);
  const text = whole.length > MAX_TYPE_TEXT ? `${whole.slice(0, MAX_TYPE_TEXT)}…` : whole;
  if (type.kind === 'null' || type.kind === 'unknown') return text;
  return text + (type.null ? ' | null' : '') + (type.undefined ? ' | undefined' : '');
}

/** The column type for a declared return type, or nothing where only the values can tell. */
export function outputType(declared: ValueType): DataType | undefined {
  return kindRules(declared).columnType(declared, outputType);
}

function columnFits(declared: ValueType, stored: DataType): boolean {
  const column = plainType(stored);
  if (DataType.isNull(column)) return true;
  // An object holds one value per key, so a repeated field name would lose one.
  const names = DataType.isStruct(column) ? column.children.map((child) => child.name) : [];
  return new Set(names).size === names.length && kindRules(declared).fitsColumn(declared, column, columnFits);
}

/** The declared type, or the member of a declared union, that a column is read as. */
export function fittingType(declared: ValueType, column: DataType): ValueType | undefined {
  if (declared.kind !== 'union') return columnFits(declared, column) ? declared : undefined;
  const members = declared.members.filter((member) => columnFits(member, column));
  const plain = plainType(column);
  const lossless = [
    ...(DataType.isDecimal(plain) ? ['decimal'] : []),
    (plain as Int).bitWidth >= 64 ? 'bigint' : 'number',
  ];
  return (
    lossless.map((kind) => members.find((member) => member.kind === kind)).find(Boolean) ??
    decimalLast(members)[0]
  );
}

export function constantFits(declared: ValueType, value: unknown): boolean {
  if (declared.kind === 'unknown') return true;
  if (value === null) return declared.null === true;
  if (value === undefined) return declared.undefined === true;
  if (!kindRules(declared).fitsValue(declared, value, constantFits)) return false;
  return declared.kind !== 'series' || columnFits(declared.item, seriesType(value)!);
}

/** A Decimal takes numbers and text too, so the other members of a union choose first. */
const decimalLast = (members: readonly ValueType[]) =>
  members.toSorted((a, b) => Number(a.kind === 'decimal') - Number(b.kind === 'decimal'));

/** A constant that fits, as its function gets it: the same value, unless a Decimal is asked for. */
export function asDeclared(declared: ValueType, value: unknown): unknown {
  if (value == null || !mentions(declared, 'decimal')) return value;
  if (declared.kind !== 'union') return kindRules(declared).convert?.(declared, value, asDeclared) ?? value;
  return asDeclared(
    decimalLast(declared.members).find((member) => constantFits(member, value))!,
    value,
  );
}
