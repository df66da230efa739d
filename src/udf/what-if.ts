import { UNKNOWN } from '../columns/value-type.js';
import { usageError } from '../errors/errors.js';
import { preview } from '../errors/preview.js';
import { changesOf } from './args.js';
import { define, type Args } from './definition.js';
import { wrap, type Udf } from './udf.js';

/**
 * A UDF whose value is what another formula of the model would be, with some values changed. A key of `changes` names
 * an argument, a column or a formula. A `col()` or a UDF among the changes sees the unchanged values.
 *
 * @example
 * const taxIfRaised = whatIf('tax', { wages: udf((wages: number) => wages + 100) });
 * const marginalRate = udf((taxIfRaised: number, tax: number) => (taxIfRaised - tax) / 100);
 */
export function whatIf<const Name extends string>(
  name: Name,
  changes: Args,
): Udf<() => unknown, 'row', { readonly whatIf: Name }> {
  if (typeof name !== 'string')
    throw usageError(`whatIf takes the name of a formula, as in whatIf('tax', { … }), not ${preview(name)}.`);
  const fn = () => {
    throw usageError(`whatIf(${preview(name)}) has a value only within a model. Use evaluate or derive.`);
  };
  const record = { autoudf: 1, params: [], returns: UNKNOWN, pure: true } as const;
  return wrap(
    define({
      fn,
      mode: 'row',
      options: {},
      record,
      args: [],
      whatIf: { name, changes: changesOf(changes) },
    }),
  ) as never;
}
