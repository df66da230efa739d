import { Decimal } from '../../columns/exact-decimal.js';
import { utcTime } from './date-calls.js';
import { valuesOf, wholeList } from './lists.js';
import { contains, fieldsOf } from './lookups.js';
import type { Item, Node } from './node.js';
import { isPrimitive, type Nodes } from './nodes.js';
import { ARITHMETIC, COMPARISONS, MATH_FUNCTIONS } from './operations.js';
import { refuse } from './refusal.js';
import type { Tracer } from './tracer.js';

// JavaScript's operators and global functions, in terms of the operations that engines have.

type Unary = (nodes: Nodes, x: Node) => Node;
type Binary = (nodes: Nodes, a: Node, b: Node) => Node;

const isNaNValue: Unary = (n, x) => n.not(n.apply('===', x, x));
const isFiniteValue: Unary = (n, x) => n.apply('<', n.apply('abs', x), n.literal(Infinity));
const isFiniteNumber: Unary = (n, x) => n.and(n.apply('===', x, n.apply('toNumber', x)), isFiniteValue(n, x));
const sign: Unary = (n, x) =>
  n.choose(
    n.apply('<', x, n.literal(0)),
    n.literal(-1),
    n.choose(n.apply('<', n.literal(0), x), n.literal(1), n.apply('toNumber', x)),
  );

const OF_ONE_SCALAR = new Map<string, Unary>([
  ...MATH_FUNCTIONS.map((name): [string, Unary] => [`Math.${name}`, (n, x) => n.apply(name, x)]),
  ['Math.sign', sign],
  ['Number', (n, x) => n.apply('toNumber', x)],
  ['isNaN', (n, x) => isNaNValue(n, n.apply('toNumber', x))],
  ['isFinite', isFiniteValue],
  ['Number.isNaN', isNaNValue],
  ['Number.isFinite', isFiniteNumber],
  ['Number.isInteger', (n, x) => n.and(isFiniteNumber(n, x), n.apply('===', x, n.apply('trunc', x)))],
]);

const OF_ANY_VALUES = new Map<string, (tracer: Tracer, ...args: Node[]) => Node>([
  ['Boolean', ({ nodes }, x) => nodes.truth(x)],
  ['Date.UTC', (tracer, ...args) => utcTime(tracer, args)],
  ['Object.hasOwn', (tracer, holder, key = tracer.nodes.undefined) => contains(tracer, holder, key, true)],
  [
    'Object.keys',
    (tracer, x) =>
      wholeList(
        tracer.nodes,
        fieldsOf(tracer, x).map(([name]) => tracer.nodes.literal(name)),
      ),
  ],
  [
    'Object.values',
    (tracer, x) =>
      wholeList(
        tracer.nodes,
        fieldsOf(tracer, x).map(([, value]) => value),
      ),
  ],
  [
    'Object.entries',
    (tracer, x) => {
      const { nodes } = tracer;
      return wholeList(
        nodes,
        fieldsOf(tracer, x).map(([name, value]) => wholeList(nodes, [nodes.literal(name), value])),
      );
    },
  ],
]);

/** Functions that JavaScript works out beforehand where their arguments are constants. */
const OF_CONSTANTS = /^(Math\.(?!random)\w+|Number\.\w+|String|parseFloat|parseInt|Date\.parse)$/;
const NUMBERS = /^(NaN|Infinity|(Math|Number)\.\w+)$/;

const lookUp = (path: string): unknown =>
  path.split('.').reduce<unknown>((holder, key) => Reflect.get(Object(holder), key), globalThis);

function ofConstants(
  { nodes }: Tracer,
  name: string,
  compute: (...args: never[]) => unknown,
  args: Node[],
): Node | undefined {
  return args.every(isPrimitive) && nodes.canDerive(args) ? nodes.derive(name, args, compute) : undefined;
}

/** `path(...items)`, for a global function. */
export function callGlobal(tracer: Tracer, path: string, items: readonly Omit<Item, 'index'>[]): Node {
  const { nodes } = tracer;
  if (path === 'Math.min' || path === 'Math.max') {
    const op = path === 'Math.min' ? 'min' : 'max';
    const none = nodes.literal(Math[op]());
    return items.reduce((sofar, { when, value }) => {
      const x = tracer.scalar(value);
      return nodes.choose(
        when,
        sofar === none ? nodes.apply('toNumber', x) : nodes.apply(op, sofar, x),
        sofar,
      );
    }, none);
  }
  const args = valuesOf(items);
  const [unary, general] = args.length > 0 ? [OF_ONE_SCALAR.get(path), OF_ANY_VALUES.get(path)] : [];
  if (general) return general(tracer, ...args);
  // Text that is a constant is converted now, since no engine does it as JavaScript would.
  if (unary && !nodes.canDerive([args[0]])) return unary(nodes, tracer.scalar(args[0]));
  const fn = unary || OF_CONSTANTS.test(path) ? lookUp(path) : undefined;
  const result = typeof fn === 'function' ? ofConstants(tracer, path, fn as () => unknown, args) : undefined;
  return result ?? unary?.(nodes, tracer.scalar(args[0])) ?? refuse(`calls ${path}`);
}

/** A global as a value. `Decimal` counts as one in a helper that cannot name it to the runtime. */
export function globalValue(tracer: Tracer, path: string): Node {
  const { nodes } = tracer;
  if (path === 'undefined') return nodes.undefined;
  if (path === 'Decimal') return tracer.root(path, path, () => Decimal);
  const value = NUMBERS.test(path) ? lookUp(path) : undefined;
  if (typeof value === 'number') return nodes.literal(value);
  if (!OF_ONE_SCALAR.has(path) && path !== 'Boolean') refuse(`uses ${path}`);
  return nodes.made({
    op: 'function',
    call: (args) =>
      callGlobal(
        tracer,
        path,
        args.map((value) => ({ when: nodes.true, value })),
      ),
  });
}

const OPERATORS = new Map<string, Binary>([
  ...[...ARITHMETIC, ...COMPARISONS].map((op): [string, Binary] => [op, (n, a, b) => n.apply(op, a, b)]),
  ['>', (n, a, b) => n.apply('<', b, a)],
  ['>=', (n, a, b) => n.apply('<=', b, a)],
  ['!=', (n, a, b) => n.not(n.apply('==', a, b))],
  ['!==', (n, a, b) => n.not(n.apply('===', a, b))],
]);

const power = (a: number, b: number) => a ** b;

/** Any binary operator that evaluates both its sides. */
export function operate(tracer: Tracer, operator: string, left: Node, right: Node): Node {
  const { nodes } = tracer;
  if (operator === 'in') return contains(tracer, right, left, false);
  const asksIfMissing =
    /^[=!]==?$/.test(operator) && [left, right].some((side) => side.op === 'literal' && side.value == null);
  const [a, b] = [left, right].map((side) => (asksIfMissing ? nodes.presence(side) : tracer.scalar(side)));
  const result =
    operator === '**' ? ofConstants(tracer, operator, power, [a, b]) : OPERATORS.get(operator)?.(nodes, a, b);
  return result ?? refuse(`uses the operator ${operator}`);
}

export function operateOnOne(tracer: Tracer, operator: string, operand: Node): Node {
  const { nodes } = tracer;
  if (operator === '!') return nodes.not(nodes.truth(operand));
  if (operator !== '-' && operator !== '+') refuse(`uses the operator ${operator}`);
  return nodes.apply(operator === '-' ? 'negate' : 'toNumber', tracer.scalar(operand));
}
