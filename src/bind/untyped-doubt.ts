import type { DataType } from 'apache-arrow';
import { isExact } from '../columns/exact-decimal.js';
import { familyOf, isInt64 } from '../columns/families.js';
import { findType } from '../columns/type-tree.js';
import type { Warning } from '../errors/errors.js';
import type { ErrorCode } from '../errors/facts.js';
import { warningOf, type Message } from '../errors/from-facts.js';
import type { Param } from '../udf/signature.js';
import { turnOnTransformer } from '../udf/transformer-route.js';
import { refusesText } from './check-types.js';

const isText = (type: DataType) => familyOf(type) === 'string';

const notChecked: Message<'UNTYPED_TEXT'> = ({ label, name, what, fix }) =>
  `${label}: ${name} gets ${what}, and nothing checks that this is meant, since its type was not recorded. ${fix}, or vouch for it with the params option.`;

function doubt(code: ErrorCode & `UNTYPED_${string}`, label: string, param: Param, what: string): Warning {
  const fix = param.unchecked === 'untyped' ? 'Declare its type, in JSDoc if need be' : turnOnTransformer();
  return warningOf(code, { label, name: param.name, what, fix }, notChecked);
}

/** For a parameter that nobody has typed, where cells of this type may not be what its function expects. */
export function untypedCells(
  label: string,
  param: Param,
  source: string,
  type: DataType,
): Warning | undefined {
  if (!param.unchecked || param.likely === 'string') return undefined;
  if (findType(type, isText))
    return refusesText(param) ? undefined : doubt('UNTYPED_TEXT', label, param, `text from ${source}`);
  const exact = findType(type, isExact) ? 'Decimals' : findType(type, isInt64) ? 'bigints' : undefined;
  if (!exact || param.likely === 'number') return undefined;
  return doubt('UNTYPED_NUMBER', label, param, `the ${exact} of ${source} as numbers`);
}

/** The same for a constant, which arrives unchanged. */
export function untypedConstant(
  label: string,
  param: Param,
  source: string,
  value: unknown,
): Warning | undefined {
  if (!param.unchecked) return undefined;
  if (value === null) return doubt('UNTYPED_NULL', label, param, `null from ${source}`);
  const isStray = typeof value === 'string' && param.likely !== 'string' && !refusesText(param);
  return isStray ? doubt('UNTYPED_TEXT', label, param, `text from ${source}`) : undefined;
}
