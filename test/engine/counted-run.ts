import { collectFormulas, formulaOf } from '../../src/bind/formulas.js';
import { onPath } from '../support/paths.js';

/** The same formulas, with the calls of each function counted. A row that a kernel computes makes none. */
export function counting(formulas) {
  const calls = Object.fromEntries(formulas.map(({ name }) => [name, 0]));
  const counted = formulas.map((formula) => ({
    ...formula,
    fn: (...args) => (calls[formula.name]++, formula.fn.apply(formula.self, args)),
  }));
  return { counted, calls };
}

/** One formula's values on a path, with null for rows that fail, and the first failure's message. */
export function countedRun(path, fn, frame, args = {}) {
  const { counted, calls } = counting([formulaOf(fn, 'out')]);
  let failure: string | undefined;
  const options = {
    onError: 'null',
    onWarning: ({ code, message }) => code === 'ROWS_FAILED' && (failure = message),
  };
  const values = onPath(path, frame, counted, args, options).column('out').toArray();
  return { values, calls: calls.out, failure };
}

export const inKernel = (fn, frame, args?) => countedRun('simd', fn, frame, args);

/** Several formulas on the kernel, wherever it can run: the new columns, and how often each function was called. */
export function modelInKernel(formulas, frame, args = {}) {
  const { counted, calls } = counting(collectFormulas(formulas));
  const result = onPath('simd', frame, counted, args);
  const added = result.columns.slice(frame.columns.length);
  return { values: Object.fromEntries(added.map((name) => [name, result.column(name).toArray()])), calls };
}
