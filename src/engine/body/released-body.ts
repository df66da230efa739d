import { describeValue, operandsOf, type Body } from '../../udf/body.js';
import { asDecimal } from './decimal-calls.js';
import { inheritedNames } from './kinds.js';
import { itemsOf, wholeList } from './lists.js';
import { isNamed } from './lookups.js';
import type { Node } from './node.js';
import { refuse } from './refusal.js';
import { hasSource } from './same-source.js';
import type { Tracer } from './tracer.js';

/** The name of an import or a table that is not what the body was recorded with, or else nothing. */
function brokenAssumption({ assumes = [], actual }: Body): string | undefined {
  try {
    const values = actual?.() ?? [];
    return assumes.find((each, i) =>
      'value' in each ? describeValue(values[i]) !== each.value : !hasSource(values[i], each.source),
    )?.name;
  } catch {
    return assumes[0].name;
  }
}

/** Traces the body of a record that has no `code`. @param args As the function is called. */
export function runBody(tracer: Tracer, body: Body, isPure: boolean, args: readonly Node[]): Node {
  const { nodes, reads, flow } = tracer;
  const [broken] = reads.pin(reads.add('assumptions', 'an assumption', () => [brokenAssumption(body)]));
  if (broken) refuse(`uses ${broken as string}, which is not what it was compiled with`);
  if (!isPure)
    tracer.changeable ??= body.assumes?.find((each) => 'value' in each && each.value.startsWith('['))?.name;

  // Folds do not nest, so the result of one is the same in every step of another.
  const folds: Node[] = [];
  const evaluator = (step?: { accumulator: Node; item: Node }) => {
    const known: Node[] = [];
    const at = (position: number): Node => (known[position] ??= evaluate(position));
    const evaluate = (position: number): Node => {
      const node = body.nodes[position];
      switch (node[0]) {
        case 'number':
          return nodes.literal(Number(node[1]));
        case 'string':
          return nodes.literal(node[1]);
        case 'date':
          return nodes.apply('date', nodes.literal(Number(node[1])));
        case 'true':
        case 'false':
        case 'undefined':
          return nodes[node[0]];
        case 'null':
          return nodes.literal(null);
        case 'param':
          return args[node[1]] ?? nodes.undefined;
        case 'rest':
          return wholeList(nodes, args.slice(node[1]));
        case 'property': {
          const object = args[node[1]];
          return object.op === 'object'
            ? [...object.fields.values()][node[2]]
            : refuse('destructures an argument');
        }
        case 'length':
          return nodes.literal(itemsOf(tracer, at(node[1])).length);
        case 'fold':
          return (folds[position] ??= itemsOf(tracer, at(node[1])).reduce(
            (accumulator, { value }) => evaluator({ accumulator, item: value })(node[3]),
            at(node[2]),
          ));
        case 'accumulator':
        case 'item':
          return step![node[0]];
        case 'inherited':
          return isNamed(tracer, tracer.scalar(at(node[1])), inheritedNames({}));
        case 'decimal':
          return asDecimal(nodes, tracer.scalar(at(node[1])));
        case '?:':
          return nodes.choose(nodes.truth(at(node[1])), at(node[2]), at(node[3]));
        case 'unless':
          flow.leaveToCall(nodes.truth(at(node[1])));
          return at(node[2]);
        case 'assuming':
          return at(node[1]);
        default:
          return nodes.apply(node[0], ...operandsOf(node).map((operand) => tracer.scalar(at(operand))));
      }
    };
    return at;
  };
  return evaluator()(body.nodes.length - 1);
}
