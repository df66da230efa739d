import type { CallArgument } from '../../bind/plan.js';
import type { Body } from '../../udf/body.js';
import { brokenAssumption } from '../body/assumptions.js';
import { refuse } from '../body/refusal.js';
import { walk, type Target } from '../body/walk.js';
import type { Doubles } from './doubles.js';
import { isTruthy, scalarOf, sqlOperations, type Scalar } from './operators.js';
import { constant, FALSE, truth, type Term } from './sql-term.js';

export type Value = Scalar | { readonly items: readonly Scalar[] };

/** A constant argument, as the body would see it. */
export function constantValue(value: unknown): Value {
  if (Array.isArray(value)) return { items: Array.from(value, (item) => scalar(constantValue(item))) };
  if (value == null) return scalarOf(value === null ? 'null' : 'undefined');
  if (typeof value === 'boolean') return scalarOf('boolean', truth(value));
  if (typeof value === 'number') return scalarOf('number', constant(value));
  if (typeof value === 'string') return scalarOf('string', constant(value));
  if (value instanceof Date && Object.getPrototypeOf(value) === Date.prototype)
    return scalarOf('date', constant(value.getTime()));
  return refuse('is given a constant that is no number, boolean, text, Date or list of them');
}

const scalar = (value: Value) => ('items' in value ? refuse('uses a list as a value') : value);

/** The result, and the test for the rows on which the function itself must be called. */
export function translateBody(
  body: Body,
  doubles: Doubles,
  call: readonly CallArgument[],
  values: readonly Value[],
): { result: Scalar; unless: Term } {
  const changed = brokenAssumption(body);
  if (changed !== undefined) refuse(`uses ${changed}, which is not as it was compiled`);
  let unless = FALSE;
  const target: Target<Scalar> = {
    operations: sqlOperations(doubles),
    literal: (value) => scalar(constantValue(value)),
    unless: (test) => void (unless = isTruthy(test)),
    truthOf: (test) => isTruthy(test).constant as boolean | undefined,
  };
  const result = walk(
    body,
    target,
    call,
    values.map((value) => ('items' in value ? value : { one: value })),
  );
  return { result, unless };
}
