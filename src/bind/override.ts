import { usageError } from '../errors/errors.js';
import { isPlainObject, preview } from '../errors/preview.js';
import type { AnyFunction } from '../udf/definition.js';
import type { Udf } from '../udf/udf.js';
import { collectFormulas, OVERRIDE } from './formulas.js';

/**
 * The same model with some formulas replaced. Each keeps its place, and every reader gets the new one.
 *
 * @example
 * const reform = override(model, { allowance: udf((children: number) => 150 * children) });
 */
export function override<
  Formulas extends object,
  Overrides extends Record<string, Udf<AnyFunction, 'row' | 'series'>>,
>(
  formulas: Formulas,
  overrides: Overrides,
): readonly { readonly of: Formulas; readonly overrides: Overrides }[] {
  if (!isPlainObject(overrides))
    throw usageError(`override takes a record of UDFs by name, not ${preview(overrides)}.`);
  const model = Object.freeze([
    Object.freeze({ [OVERRIDE]: true, of: formulas, overrides: { ...overrides } }),
  ]);
  // So that a wrong name is reported here, and not at the first use.
  collectFormulas(model);
  return model;
}
