import { propertyOf } from './kinds.js';
import { lengthOf, member } from './lookups.js';
import type { ConstantNode, Item, Node } from './node.js';
import type { Nodes } from './nodes.js';
import { refuse } from './refusal.js';
import type { Tracer } from './tracer.js';

// A loop over a list is unrolled, so each row pays for every item.

export const MAX_ROUNDS = 1000;

/** A list of these items, on the rows that have them. */
export function listOf(nodes: Nodes, items: readonly Omit<Item, 'index'>[]): Node {
  let count = nodes.literal(0);
  const numbered = items
    .filter(({ when }) => when !== nodes.false)
    .map((item): Item => {
      const index = count;
      count = nodes.apply('+', count, nodes.apply('toNumber', item.when));
      return { ...item, index };
    });
  return nodes.made({ op: 'list', items: numbered });
}

export const wholeList = (nodes: Nodes, values: readonly Node[]): Node =>
  listOf(
    nodes,
    values.map((value) => ({ when: nodes.true, value })),
  );

/** The values of items that every row has. */
export const valuesOf = (items: readonly Omit<Item, 'index'>[]): Node[] =>
  items.map(({ when, value }) =>
    when.op === 'literal' ? value : refuse('spreads a list whose length depends on the row'),
  );

function constantItems(tracer: Tracer, constant: ConstantNode): Item[] {
  const { nodes, reads } = tracer;
  const { kind, node } = tracer.holder(constant);
  const { name } = node.read;
  if (kind === 'Set' || kind === 'Map')
    return constantItems(
      tracer,
      nodes.derive('spread', [node], (all: Iterable<unknown>) => [...all], name) as ConstantNode,
    );
  if (!kind.endsWith('array')) refuse(`loops over ${name}, which is not an array, a Set or a Map`);
  const { length, most } = lengthOf(tracer, node);
  if (most > MAX_ROUNDS) refuse(`loops over ${name}, which has over ${MAX_ROUNDS} items`);
  const { id } = node.read;
  return Array.from({ length: most }, (_, i) => {
    // A list that is too short borrows the item of another, which no row then uses.
    const read = reads.add(`item ${i} of ${id}`, `${name}[${i}]`, (earlier) => {
      const lists = earlier[id] as unknown[][];
      const long = lists.find((list) => i < list.length)!;
      return lists.map((list) => propertyOf(i < list.length ? list : long, i));
    });
    const index = nodes.literal(i);
    return { when: nodes.apply('<', index, length), index, value: nodes.constant(read, node.operands[0]) };
  });
}

/** What `for…of` would visit. */
export function itemsOf(tracer: Tracer, list: Node): readonly Item[] {
  const { nodes, flow } = tracer;
  if (list.op === 'list') return list.items;
  if (list.op === 'literal' && list.value == null) return (tracer.require(list), []);
  if (list.isScalar) refuse('loops over a value that is not a list of constants or columns');
  if (list.op === 'constant') return constantItems(tracer, list);
  if (list.op !== '?:') refuse('loops over what is not a list');
  const [test, ...sides] = list.operands;
  const [yes, no] = sides.map((side, i) => {
    let items: readonly Item[] = [];
    flow.where(i === 0 ? test : nodes.not(test), () => ((items = itemsOf(tracer, side)), nodes.undefined));
    return items;
  });
  return Array.from({ length: Math.max(yes.length, no.length) }, (_, i) => {
    const [a, b] = [yes[i] ?? { ...no[i], when: nodes.false }, no[i] ?? { ...yes[i], when: nodes.false }];
    const either = (part: keyof Item) => nodes.choose(test, a[part], b[part]);
    return { when: either('when'), index: either('index'), value: either('value') };
  });
}

/** One call of a method of an array. */
interface Walk {
  readonly tracer: Tracer;
  readonly list: Node;
  readonly items: readonly Item[];
  readonly args: readonly Node[];
  /** Calls the first argument on an item, after any values that come before it. */
  callback(item: Item, ...before: Node[]): Node;
}

/** The result for the first item that passes the test, or else `otherwise`. */
function first(
  { tracer: { flow, nodes }, items }: Walk,
  test: (item: Item) => Node,
  result: (item: Item) => Node,
  otherwise: Node,
): Node {
  return flow.call((give) => {
    for (const item of items) {
      flow.where(item.when, () =>
        flow.where(nodes.truth(test(item)), () => (give(result(item)), nodes.undefined)),
      );
      if (flow.hasEnded) break;
    }
    return otherwise;
  });
}

