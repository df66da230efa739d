import type { UdfOptions } from '../udf/definition.js';
import type { ParamRecord, ValueType } from '../udf/record.js';

/** On a null: leave the function uncalled, pass `null`, pass `undefined`, or stop. */
export type OnNull = 'skip' | 'null' | 'undefined' | 'error';

/** For a value of this type, at any depth. */
export function onNullValue(type: ValueType, nulls: UdfOptions['nulls']): OnNull {
  if (nulls === 'skip') return 'skip';
  if (type.null) return 'null';
  if (type.undefined) return 'undefined';
  if (nulls === 'pass') return 'null';
  return type.kind === 'unknown' ? 'error' : 'skip';
}

export function onNullParam(param: ParamRecord, nulls: UdfOptions['nulls']): OnNull {
  if (param.default !== undefined) return 'undefined';
  if (param.rest) return 'skip';
  return onNullValue(param.optional ? { ...param.type, undefined: true } : param.type, nulls);
}
