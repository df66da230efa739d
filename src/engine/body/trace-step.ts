import { DataType } from 'apache-arrow';
import { cellTypes } from '../../bind/check-types.js';
import { onNullCell } from '../../bind/null-policy.js';
import type { Input, Step } from '../../bind/plan.js';
import { mentions, type ValueType } from '../../columns/value-type.js';
import type { Primitive } from './kinds.js';
import { itemsOf, valuesOf, wholeList } from './lists.js';
import { fieldsOf } from './lookups.js';
import { neededBy, type Node } from './node.js';
import { refuse } from './refusal.js';
import { runBody } from './released-body.js';
import { CodeRunner } from './run-code.js';
import type { Tracer } from './tracer.js';

/** No row skips any, so past this many a call of the function is faster. */
const MAX_OPERATIONS = 8000;

/** What a formula does for each row, given constants of one shape. */
export interface Trace {
  /** Each comes after its operands. */
  readonly nodes: readonly Node[];
  /** For an object: true, or null or undefined where there is none. */
  readonly result: Node;
  /** For an object, in the order of its column's type. */
  readonly fields: readonly Node[];
  /** True on the rows for which the function itself must be called. */
  readonly unanswered: Node;
  /** The name of a constant that it reads, and that other code could change. */
  readonly changeable: string | undefined;
  readonly usesDecimals: boolean;
}

function possibleCells(step: Step, input: Input, declared: ValueType): Primitive[] | undefined {
  if (!('values' in declared) || !declared.values) return undefined;
  const onNull = onNullCell(step, input, declared);
  const missing = onNull === 'null' ? [null] : onNull === 'undefined' ? [undefined] : [];
  // A cell of -0 passes for the member 0.
  return [...declared.values.flatMap((value): Primitive[] => (value === 0 ? [0, -0] : [value])), ...missing];
}

/** The arguments that the function is called with. */
function argumentsOf(tracer: Tracer, step: Step): Node[] {
  const { nodes } = tracer;
  let cell = 0;
  const inputs = step.inputs.map((input): Node => {
    const { param, source } = input;
    if (source.kind === 'default') return nodes.undefined;
    if (source.kind === 'constant') {
      const { index } = source;
      return tracer.root(`argument ${index}`, param.name, ({ constants }) => constants[index]);
    }
    const cells = cellTypes(step.mode, input).map((type) =>
      nodes.cell(cell++, possibleCells(step, input, type!)),
    );
    return source.kind === 'list' ? wholeList(nodes, cells) : cells[0];
  });
  return step.call.flatMap((argument) => {
    if (argument.kind === 'absent') return nodes.undefined;
    if (argument.kind === 'object')
      return nodes.made({
        op: 'object',
        fields: new Map(argument.inputs.map((i) => [step.inputs[i].param.name, inputs[i]])),
      });
    return argument.kind === 'value'
      ? inputs[argument.input]
      : valuesOf(itemsOf(tracer, inputs[argument.input]));
  });
}

function fieldOf(tracer: Tracer, object: Node, name: string, names: readonly string[]): Node {
  return tracer.each(object, (one) => {
    if (one.op === 'literal' && one.value == null) return one;
    const fields = new Map(fieldsOf(tracer, one));
    const stray = [...fields.keys()].find((key) => !names.includes(key));
    if (stray !== undefined) refuse(`returns a property ${stray} that its type has no field for`);
    return tracer.scalar(fields.get(name) ?? tracer.nodes.undefined);
  });
}

/** Runs a row UDF on the constants of the tracer. Throws a `Refusal` if that leaves more than arithmetic. */
export function traceStep(tracer: Tracer, step: Step): Trace {
  const { signature, type } = step;
  const args = argumentsOf(tracer, step);
  const returned = signature.code
    ? new CodeRunner(tracer, signature).run(args, () => tracer.root('this', 'this', ({ self }) => self))
    : runBody(tracer, signature.body!, !!signature.pure, args);
  const names = DataType.isStruct(type) ? type.children.map(({ name }) => name) : undefined;
  const fields = names?.map((name) => fieldOf(tracer, returned, name, names)) ?? [];
  const result = names ? tracer.nodes.presence(returned) : tracer.scalar(returned);
  const { unanswered } = tracer.flow;
  const nodes = neededBy([result, ...fields, unanswered]);
  if (nodes.length > MAX_OPERATIONS) refuse(`comes to over ${MAX_OPERATIONS} operations for each row`);
  const usesDecimals =
    step.inputs.some(({ param }) => mentions(param.type, 'decimal')) ||
    nodes.some(
      (node) => node.op.startsWith('decimal') || (node.op === 'constant' && node.read.kinds.has('decimal')),
    );
  return { nodes, result, fields, unanswered, changeable: tracer.changeable, usesDecimals };
}
