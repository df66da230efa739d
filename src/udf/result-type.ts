import { DataType } from 'apache-arrow';
import { adoptType } from '../columns/adopt-type.js';
import { outputType } from '../columns/declared.js';
import { asExact } from '../columns/exact-decimal.js';
import { structOf } from '../columns/families.js';
import { namedType } from '../columns/type-names.js';
import { mapType } from '../columns/type-tree.js';
import { mentions, UNKNOWN, type StructField, type ValueType } from '../columns/value-type.js';
import { isObject } from '../errors/option-rules.js';
import { isPlainObject } from '../errors/preview.js';
import type { Definition, UdfOptions } from './definition.js';
import { signatureOf } from './signature.js';

const isArrowType = (value: unknown): value is DataType =>
  isObject(value) && typeof Reflect.get(value, 'typeId') === 'number';
const isOneType = (value: unknown) =>
  typeof value === 'string' ? namedType(value) !== undefined : isArrowType(value);

export function isReturnsOption(value: unknown): boolean {
  return (
    isOneType(value) ||
    (isPlainObject(value) && Object.keys(value).length > 0 && Object.values(value).every(isOneType))
  );
}

/** A Series UDF returns its cells in a Series or an array, or one value for them all. */
function cellReturned(definition: Definition): ValueType {
  const { returns } = signatureOf(definition);
  if (definition.mode === 'row') return returns;
  if (returns.kind === 'series' || returns.kind === 'list') return returns.item;
  // A Uint8Array is a typed array of numbers here, and a union may mix a column with a single value.
  return ['binary', 'tuple', 'union'].includes(returns.kind) ? UNKNOWN : returns;
}

function declaredFields(type: ValueType): readonly StructField[] {
  return type.kind === 'union'
    ? type.members.flatMap(declaredFields)
    : type.kind === 'struct'
      ? type.fields
      : [];
}

/** The declared type of one cell of a UDF's column, or of a field of that. */
export function declaredResult(definition: Definition, field?: string): ValueType {
  const declared = cellReturned(definition);
  if (field === undefined) return declared;
  const members = declaredFields(declared).flatMap(({ name, type }) =>
    name === field && type.kind !== 'null' ? type : [],
  );
  return members.length > 1 ? { kind: 'union', members } : (members[0] ?? UNKNOWN);
}

/** The names of the fields of the object that a UDF returns. None, where they are not known. */
export function resultFields(definition: Definition): string[] {
  const { returns } = definition.options;
  if (isArrowType(returns)) return DataType.isStruct(returns) ? returns.children.map(({ name }) => name) : [];
  const declared = declaredFields(cellReturned(definition)).map(({ name }) => name);
  return typeof returns === 'string' ? [] : [...new Set([...declared, ...Object.keys(returns ?? {})])];
}

/** A key of `returns` that the declared result lacks, as after a field is renamed. */
export function strayResultField(definition: Definition): string | undefined {
  const { returns } = definition.options;
  const declared = declaredFields(cellReturned(definition)).map(({ name }) => name);
  if (declared.length === 0 || !isPlainObject(returns) || isArrowType(returns)) return undefined;
  return Object.keys(returns).find((name) => !declared.includes(name));
}

function typeFrom(option: UdfOptions['returns'], declared: ValueType): DataType | undefined {
  if (option === undefined) return outputType(declared);
  const givesDecimals =
    mentions(declared, 'decimal') ||
    (typeof option === 'string' && ['unknown', 'bigint'].includes(declared.kind));
  const type = typeof option === 'string' ? namedType(option)! : adoptType(option as DataType);
  return givesDecimals ? mapType(type, asExact) : type;
}

/** The type of a UDF's column or of a field of it, or nothing where only its values can tell. */
export function resultType(definition: Definition, field?: string): DataType | undefined {
  if (field !== undefined) return resultType(definition)?.children.find(({ name }) => name === field)?.type;
  const { returns, unnest } = definition.options;
  const declared = cellReturned(definition);
  const byField =
    isArrowType(returns) || typeof returns === 'string' ? undefined : (returns ?? (unnest ? {} : undefined));
  if (!byField) return typeFrom(returns, declared);
  const fields = resultFields(definition).map((name) => {
    const option = Object.hasOwn(byField, name) ? byField[name] : undefined;
    return [name, typeFrom(option, declaredResult(definition, name))] as const;
  });
  return fields.length > 0 && fields.every(([, type]) => type)
    ? structOf(fields as [string, DataType][])
    : undefined;
}
