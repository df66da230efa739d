import { formulaOf } from '../bind/formulas.js';
import { usageError } from '../errors/errors.js';
import type { Args } from '../udf/definition.js';
import { DataFrame, type TableInput } from './dataframe.js';
import { Derivation } from './derivation.js';
import type { DeriveOptions } from './derive-options.js';
import type { AnyUdf, ResultOf } from './row-types.js';
import { Series } from './series/series.js';

/**
 * Runs one UDF on anything that `DataFrame.from` takes, and gives its column.
 *
 * @example
 * apply(revenue, { price: [12.5, 8], quantity: [2, 3] }).toArray(); // [25, 24]
 */
export function apply<F extends AnyUdf>(
  udf: F,
  data: TableInput,
  args?: Args,
  options?: Omit<DeriveOptions, 'only' | 'supplied' | 'into' | 'errorColumn'>,
): Series<NonNullable<ResultOf<F>>> {
  const derivation = new Derivation([formulaOf(udf)], args, options);
  if (derivation.options.errorColumn !== undefined)
    throw usageError('apply gives one column, so it has no errorColumn. Use withColumn.');
  const [{ name, chunks }] = derivation.compute(derivation.cut(DataFrame.from(data).bindable));
  derivation.finish();
  return new Series(name, chunks);
}
