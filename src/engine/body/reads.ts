import type { Callee } from '../../bind/bind.js';
import { kindOf, type Kind } from './kinds.js';

/** What is fixed for all the rows of one call of a formula. */
export interface Given {
  readonly constants: readonly unknown[];
  readonly self: Callee['self'];
}

/** By read. A read of a table has a value for each entry, and any other read has one. */
export type Values = readonly (readonly unknown[])[];

type Compute = (earlier: Values, given: Given) => readonly unknown[];

/** One look at a call's constants, such as `law.fica.rate`, and what was found there. */
export interface Read {
  readonly id: number;
  /** For messages. */
  readonly name: string;
  readonly compute: Compute;
  readonly kinds: ReadonlySet<Kind>;
  readonly size: number;
  /** Set where the trace depends on the very values, as on the length of a list that it loops over. */
  pinned?: readonly unknown[];
}

function kindsOf(values: readonly unknown[]): Set<Kind> {
  const kinds = new Set<Kind>();
  for (const value of values) kinds.add(kindOf(value));
  return kinds;
}

/** The reads of one trace, as it makes them. Equal reads are one read. */
export class Reads {
  readonly all: Read[] = [];
  values: (readonly unknown[])[] = [];
  readonly #byKey = new Map<string, Read>();

  constructor(private given: Given | undefined) {}

  add(key: string, name: string, compute: Compute): Read {
    if (!this.#byKey.has(key)) {
      const values = compute(this.values, this.given!);
      const read = { id: this.all.length, name, compute, kinds: kindsOf(values), size: values.length };
      this.all.push(read);
      this.values.push(values);
      this.#byKey.set(key, read);
    }
    return this.#byKey.get(key)!;
  }

  /** The values of a read, which later calls must then have too. */
  pin(read: Read): readonly unknown[] {
    return (read.pinned = this.values[read.id]);
  }

  /** Hands the values over. A read is kept for later calls, and must not keep this call's constants alive. */
  finish(): { all: readonly Read[]; values: Values } {
    const { all, values } = this;
    [this.values, this.given] = [[], undefined];
    return { all, values };
  }
}

function isAsBefore({ kinds, size, pinned }: Read, values: readonly unknown[]): boolean {
  if (values.length !== size) return false;
  if (pinned) return values.every((value, i) => Object.is(value, pinned[i]));
  if (size === 1) return kinds.has(kindOf(values[0]));
  const now = kindsOf(values);
  return now.size === kinds.size && [...now].every((kind) => kinds.has(kind));
}

/** Makes the reads again for another call. Gives nothing if its constants have another shape. */
export function replay(reads: readonly Read[], given: Given): Values | undefined {
  const all: (readonly unknown[])[] = [];
  for (const read of reads) {
    const values = read.compute(all, given);
    if (!isAsBefore(read, values)) return undefined;
    all.push(values);
  }
  return all;
}
