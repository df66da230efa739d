import { Flow } from './flow.js';
import type { Kind } from './kinds.js';
import type { ConstantNode, Node } from './node.js';
import { Nodes } from './nodes.js';
import { Reads, type Given } from './reads.js';
import { refuse } from './refusal.js';

const HOLDERS = new Set<Kind>(['array', 'typed array', 'Set', 'Map', 'object', 'function']);

const UNCHANGEABLE = new Set<Kind>([
  'number',
  'string',
  'boolean',
  'null',
  'undefined',
  'decimal',
  'function',
]);

/** A constant that can be looked into on every row. */
export interface Holder {
  readonly kind: Kind;
  readonly node: ConstantNode;
}

/** The state of one trace: a run of a function on nodes in place of the values of a row. */
export class Tracer {
  readonly reads: Reads;
  readonly nodes: Nodes;
  readonly flow: Flow;
  /** The name of a constant that was read, and that other code could change. */
  changeable: string | undefined;

  constructor(given: Given) {
    this.reads = new Reads(given);
    this.nodes = new Nodes(this.reads);
    this.flow = new Flow(this.nodes);
  }

  /**
   * Where a path into the constants starts: an argument, `this`, or a name around the function.
   * @param isPrivate Whether no code can change what it holds.
   */
  root(key: string, name: string, value: (given: Given) => unknown, isPrivate = false): Node {
    const read = this.reads.add(key, name, (_, given) => [value(given)]);
    if (!isPrivate && !UNCHANGEABLE.has([...read.kinds][0])) this.changeable ??= name;
    return this.nodes.constant(read);
  }

  /** Applies an operation to each list, object or scalar that a value may be. */
  each(node: Node, apply: (one: Node) => Node): Node {
    if (node.op !== '?:' || node.isScalar) return apply(node);
    const [test, then, otherwise] = node.operands;
    return this.flow.branch(
      test,
      () => this.each(then, apply),
      () => this.each(otherwise, apply),
    );
  }

  /** A value as the operand of an operation. */
  scalar(node: Node): Node {
    return this.each(node, (one) => {
      if (one.op === 'new Date') return this.nodes.apply('date', this.flow.get(one));
      if (one.isScalar) return one;
      if (one.op !== 'constant') refuse(`uses ${one.op === 'object' ? 'an' : 'a'} ${one.op} as a value`);
      return refuse(`uses ${one.read.name} as a value, which only JavaScript can hold`);
    });
  }

  /** For what stands before a dot: the rows on which it is null or undefined throw. */
  require(node: Node): void {
    this.flow.leaveToCall(this.nodes.isMissing(node));
  }

  /** A constant that stands before a dot. */
  holder(node: ConstantNode): Holder {
    const { id, name, kinds } = node.read;
    const [kind, other] = [...kinds].filter((each) => each !== 'null' && each !== 'undefined');
    if (other || !HOLDERS.has(kind))
      refuse(`looks into ${name}, which is not a list or an object of one kind`);
    if (kinds.size === 1) return { kind, node };
    // The rows of a missing entry are the function's, so any other entry can stand there.
    this.require(node);
    const filled = this.reads.add(`filled ${id}`, name, (earlier) => {
      const any = earlier[id].find((entry) => entry != null);
      return earlier[id].map((entry) => entry ?? any);
    });
    return { kind, node: this.nodes.constant(filled, node.operands[0]) as ConstantNode };
  }
}
