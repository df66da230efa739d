import { Decimal } from '../../columns/exact-decimal.js';
import type { Node } from './node.js';
import type { Nodes } from './nodes.js';
import type { DecimalMethod } from './operations.js';
import { refuse } from './refusal.js';
import type { Tracer } from './tracer.js';

// Calls of `Decimal` and of its methods. A row on which one throws is left to the function.

const ARITHMETIC = new Map<string, DecimalMethod>([
  ['plus', 'decimal.plus'],
  ['add', 'decimal.plus'],
  ['minus', 'decimal.minus'],
  ['sub', 'decimal.minus'],
  ['times', 'decimal.times'],
  ['mul', 'decimal.times'],
  ['div', 'decimal.div'],
  ['cmp', 'decimal.cmp'],
]);

/** From the result of `cmp`. */
const COMPARISONS = new Map<string, (nodes: Nodes, order: Node, zero: Node) => Node>([
  ['eq', (nodes, order, zero) => nodes.apply('===', order, zero)],
  ['lt', (nodes, order, zero) => nodes.apply('<', order, zero)],
  ['lte', (nodes, order, zero) => nodes.apply('<=', order, zero)],
  ['gt', (nodes, order, zero) => nodes.apply('<', zero, order)],
  ['gte', (nodes, order, zero) => nodes.apply('<=', zero, order)],
]);

function decimalOrNothing(value: string): Decimal | undefined {
  try {
    return new Decimal(value);
  } catch {
    return undefined;
  }
}

/** `Decimal(value)`, and `undefined` where that throws. Each side of a choice is converted by itself, since rates may be text or numbers. */
export function asDecimal(nodes: Nodes, value: Node): Node {
  if (value.op === '?:') {
    const [test, then, otherwise] = value.operands;
    return nodes.choose(test, asDecimal(nodes, then), asDecimal(nodes, otherwise));
  }
  if (value.op !== 'constant') return nodes.apply('decimal', value);
  const converted = nodes.derive('decimal', [value], decimalOrNothing, value.read.name);
  return converted.isScalar ? converted : refuse(`has a Decimal of over 15 digits in ${value.read.name}`);
}

function checked(tracer: Tracer, result: Node): Node {
  tracer.require(result);
  return result;
}

export const newDecimal = (tracer: Tracer, args: readonly Node[]): Node =>
  args.length === 1
    ? checked(tracer, asDecimal(tracer.nodes, tracer.scalar(args[0])))
    : refuse('calls Decimal without one argument');

/** `receiver.method(...args)`. Nothing for a method that no kernel has. */
export function decimalMethod(
  tracer: Tracer,
  receiver: Node,
  method: string,
  args: readonly Node[],
): Node | undefined {
  const { nodes } = tracer;
  const operand = (i: number) => tracer.scalar(args[i] ?? nodes.undefined);
  const call = (op: DecimalMethod, ...rest: Node[]) =>
    checked(tracer, nodes.apply(op, tracer.scalar(receiver), ...rest));
  if (method === 'neg' || method === 'abs') return call(`decimal.${method}`);
  if (method === 'round') return call('decimal.round', nodes.pin(operand(0)), nodes.pin(operand(1)));
  const comparison = COMPARISONS.get(method);
  if (comparison)
    return comparison(nodes, call('decimal.cmp', asDecimal(nodes, operand(0))), nodes.literal(0));
  const op = ARITHMETIC.get(method);
  return op && call(op, asDecimal(nodes, operand(0)));
}
