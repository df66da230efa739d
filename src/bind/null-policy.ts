import { onNullValue, type OnNull } from '../columns/reader.js';
import type { Nulls, ValueType } from '../columns/value-type.js';
import type { ParamRecord } from '../udf/record.js';
import type { Input, Step } from './plan.js';

export function onNullParam(param: ParamRecord, nulls: Nulls | undefined): OnNull {
  if (param.default !== undefined) return 'undefined';
  if (param.rest) return 'skip';
  return onNullValue(param.optional ? { ...param.type, undefined: true } : param.type, nulls);
}

/** For one of the cells that an input reads. @param declared That cell's type, which for `cols()` is an item's. */
export const onNullCell = ({ nulls }: Step, { param, source }: Input, declared: ValueType): OnNull =>
  source.kind === 'list' ? onNullValue(declared, nulls) : onNullParam(param, nulls);