const backwards = (walk: Walk): Walk => ({ ...walk, items: walk.items.toReversed() });
const find = (walk: Walk) => first(walk, walk.callback, ({ value }) => value, walk.tracer.nodes.undefined);
const findIndex = (walk: Walk, test: (item: Item) => Node = walk.callback) =>
  first(walk, test, ({ index }) => index, walk.tracer.nodes.literal(-1));
const some = (walk: Walk, test: (item: Item) => Node) =>
  first(walk, test, () => walk.tracer.nodes.true, walk.tracer.nodes.false);
const results = ({ tracer: { flow }, items, callback }: Walk) =>
  items.map((item) => ({ ...item, result: flow.where(item.when, () => callback(item)) }));

/** The one argument of `includes` or `indexOf`. */
const sought = ({ tracer, args }: Walk) =>
  args.length === 1 ? tracer.scalar(args[0]) : refuse('searches a list from a position');

function reduce({ tracer: { flow }, items, args, callback }: Walk): Node {
  if (args.length < 2 && items[0]?.when.op !== 'literal')
    refuse('reduces a list that may be empty, with no initial value');
  const [initial, rest] = args.length < 2 ? [items[0].value, items.slice(1)] : [args[1], items];
  return rest.reduce(
    (sofar, item) =>
      flow.branch(
        item.when,
        () => callback(item, sofar),
        () => sofar,
      ),
    initial,
  );
}

const METHODS: Readonly<Record<string, (walk: Walk) => Node>> = {
  reduce,
  find,
  findLast: (walk) => find(backwards(walk)),
  findIndex: (walk) => findIndex(walk),
  findLastIndex: (walk) => findIndex(backwards(walk)),
  some: (walk) => some(walk, walk.callback),
  every(walk) {
    const { nodes } = walk.tracer;
    return nodes.not(some(walk, (item) => nodes.not(nodes.truth(walk.callback(item)))));
  },
  forEach: (walk) => (results(walk), walk.tracer.nodes.undefined),
  map: (walk) =>
    walk.tracer.nodes.made({
      op: 'list',
      items: results(walk).map(({ when, index, result }) => ({ when, index, value: result })),
    }),
  filter(walk) {
    const { nodes } = walk.tracer;
    return listOf(
      nodes,
      results(walk).map(({ when, value, result }) => ({ when: nodes.and(when, nodes.truth(result)), value })),
    );
  },
  indexOf: (walk) =>
    findIndex(walk, ({ value }) => walk.tracer.nodes.apply('===', sought(walk), walk.tracer.scalar(value))),
  includes(walk) {
    const { nodes } = walk.tracer;
    const isNaN = (x: Node) => nodes.not(nodes.apply('===', x, x));
    return some(walk, ({ value }) => {
      const [a, b] = [sought(walk), walk.tracer.scalar(value)];
      return nodes.or(nodes.apply('===', a, b), nodes.and(isNaN(b), isNaN(a)));
    });
  },
  at({ tracer, list, args: [given = tracer.nodes.undefined] }) {
    const { nodes } = tracer;
    const index = nodes.pin(tracer.scalar(given));
    if (index.op !== 'literal' || !Number.isInteger(index.value))
      refuse('calls at with a position that is not a whole constant');
    const length = member(tracer, list, nodes.literal('length'));
    return member(tracer, list, Number(index.value) < 0 ? nodes.apply('+', length, index) : index);
  },
};

/** `list.method(...args)` */
export function listMethod(tracer: Tracer, list: Node, method: string, args: readonly Node[]): Node {
  // A typed array would convert the results of map.
  const isKnown =
    Object.hasOwn(METHODS, method) &&
    !(method === 'map' && list.op === 'constant' && list.read.kinds.has('typed array'));
  if (!isKnown) refuse(`calls ${method}`);
  const [fn, self] = args;
  const callback: Walk['callback'] = ({ value, index }, ...before) =>
    fn?.op === 'function'
      ? fn.call([...before, value, index, list], method === 'reduce' ? undefined : self)
      : refuse(`gives ${method} a function that is out of sight`);
  return METHODS[method]({
    tracer,
    list,
    items: method === 'at' ? [] : itemsOf(tracer, list),
    args,
    callback,
  });
}
