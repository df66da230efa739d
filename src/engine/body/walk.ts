import type { CallArgument } from '../../bind/plan.js';
import {
  operandsOf,
  type BinaryOperation,
  type Body,
  type DecimalOperation,
  type UnaryOperation,
} from '../../udf/body.js';
import { refuse } from './refusal.js';

export type Operation =
  | Exclude<UnaryOperation, 'length'>
  | BinaryOperation
  | DecimalOperation
  | 'getTime'
  | 'inherited'
  | 'decimal'
  | '?:';

/** What an engine makes of a body. An operation that it leaves out does not compile. */
export interface Target<Value> {
  readonly operations: { readonly [Op in Operation]: (...operands: Value[]) => Value };
  literal(value: number | string | boolean | Date | null | undefined): Value;
  /** Names the rows on which the function itself must be called. */
  unless(test: Value): void;
  /** Whether a value is truthy, if that is the same for all rows. The other side of a choice is then left alone. */
  truthOf?(test: Value): boolean | undefined;
  /** Whether `Decimal(a ? b : c)` converts each side by itself, since a table of rates may mix text and numbers. */
  readonly convertsSides?: boolean;
}

/** Gives each of these operations the same rule. */
export const each = <Op extends Operation, Rule>(ops: readonly Op[], rule: (op: Op) => Rule) =>
  Object.fromEntries(ops.map((op) => [op, rule(op)])) as Record<Op, Rule>;

export type Passed<Value> = { readonly one: Value } | { readonly items: readonly Value[] };

/** The result of a body. @param inputs One for each input of the step, which `call` arranges. */
export function walk<Value>(
  { nodes }: Body,
  target: Target<Value>,
  call: readonly CallArgument[],
  inputs: readonly Passed<Value>[],
): Value {
  const varies: boolean[] = [];
  for (const node of nodes)
    varies.push(
      node[0] === 'accumulator' ||
        node[0] === 'item' ||
        (node[0] !== 'fold' && operandsOf(node).some((operand) => varies[operand])),
    );
  // Shared by every step of every fold, or a fold that reads an earlier one would repeat it for each item.
  const steady: Passed<Value>[] = [];
  const evaluator = (folding?: { accumulator: Value; item: Value }) => {
    const ofStep: Passed<Value>[] = [];
    const at = (position: number): Passed<Value> =>
      ((varies[position] ? ofStep : steady)[position] ??= passed(position) ?? { one: evaluate(position) });
    const one = (position: number) => {
      const value = at(position);
      return 'one' in value ? value.one : refuse('uses a list as a value');
    };
    const items = (position: number) => {
      const value = at(position);
      return 'items' in value ? value.items : refuse('uses a value as a list');
    };
    const decimal = (position: number): Value => {
      const node = nodes[position];
      return node[0] === '?:' && target.convertsSides
        ? target.operations['?:'](one(node[1]), decimal(node[2]), decimal(node[3]))
        : target.operations.decimal(one(position));
    };
    const passed = (position: number): Passed<Value> | undefined => {
      const node = nodes[position];
      if (node[0] !== 'param' && node[0] !== 'rest' && node[0] !== 'property') return undefined;
      const given = call[node[1]];
      if (given?.kind === 'object' && node[0] === 'property') return inputs[given.inputs[node[2]]];
      if (
        (given?.kind === 'value' && node[0] === 'param') ||
        (given?.kind === 'spread' && node[0] === 'rest')
      )
        return inputs[given.input];
      return refuse('takes its arguments in a form that only a call can');
    };
    const evaluate = (position: number): Value => {
      const node = nodes[position];
      switch (node[0]) {
        case 'number':
          return target.literal(Number(node[1]));
        case 'string':
          return target.literal(node[1]);
        case 'date':
          return target.literal(new Date(Number(node[1])));
        case 'true':
        case 'false':
          return target.literal(node[0] === 'true');
        case 'null':
          return target.literal(null);
        case 'undefined':
          return target.literal(undefined);
        case 'decimal':
          return decimal(node[1]);
        case 'length':
          return target.literal(items(node[1]).length);
        case 'fold':
          return items(node[1]).reduce(
            (accumulator, item) => evaluator({ accumulator, item })(node[3]),
            one(node[2]),
          );
        case 'accumulator':
        case 'item':
          return folding![node[0]];
        case 'unless':
          target.unless(one(node[1]));
          return one(node[2]);
        case 'assuming':
          return one(node[1]);
        case 'param':
        case 'rest':
        case 'property':
          return one(position);
        default: {
          const truth = node[0] === '?:' ? target.truthOf?.(one(node[1])) : undefined;
          if (node[0] === '?:' && truth !== undefined) return one(truth ? node[2] : node[3]);
          const operation = target.operations[node[0]] ?? refuse('was compiled by a later autoudf');
          return operation(...operandsOf(node).map(one));
        }
      }
    };
    return one;
  };
  return evaluator()(nodes.length - 1);
}
