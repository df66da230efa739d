import {
  ARITHMETIC,
  COMPARISONS,
  DATE_PARTS,
  DECIMAL_METHODS,
  each,
  MATH_FUNCTIONS,
} from '../body/operations.js';
import type { Trace } from '../body/trace-step.js';
import { walk, type Target, type Walked } from '../body/walk.js';
import { datePart } from './calendar.js';
import type { KernelConstants } from './kernel-constants.js';
import type { Scalar } from './scalar.js';
import type { Semantics } from './semantics.js';

const kernelOperations = (js: Semantics): Target<Scalar>['operations'] => ({
  ...each([...MATH_FUNCTIONS, 'negate', 'toNumber', '!'], (op) => (x: Scalar) => js.unary(op, x)),
  ...each([...ARITHMETIC, ...COMPARISONS], (op) => (a: Scalar, b: Scalar) => js.binary(op, a, b)),
  ...each(DATE_PARTS, (part) => (days: Scalar) => ({
    ...js.of('number', datePart(js.graph, part, js.toNumber(days))),
    scale: 0,
  })),
  ...each(
    DECIMAL_METHODS,
    (op) =>
      (...operands: Scalar[]) =>
        js.decimals.apply(op, operands),
  ),
  '?:': (test, then, otherwise) => js.choose(js.toBoolean(test), then, otherwise),
  decimal: (x) => js.decimals.from(x),
  getTime: (x) => js.getTime(x),
  date: (time) => js.of('date', js.toNumber(time)),
});

/**
 * One formula of a kernel.
 * @param scales By read, where the kernel has Decimals.
 */
export function lowerTrace(
  trace: Trace,
  task: number,
  cells: readonly Scalar[],
  constants: KernelConstants,
  scales?: readonly number[],
): Walked<Scalar> {
  const { js } = constants;
  return walk<Scalar>(trace, {
    operations: kernelOperations(js),
    literal: (value) =>
      value == null ? js.nothing(value === null ? 'null' : 'undefined') : js.literal(value),
    cell: (position) => cells[position],
    constant: (read, index) => constants.constant(task, read, index, scales?.[read.id] ?? 0),
    position: (key, keys, absent) => constants.position(key, keys, absent),
  });
}
