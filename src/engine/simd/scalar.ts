import type { ScalarKind } from '../body/kinds.js';
import type { Graph, Term } from './graph.js';
import type { Quotient } from './quotients.js';

/**
 * A JavaScript value for each row. A Date is its time, text is its code in the vocabulary, and a
 * Decimal is its digits without the point. Where it is null or undefined, `term` holds what JavaScript
 * would convert that to (0 or NaN; false).
 */
export interface Scalar {
  readonly type: ScalarKind | 'nothing';
  readonly term: Term;
  readonly isNull: Term;
  readonly isUndefined: Term;
  /** Text that may be outside the vocabulary, where one code stands for all of it. */
  readonly isOpen?: boolean;
  /** The places of a Decimal. For a number, a guess at them, which is checked if it becomes a Decimal. */
  readonly scale?: number;
  /** The value of a literal. */
  readonly constant?: number | string;
  /** Set for a Decimal that comes of a `div`, and has not been rounded since. */
  readonly quotient?: Quotient;
  /** For a literal Decimal such as 100 or 0.25, whose inverse is exact: that inverse. */
  readonly inverse?: Scalar;
}

/** What the rules of one type need of the rest. `Semantics` says what each does. */
export interface Rules {
  readonly graph: Graph;
  doubt(rows: Term): void;
  of(type: ScalarKind, term: Term): Scalar;
  nothing(which: 'null' | 'undefined'): Scalar;
  isMissing(value: Scalar): Term;
  choose(test: Term, then: Scalar, otherwise: Scalar): Scalar;
}
