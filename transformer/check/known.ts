import type { DataType } from 'apache-arrow';
import type TS from 'typescript';
import type { UdfOptions } from '../../src/udf/definition.js';
import type { SignatureRecord } from '../../src/udf/record.js';

/** What the source says of a value, without running it. */
export type Known =
  | { readonly kind: 'unknown' }
  /** A primitive, a column reference or an Arrow type. */
  | { readonly kind: 'literal'; readonly value: unknown }
  /** Only its type. That lists every property only where the value enters the program: then it is `complete`. */
  | { readonly kind: 'typed'; readonly type: TS.Type; readonly complete: boolean }
  | { readonly kind: 'either'; readonly options: readonly Known[] }
  /** Unless `exact`, each item may be there any number of times. */
  | { readonly kind: 'array'; readonly items: readonly Known[]; readonly exact: boolean }
  | { readonly kind: 'module'; readonly exports: ReadonlyMap<string, Known> }
  | { readonly kind: 'function'; readonly node: TS.FunctionLikeDeclaration }
  | { readonly kind: 'instance'; readonly of: KnownClass; readonly node: TS.NewExpression }
  | { readonly kind: 'override' | 'whatIf'; readonly args: readonly Known[] }
  /** What a method of a UDF, such as `with`, returned. */
  | { readonly kind: 'copy'; readonly of: Known; readonly method: string; readonly args: readonly Known[] }
  | KnownObject
  | KnownUdf
  | KnownClass
  | KnownTable;

/** How far a list of keys or columns can be trusted to be all of them. A greater number is less sure. */
export const Listing = {
  /** They were seen where they were made. */
  seen: 0,
  /** They are those of a type, where the value enters the program. */
  entering: 1,
  /** They are those of a type, and the value may have been made with more. */
  declared: 2,
  /** Even the type leaves room for more. */
  partial: 3,
} as const;
export type Listing = (typeof Listing)[keyof typeof Listing];

interface Listed {
  readonly listing: Listing;
}

export const mayHaveMore = ({ listing }: Listed) => listing >= Listing.declared;
export const leastSure = (all: readonly Listed[]) =>
  all.reduce<Listing>((worst, { listing }) => (listing > worst ? listing : worst), Listing.seen);

export interface Entry {
  readonly value: Known;
  readonly optional?: boolean;
  /** The spread that put it here, and an earlier one whose other value it has replaced. */
  readonly spread?: { readonly from: string; readonly over?: string };
}

export interface KnownObject extends Listed {
  readonly kind: 'object';
  readonly entries: ReadonlyMap<string, Entry>;
  readonly node?: TS.ObjectLiteralExpression;
  /** The `@udf` methods that a spread has left behind, by formula name, each with the text of what was spread. */
  readonly lost?: ReadonlyMap<string, string>;
}

export interface KnownUdf {
  readonly kind: 'udf';
  readonly mode: 'row' | 'series';
  readonly options: UdfOptions | undefined;
  readonly record: SignatureRecord;
}

export interface Member {
  readonly key: string;
  readonly static: boolean;
  /** A method's `value` is its `@udf`, if it has one. */
  readonly method: boolean;
  readonly value: Known;
}

export interface KnownClass {
  readonly kind: 'class';
  readonly name: string;
  readonly base: KnownClass | undefined;
  readonly members: readonly Member[];
}

export interface KnownColumn {
  readonly name: string;
  readonly optional: boolean;
  readonly type: DataType;
  /** Of the Arrow types that it may have, the one that fits most parameters. */
  readonly kindest: DataType;
}

export interface KnownTable extends Listed {
  readonly kind: 'table';
  readonly columns: readonly KnownColumn[];
}

export const NOT_KNOWN: Known = { kind: 'unknown' };
export const ANY_TABLE: KnownTable = { kind: 'table', columns: [], listing: Listing.partial };

export const literal = (value: unknown): Known => ({ kind: 'literal', value });
export const NOTHING = literal(undefined);

export const isUdf = ({ kind }: Known) => kind === 'udf' || kind === 'copy' || kind === 'whatIf';
export const optionsOf = (known: Known) => (known.kind === 'either' ? known.options : [known]);

export const membersOf = (owner?: KnownClass): Member[] =>
  owner ? [...membersOf(owner.base), ...owner.members] : [];

/** Whether it is made of formulas, and of no data. */
export function isModel(known: Known): boolean {
  if (known.kind === 'class') return membersOf(known).some(({ value }) => isUdf(value));
  if (known.kind === 'instance') return isModel(known.of);
  if (known.kind === 'module') return [...known.exports.values()].some(isModel);
  if (known.kind !== 'array' && known.kind !== 'object') return isUdf(known) || known.kind === 'override';
  const parts = known.kind === 'array' ? known.items : [...known.entries.values()].map(({ value }) => value);
  return parts.length > 0 && parts.every(isModel);
}

export function either(all: readonly Known[]): Known {
  const options = [...new Set(all.flatMap(optionsOf))];
  if (options.length === 0 || options.includes(NOT_KNOWN)) return NOT_KNOWN;
  return options.length === 1 ? options[0] : { kind: 'either', options };
}

/** Thrown where a call cannot be judged. The message says why. */
export class Unknowable extends Error {}

/** The value itself, where all of it is written out. */
export function written(known: Known): { value: unknown } | undefined {
  if (known.kind === 'literal') return known;
  if (known.kind === 'array' && known.exact) {
    const items = known.items.map(written);
    return items.every((item) => item !== undefined) ? { value: items.map(({ value }) => value) } : undefined;
  }
  if (known.kind !== 'object' || mayHaveMore(known)) return undefined;
  const pairs: [string, unknown][] = [];
  for (const [key, { value, optional }] of known.entries) {
    const inner = optional ? undefined : written(value);
    if (!inner) return undefined;
    pairs.push([key, inner.value]);
  }
  return { value: Object.fromEntries(pairs) };
}
