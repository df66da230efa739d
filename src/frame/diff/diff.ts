import { ownArgs } from '../../udf/args.js';
import { isPlainObject } from '../../errors/preview.js';
import { collectFormulas, formulaOf, type Formula } from '../../bind/formulas.js';
import { stepLabel } from '../../bind/plan.js';
import { slicesOf } from '../../columns/batch.js';
import { bindError, type Message } from '../../errors/from-facts.js';
import { checkOptions, isObject } from '../../errors/option-rules.js';
import { definitionOf, type Args } from '../../udf/definition.js';
import { DataFrame, type TableInput } from '../dataframe.js';
import { Derivation } from '../derivation.js';
import { DERIVE_OPTIONS, type DeriveOptions } from '../derive-options.js';
import { Comparison } from './comparison.js';
import type { Diff } from './diff-report.js';

/**
 * The options of `diff`. `strict` and `onWarning` are for the new formulas alone.
 *
 * @example
 * diff(before, after, sales, {}, { only: ['profit'], tolerance: 0.005 });
 */
export interface DiffOptions extends Pick<DeriveOptions, 'only' | 'supplied' | 'strict' | 'onWarning'> {
  /** Numbers that differ by at most this much count as equal. By default 0. */
  readonly tolerance?: number;
  /** The arguments of the old formulas, in place of `args`. The formulas may then be the same on both sides. */
  readonly beforeArgs?: Args;
  /** By default a row that fails is compared as such. With `'throw'` it stops the comparison. */
  readonly onError?: 'throw' | 'null';
}

const ROWS_AT_ONCE = 1 << 16;

/** Each version gets its own arrays and objects, so that one which sorts an argument does not do it for the other. */
function copyOf(value: unknown, copies = new Map<unknown, unknown>()): unknown {
  if (value instanceof Date) return new Date(value);
  const isData = Array.isArray(value) || (isPlainObject(value) && !Object.isFrozen(value));
  if (!isData || copies.has(value)) return copies.get(value) ?? value;
  const copy = Array.isArray(value) ? [] : (Object.create(Object.getPrototypeOf(value)) as object);
  copies.set(value, copy);
  for (const [key, item] of Object.entries(value as object))
    Object.defineProperty(copy, key, {
      value: copyOf(item, copies),
      enumerable: true,
      writable: true,
      configurable: true,
    });
  return copy;
}

function formulasOf(source: object, name?: string): readonly Formula[] {
  return definitionOf(source) ? [formulaOf(source, name)] : collectFormulas(source);
}

const cannotWait: Message<'ASYNC_UDF'> = ({ formula }) =>
  `diff cannot wait for ${formula}.\nUse autoudf diff, or leave the formula out with only.`;

/**
 * Runs two versions of some formulas on one table, and says how their bindings and values differ.
 *
 * @example
 * const report = diff(oldFormulas, newFormulas, sales, { taxRate: 0.25 });
 * if (!report.same) console.log(report);
 */
export function diff(
  before: object,
  after: object,
  data: TableInput,
  args?: Args,
  options: DiffOptions = {},
): Diff {
  const { only, supplied, strict, onWarning, onError } = DERIVE_OPTIONS;
  const isTolerance = (value: unknown) => Number.isFinite(value) && (value as number) >= 0;
  checkOptions('diff', options, {
    ...{ only, supplied, strict, onWarning, onError },
    tolerance: [isTolerance, 'a number from 0 up'],
    beforeArgs: [isObject, 'an object of arguments'],
  });
  const { tolerance, beforeArgs, ...rest } = options;
  const now = formulasOf(after);
  // Two lone UDFs are versions of one formula, whatever they are called.
  const old = formulasOf(before, definitionOf(after) && now[0].name);
  const jobOf = (formulas: readonly Formula[], own: Args | undefined) =>
    new Derivation(formulas, own && (copyOf({ ...ownArgs(own) }) as Args), rest, { awaits: 'declared' });
  const comparison = new Comparison(jobOf(old, beforeArgs ?? args), jobOf(now, args), {
    tolerance,
    comparesArgs: beforeArgs !== undefined,
  });
  const batches = DataFrame.from(data).bindable;
  const steps = [comparison.before, comparison.after].flatMap(
    (version) => version.bind(batches[0].fields).plan.steps,
  );
  const awaited = steps.find(({ concurrency }) => concurrency);
  if (awaited) {
    throw bindError('ASYNC_UDF', { formula: stepLabel(awaited) }, cannotWait);
  }
  const whole = steps.some(({ mode }) => mode === 'series');
  const parts = whole
    ? [batches]
    : batches.flatMap((batch) => slicesOf(batch, ROWS_AT_ONCE)).map((one) => [one]);
  for (const part of parts) {
    const { rows } = comparison;
    comparison.add(comparison.before.trace(part, rows), comparison.after.trace(part, rows));
  }
  return comparison.finish();
}
