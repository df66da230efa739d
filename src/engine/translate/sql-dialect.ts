import type { Date_, Timestamp } from 'apache-arrow';
import type { Term } from './sql-term.js';

type Unary = (x: Term) => Term;
type Binary = (a: Term, b: Term) => Term;

/** What the engines spell differently. Each operation gives JavaScript's result on every double. */
export interface Dialect {
  /** `text` is what `String` gives, or `-0`. */
  number(text: string): string;
  bytes(hex: string): string;
  /** For an engine that would take the constant -0 for 0: a -0 that it cannot fold, made from these columns. */
  minusZero?(columns: readonly Term[]): Term;

  readonly add: Binary;
  readonly multiply: Binary;
  readonly divide: Binary;
  readonly remainder: Binary;
  readonly floor: Unary;
  readonly ceil: Unary;
  readonly trunc: Unary;
  readonly round: Unary;
  readonly sqrt: Unary;
  readonly fround: Unary;
  /** A `greatest` that is sure to give the first of two equal numbers, if the engine has one. */
  readonly firstGreatest?: Binary;

  /** From a column of text to its bytes, and back. */
  readonly encode: Unary;
  readonly decode: Unary;
  /** Whole milliseconds since 1970, as a double. It may be NULL for a time that no Date holds. */
  milliseconds(column: Term, type: Date_ | Timestamp): Term;
  /** The date that is an integer of days after 1970. */
  readonly dateAfter: Unary;
  /** The instant that is a bigint of milliseconds after 1970. */
  readonly timestampAfter: Unary;
  /** The item at a double that counts from 0. The items are constants of one type. Outside them it may be anything. */
  element(items: readonly Term[], index: Term): Term;
  struct(fields: readonly (readonly [name: string, value: Term])[]): Term;

  /**
   * How to name values within an expression: a list of one struct, mapped by one lambda after another.
   * Absent where the engine would run that more slowly than it can send the rows to ours.
   */
  readonly naming?: {
    struct(fields: readonly (readonly [name: string, value: string])[]): string;
    list(item: string): string;
    map(list: string, variable: string, body: string): string;
    first(list: string): string;
    /** The most lambdas in a row that the engine plans in good time. */
    readonly maxLayers: number;
  };
}
