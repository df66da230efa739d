import type { Primitive } from './kinds.js';
import type { Operation } from './operations.js';
import type { Read } from './reads.js';

/** What an engine computes. */
export type Computed =
  | { readonly op: 'literal'; readonly value: Primitive }
  /** By its position among the cells that the formula's inputs read. */
  | { readonly op: 'cell'; readonly cell: number }
  /** A value that is fixed for the call. With an operand it is a table, and the operand says which entry. */
  | { readonly op: 'constant'; readonly read: Read }
  /** What `keys` has for the operand, or else `absent`. */
  | { readonly op: 'position'; readonly keys: ReadonlyMap<Primitive, number>; readonly absent: number }
  | { readonly op: Operation };

/** What a function makes on the way. It is gone by the end of a trace. */
export type Made =
  | { readonly op: 'list'; readonly items: readonly Item[] }
  | { readonly op: 'object'; readonly fields: ReadonlyMap<string, Node> }
  | { readonly op: 'function'; readonly call: (args: readonly Node[], self?: Node) => Node }
  /** Its time is a variable, since the function may set it. */
  | { readonly op: 'new Date' };

/** A list may be longer on one row than on another. */
export interface Item {
  /** True on the rows whose list has this item. */
  readonly when: Node;
  readonly index: Node;
  readonly value: Node;
}

/** The value of an expression, for every row at once. */
export type Node = (Computed | Made) & {
  /** Higher than that of any operand. */
  readonly id: number;
  readonly operands: readonly Node[];
  /** Whether it is one that an engine can hold, and on no row a list, an object or a function. */
  readonly isScalar: boolean;
  /** All that it can be, where that is known and is little. */
  readonly possible?: readonly Primitive[];
  /** `formulas.ts:4` */
  readonly at?: string;
};

export type ConstantNode = Extract<Node, { op: 'constant' }>;

/** Whether it is the same for all rows. */
export const isFixed = (node: Node): boolean =>
  node.op === 'literal' || (node.op === 'constant' && node.operands.length === 0);

/** The nodes that these need, each after its operands. */
export function neededBy(roots: readonly Node[]): Node[] {
  const needed = new Set(roots);
  for (const node of needed) for (const operand of node.operands) needed.add(operand);
  return [...needed].sort((a, b) => a.id - b.id);
}
