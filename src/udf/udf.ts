import { TYPE_NAMES, type TypeName } from '../columns/type-names.js';
import { usageError } from '../errors/errors.js';
import { checkOptions, isObject, isText, isTextList, type OptionRules } from '../errors/option-rules.js';
import { preview } from '../errors/preview.js';
import { changesOf, snapshotOf } from './args.js';
import { decorate, isDecoratorCall, type UdfDecorator } from './decorator.js';
import {
  attachDefinition,
  define,
  type AnyFunction,
  type Args,
  type Definition,
  type UdfOptions,
} from './definition.js';
import { completer } from './plain-call.js';
import type { SignatureRecord } from './record.js';
import { isReturnsOption } from './result-type.js';

export interface UdfMembers<Mode> {
  /** Whether the function takes one row's values or whole columns. */
  readonly mode: Mode;
  /**
   * A copy with arguments of its own, which win over those of `derive`. In a plain call they fill what is left out.
   *
   * @example
   * df.derive({ low: profit.with({ taxRate: 0.1 }), high: profit.with({ taxRate: 0.4 }) });
   */
  with(args: Args): this;
}

export interface SeriesUdfMembers {
  /**
   * A copy that runs once for each group of rows, in the order of `orderBy`. Results return to their rows.
   *
   * @example
   * df.derive({ balance: runningTotal.over('customer', { orderBy: 'date' }) });
   */
  over(by: string | readonly string[], options?: { readonly orderBy?: string | readonly string[] }): this;
}

/** A marked function. It is still callable as the plain function. `Given` holds the options that shape its columns. */
export type Udf<
  F extends AnyFunction = AnyFunction,
  Mode extends 'row' | 'series' = 'row',
  Given = unknown,
> = F & UdfMembers<Mode> & ([Mode] extends ['series'] ? SeriesUdfMembers : unknown) & Given;

type TypeNames = TypeName | { readonly [field: string]: TypeName };

// The options are spelt out in each result, so that users' declaration files need no name of ours but Udf.
export interface Marker<Mode extends 'row' | 'series'> extends UdfDecorator {
  <F extends AnyFunction, const Returns extends TypeNames>(
    fn: F,
    options: UdfOptions & { readonly unnest: true; readonly returns: Returns },
  ): Udf<F, Mode, { readonly unnest: true; readonly returns: Returns }>;
  <F extends AnyFunction>(
    fn: F,
    options: UdfOptions & { readonly unnest: true },
  ): Udf<F, Mode, { readonly unnest: true }>;
  <F extends AnyFunction, const Returns extends TypeNames>(
    fn: F,
    options: UdfOptions & { readonly returns: Returns },
  ): Udf<F, Mode, { readonly returns: Returns }>;
  <F extends AnyFunction>(fn: F, options?: UdfOptions): Udf<F, Mode>;
  (options?: UdfOptions): UdfDecorator;
}

const OPTIONS: OptionRules = {
  name: [isText, 'a string'],
  params: [(names) => isTextList(names) && new Set(names).size === names.length, 'a list of distinct names'],
  returns: [isReturnsOption, `${TYPE_NAMES}, an Arrow type, or an object of those by field`],
  nulls: [(policy) => policy === 'skip' || policy === 'pass', "'skip' or 'pass'"],
  unnest: [(value) => typeof value === 'boolean', 'true or false'],
  concurrency: [(count) => Number.isSafeInteger(count) && Number(count) >= 1, 'a whole number from 1 up'],
};

const isNames = (value: unknown) => isTextList([value].flat());

function grouped(
  definition: Definition,
  by: string | readonly string[],
  options: Parameters<SeriesUdfMembers['over']>[1] = {},
) {
  if (definition.mode === 'row')
    throw usageError(
      'over is for a Series UDF, which sees a whole group. Mark the function with udf.series.',
    );
  if (!isNames(by)) throw usageError(`over takes a column name or a list of them, not ${preview(by)}.`);
  checkOptions('over', options, { orderBy: [isNames, 'a column name or a list of them'] });
  return define({ ...definition, over: { by: [by].flat(), orderBy: [options.orderBy ?? []].flat() } });
}

export function wrap(definition: Definition): AnyFunction {
  const { fn, mode, options } = definition;
  let complete: ReturnType<typeof completer> | undefined;
  // A new function, so that marking one function twice gives two independent UDFs.
  const marked = function (this: unknown, ...args: never[]): unknown {
    return Reflect.apply(
      fn,
      this,
      definition.args.length > 0 ? (complete ??= completer(definition))(args) : args,
    );
  };
  Object.defineProperties(marked, {
    name: { value: options.name ?? definition.record?.name ?? fn.name },
    length: { value: fn.length },
    mode: { value: mode },
    unnest: { value: options.unnest },
    returns: { value: options.returns },
    whatIf: { value: definition.whatIf?.name },
    with: {
      value: (args: Args) => wrap(define(withArgs(definition, args))),
    },
    over: { value: (...given: Parameters<SeriesUdfMembers['over']>) => wrap(grouped(definition, ...given)) },
  });
  attachDefinition(marked, definition);
  return marked;
}

/** A what-if has no parameters of its own, so its arguments are further changes. */
function withArgs(definition: Definition, args: Args): Definition {
  const { whatIf } = definition;
  return whatIf
    ? { ...definition, whatIf: { ...whatIf, changes: { ...whatIf.changes, ...changesOf(args) } } }
    : { ...definition, args: [snapshotOf(args), ...definition.args] };
}

function marker<Mode extends 'row' | 'series'>(mode: Mode): Marker<Mode> {
  const definer = (options: unknown = {}, record?: unknown) => {
    checkOptions('udf', options, OPTIONS);
    const parts = {
      mode,
      options: { ...(options as UdfOptions) },
      record: isObject(record) && 'autoudf' in record ? (record as SignatureRecord) : undefined,
      args: [],
    };
    if (mode === 'series' && parts.options.unnest)
      throw usageError('unnest is for row UDFs. A Series UDF gives one column.');
    return (fn: AnyFunction, designTypes?: unknown[]) => define({ ...parts, fn, designTypes });
  };
  const mark = (...args: unknown[]) => {
    const [first, second, third] = args;
    if (isDecoratorCall(second)) return decorate(args, definer());
    if (typeof first === 'function') return wrap(definer(second, third)(first as AnyFunction));
    if (first !== undefined && !isObject(first))
      throw usageError(`udf takes a function, not ${preview(first)}.`);
    const defineMethod = definer(first, third);
    return (...decorated: unknown[]) => decorate(decorated, defineMethod);
  };
  return mark as Marker<Mode>;
}

/**
 * Marks a function, or as `@udf` a method, so that its parameters bind by name.
 *
 * @example
 * const revenue = udf((price: number, quantity: number, shipping = 0) => price * quantity + shipping);
 * sales.derive({ revenue });
 */
export const udf: Marker<'row'> & {
  /**
   * Marks a function, or as `@udf.series` a method, that gets each column as a whole `Series`.
   *
   * @example
   * const share = udf.series((revenue: Series<number>) => revenue.div(revenue.sum()));
   */
  readonly series: Marker<'series'>;
} = Object.assign(marker('row'), { series: marker('series') });
