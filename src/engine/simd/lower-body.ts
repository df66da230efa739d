import { DataType } from 'apache-arrow';
import type { Step } from '../../bind/plan.js';
import { refuse } from '../body/refusal.js';
import { each, walk, type Target } from '../body/walk.js';
import type { Scalar, Value } from './scalar.js';
import type { Semantics } from './semantics.js';

const kernelTarget = (js: Semantics): Target<Scalar> => ({
  operations: {
    ...each(
      ['abs', 'ceil', 'floor', 'fround', 'round', 'sqrt', 'trunc', 'negate', 'toNumber', '!'],
      (op) => (x: Scalar) => js.unary(op, x),
    ),
    ...each(
      ['+', '-', '*', '/', '%', '<', '<=', '==', '===', 'min', 'max'],
      (op) => (a: Scalar, b: Scalar) => js.binary(op, a, b),
    ),
    ...each(
      [
        'decimal.plus',
        'decimal.minus',
        'decimal.times',
        'decimal.cmp',
        'decimal.neg',
        'decimal.abs',
        'decimal.round',
      ],
      (op) =>
        (...operands: Scalar[]) =>
          js.decimals.apply(op, operands),
    ),
    decimal: (x) => js.decimals.from(x),
    getTime: (x) => js.getTime(x),
    inherited: (x) => js.isInherited(x),
    '?:': (test, then, otherwise) => js.choose(js.toBoolean(test), then, otherwise),
  },
  literal(value) {
    if (value == null) return js.nothing(value === null ? 'null' : 'undefined');
    return value instanceof Date ? js.of('date', js.graph.number(+value)) : js.literal(value);
  },
  unless: (test) => js.doubt(js.toBoolean(test)),
  convertsSides: true,
});

/**
 * The result of one formula.
 * @param primitive What its column holds, unless that is decimals.
 * @param inputs Gives one value per input.
 */
export function lowerStep(
  step: Step,
  primitive: string | undefined,
  js: Semantics,
  inputs: () => readonly Value[],
): Scalar {
  const { body, recorded } = step.signature;
  if (!body) refuse(recorded ? 'is not plain arithmetic' : 'was not compiled by the transformer');
  const gives = DataType.isDecimal(step.type) && step.type.bitWidth === 128 ? 'decimal' : primitive;
  const misfit =
    gives === 'decimal'
      ? 'gives what is not a Decimal'
      : 'does not give a Float64, a Bool or a decimal column';
  if (gives !== 'number' && gives !== 'boolean' && gives !== 'decimal') refuse(misfit);
  const values = inputs().map((value) => ('type' in value ? { one: value } : { items: value }));
  const result = walk<Scalar>(body, kernelTarget(js), step.call, values);
  return result.type === gives || result.type === 'nothing' ? result : refuse(misfit);
}
