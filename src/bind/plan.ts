import type { DataType } from 'apache-arrow';
import type { ValueType } from '../columns/value-type.js';
import type { Warning } from '../errors/errors.js';
import type { UdfOptions } from '../udf/definition.js';
import type { Param, Signature } from '../udf/signature.js';

/** What to compute and from where. It holds no function and no constant, so calls can share it. */
export interface Plan {
  /** Each step comes after those it reads. */
  readonly steps: readonly Step[];
  /** The steps that become columns, in declared order. */
  readonly outputs: readonly number[];
  readonly warnings: readonly Warning[];
}

export interface Step {
  /** The output name, or for a UDF given as an argument, that argument's key. */
  readonly name: string;
  /** Set for a formula as a what-if changes it: that what-if, after any that it is itself under, as in `a/b`. */
  readonly within?: string;
  /** A `field` step calls nothing: it takes the field of its name from the struct that is its one input. */
  readonly mode: 'row' | 'series' | 'field';
  /** Present where results are awaited: the most calls under way at once. */
  readonly concurrency?: number;
  readonly signature: Signature;
  readonly nulls: UdfOptions['nulls'];
  /** One per bindable parameter, in order, and then one per column of `.over()`. */
  readonly inputs: readonly Input[];
  /** How the inputs make up the function's arguments. */
  readonly call: readonly CallArgument[];
  /** Absent where only the returned values can tell. */
  readonly type: DataType | undefined;
}

export interface Input {
  readonly param: Param;
  /** Set for a column of `.over()`, which the function does not get. */
  readonly role?: 'by' | 'orderBy';
  readonly source: Source;
  /** The key of the argument that chose the source, if one did. */
  readonly argument?: string;
}

/** An input column by position, or the result of an earlier step. */
export interface ColumnSource {
  readonly kind: 'column' | 'formula';
  readonly name: string;
  /** As in the step that it reads. */
  readonly within?: string;
  readonly index: number;
}

export type Source =
  | ColumnSource
  | { readonly kind: 'list'; readonly items: readonly ColumnSource[] }
  | { readonly kind: 'constant'; readonly index: number }
  | { readonly kind: 'default' };

export type CallArgument =
  | { readonly kind: 'value' | 'spread'; readonly input: number }
  | { readonly kind: 'object'; readonly inputs: readonly number[] }
  | { readonly kind: 'absent' };

export function columnSources(source: Source): readonly ColumnSource[] {
  if (source.kind === 'list') return source.items;
  return source.kind === 'column' || source.kind === 'formula' ? [source] : [];
}

/** The declared type of one item of `cols()`, or nothing if the parameter takes no such list. */
export function itemType(declared: ValueType, position: number, count: number): ValueType | undefined {
  switch (declared.kind) {
    case 'unknown':
      return declared;
    case 'list':
      return declared.item;
    case 'tuple':
      return declared.items.length === count ? declared.items[position] : undefined;
    case 'union':
      return declared.members.map((member) => itemType(member, position, count)).find(Boolean);
    default:
      return undefined;
  }
}

/** `tax`, or `tax in taxIfItemized`. */
export const stepName = ({ name, within }: Pick<Step, 'name' | 'within'>): string =>
  within === undefined ? name : `${name} in ${within}`;

/** `profit (formulas.ts:4)` */
export function stepLabel(step: Pick<Step, 'name' | 'within' | 'signature'>): string {
  return step.signature.position ? `${stepName(step)} (${step.signature.position})` : stepName(step);
}
