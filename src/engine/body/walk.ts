import { SCALAR_KINDS, type Primitive, type ScalarKind } from './kinds.js';
import type { Node } from './node.js';
import type { Operation } from './operations.js';
import type { Read } from './reads.js';
import { attempt, refuse, Refusal } from './refusal.js';
import type { Trace } from './trace-step.js';

/** What an engine makes of a trace. An operation that it leaves out does not compile. */
export interface Target<Value> {
  readonly operations: { readonly [Op in Operation]: (...operands: Value[]) => Value };
  literal(value: Primitive): Value;
  cell(position: number): Value;
  /** @param index For a table, each row's entry. It is a whole number from 0, on any row that has an answer. */
  constant(read: Read, index: Value | undefined): Value;
  position(key: Value, keys: ReadonlyMap<Primitive, number>, absent: number): Value;
  /** What a boolean is, if the engine knows it to be the same for all rows. The other side of a choice may then be refused. */
  truthOf?(test: Value): boolean | undefined;
}

export interface Walked<Value> {
  readonly result: Value;
  readonly fields: readonly Value[];
  readonly unanswered: Value;
}

function make<Value>(target: Target<Value>, node: Node, valueOf: (node: Node) => Value): Value {
  const { operands } = node;
  switch (node.op) {
    case 'literal':
      return target.literal(node.value);
    case 'cell':
      return target.cell(node.cell);
    case 'constant':
      return target.constant(node.read, operands.map(valueOf).at(0));
    case 'position':
      return target.position(valueOf(operands[0]), node.keys, node.absent);
    case 'list':
    case 'object':
    case 'function':
    case 'new Date':
      throw new Error(`A trace holds a ${node.op}.`);
    default: {
      const truth = node.op === '?:' ? target.truthOf?.(valueOf(operands[0])) : undefined;
      if (truth !== undefined) return valueOf(operands[truth ? 1 : 2]);
      // The body of a record may hold any operation.
      const operation = target.operations[node.op] ?? refuse('was compiled by a later autoudf');
      return operation(...operands.map(valueOf));
    }
  }
}

/** Makes each node of a trace in turn. Throws the `Refusal` of one that is needed, with its place in the source. */
export function walk<Value>(trace: Trace, target: Target<Value>): Walked<Value> {
  const made = new Map<Node, Value | Refusal>();
  const valueOf = (node: Node): Value => {
    const value = made.get(node)!;
    if (value instanceof Refusal) throw value;
    return value;
  };
  for (const node of trace.nodes) {
    const value = attempt(() => make(target, node, valueOf));
    made.set(node, value instanceof Refusal ? value.at(node.at) : value);
  }
  return {
    result: valueOf(trace.result),
    fields: trace.fields.map(valueOf),
    unanswered: valueOf(trace.unanswered),
  };
}

/** The one type of a constant or of a table's entries, apart from null and undefined. */
export function scalarKindOf({ kinds, name }: Read): ScalarKind {
  const [kind, other] = SCALAR_KINDS.filter((each) => kinds.has(each));
  return other ? refuse(`mixes ${kind}s and ${other}s in ${name}`) : (kind ?? 'boolean');
}
