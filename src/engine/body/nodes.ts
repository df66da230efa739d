import { SCALAR_KINDS, type Kind, type Primitive } from './kinds.js';
import { isFixed, type Computed, type Made, type Node } from './node.js';
import { IN_JAVASCRIPT, type Operation } from './operations.js';
import type { Read, Reads, Values } from './reads.js';
import { refuse } from './refusal.js';

/** The most values that are followed through an operation. */
const MAX_POSSIBLE = 64;
/** Ends a loop or a recursion that goes on and on. */
const MAX_STEPS = 300_000;

const HELD_BY_ENGINES = new Set<Kind>([...SCALAR_KINDS, 'null', 'undefined']);
const GIVE_BOOLEANS = new Set<Node['op']>(['!', '<', '<=', '==', '===']);

const keyOf = (value: Primitive) => (Object.is(value, -0) ? '-0' : `${typeof value} ${value}`);
const distinct = (values: Primitive[]) => [...new Map(values.map((value) => [keyOf(value), value])).values()];

/** What an operation can give, where little is possible for each of its operands. */
function possibleResults(op: Operation, operands: readonly Node[]): Primitive[] | undefined {
  const compute = IN_JAVASCRIPT[op] as ((...operands: Primitive[]) => Primitive) | undefined;
  if (op === '?:') {
    const [, { possible: yes }, { possible: no }] = operands;
    return yes && no && yes.length + no.length <= MAX_POSSIBLE ? distinct([...yes, ...no]) : undefined;
  }
  let lists: Primitive[][] = [[]];
  for (const { possible } of operands) {
    if (!compute || !possible || lists.length * possible.length > MAX_POSSIBLE) return undefined;
    lists = lists.flatMap((list) => possible.map((value) => [...list, value]));
  }
  return distinct(lists.map((list) => compute!(...list)));
}

/** A read that applies a function to other reads and to literals, entry by entry. */
function entrywise(
  sources: readonly ({ read: Read } | { value: Primitive })[],
  compute: (...values: never[]) => unknown,
) {
  const size = Math.max(1, ...sources.map((source) => ('read' in source ? source.read.size : 1)));
  return (earlier: Values) => {
    const lists = sources.map((source) => ('read' in source ? earlier[source.read.id] : [source.value]));
    const results: unknown[] = [];
    for (let i = 0; i < size; i++)
      results.push(compute(...(lists.map((list) => list[i % list.length]) as never[])));
    return results;
  };
}

/** Makes the nodes of one trace. Equal nodes are one node, and what is the same for all rows is worked out now. */
export class Nodes {
  /** The place in the source that is being traced. */
  at: string | undefined;
  #steps = 0;
  readonly #byKey = new Map<string, Node>();
  readonly #truths = new Map<Node, Node>();
  readonly true = this.literal(true);
  readonly false = this.literal(false);
  readonly undefined = this.literal(undefined);

  constructor(readonly reads: Reads) {}

  /** Counts some work, and gives a number that is higher than any before it. */
  step(): number {
    return ++this.#steps > MAX_STEPS ? refuse('takes too many steps to be unrolled') : this.#steps;
  }

  #add(
    key: string,
    what: Computed,
    operands: readonly Node[],
    isScalar: boolean,
    possible?: readonly Primitive[],
  ): Node {
    key += ` ${operands.map(({ id }) => id)}`;
    const id = this.step();
    if (!this.#byKey.has(key))
      this.#byKey.set(key, { ...what, id, operands, isScalar, possible, at: this.at });
    return this.#byKey.get(key)!;
  }

  made(what: Made): Node {
    return { ...what, id: this.step(), operands: [], isScalar: false };
  }

  literal(value: Primitive): Node {
    return this.#add(`literal ${keyOf(value)}`, { op: 'literal', value }, [], true, [value]);
  }

  cell(cell: number, possible: readonly Primitive[] | undefined): Node {
    return this.#add(`cell ${cell}`, { op: 'cell', cell }, [], true, possible);
  }

  /** @param index For a table, the position of each row's entry. */
  constant(read: Read, index?: Node): Node {
    const { kinds, pinned } = read;
    if (kinds.has('getter')) refuse(`reads ${read.name}, which has a getter`);
    if (kinds.has('proxy')) refuse(`reads ${read.name}, which is a proxy`);
    if (kinds.size === 1 && (kinds.has('null') || kinds.has('undefined')))
      return this.literal(kinds.has('null') ? null : undefined);
    const isScalar = [...kinds].every((kind) => HELD_BY_ENGINES.has(kind));
    const possible = pinned && isScalar ? distinct(pinned as Primitive[]) : undefined;
    if (possible?.length === 1) return this.literal(possible[0]);
    return this.#add(
      `constant ${read.id}`,
      { op: 'constant', read },
      index ? [index] : [],
      isScalar,
      possible,
    );
  }

  position(key: Node, keys: ReadonlyMap<Primitive, number>, absent: number): Node {
    const found = new Set(key.possible?.map((value) => keys.get(value) ?? absent));
    if (found.size === 1) return this.literal([...found][0]);
    const name =
      keys.size > MAX_POSSIBLE
        ? this.step()
        : JSON.stringify([...keys].map(([each, at]) => [keyOf(each), at]));
    return this.#add(`position ${name} ${absent}`, { op: 'position', keys, absent }, [key], true);
  }

  /** Whether `derive` takes these: literals, constants, and tables that are all indexed alike. */
  canDerive(operands: readonly Node[]): boolean {
    const tables = operands.filter((node) => !isFixed(node));
    return tables.every(({ op, operands }) => op === 'constant' && operands[0] === tables[0].operands[0]);
  }

  /**
   * The read that JavaScript itself computes from others, once for each call. So `rate ** years` is data too.
   * @param key Tells this function from any other. @param compute It must run none of the user's code.
   */
  derivedRead(
    key: string,
    operands: readonly Node[],
    compute: (...values: never[]) => unknown,
    name = 'a constant',
  ): Read {
    const sources = operands.map((node) =>
      node.op === 'constant' ? { read: node.read } : { value: node.possible![0] },
    );
    return this.reads.add(`${key} ${operands.map(({ id }) => id)}`, name, entrywise(sources, compute));
  }

  /** `derivedRead`, as a node. */
  derive(
    key: string,
    operands: readonly Node[],
    compute: (...values: never[]) => unknown,
    name?: string,
  ): Node {
    const index = operands.find((node) => !isFixed(node))?.operands[0];
    return this.constant(this.derivedRead(key, operands, compute, name), index);
  }

  /** A constant as a literal, for what cannot be data: the trace then holds only while it has this value. */
  pin(node: Node): Node {
    return node.op === 'constant' && isPrimitive(node) && isFixed(node)
      ? this.literal(this.reads.pin(node.read)[0] as Primitive)
      : node;
  }

  apply(op: Operation, ...operands: Node[]): Node {
    const possible = possibleResults(op, operands);
    if (possible?.length === 1) return this.literal(possible[0]);
    const compute = IN_JAVASCRIPT[op];
    if (compute && operands.every((node) => isFixed(node) && isPrimitive(node)))
      return this.derive(op, operands, compute);
    return this.#add(
      op,
      { op },
      operands,
      operands.every(({ isScalar }) => isScalar),
      possible,
    );
  }

  choose(test: Node, then: Node, otherwise: Node): Node {
    if (test === this.true || then === otherwise) return then;
    if (test === this.false) return otherwise;
    return then === this.true && otherwise === this.false ? test : this.apply('?:', test, then, otherwise);
  }

  /** A scalar with the same truth, which is null or undefined just where the value is. */
  presence(node: Node): Node {
    if (node.isScalar) return node;
    if (node.op === '?:') {
      const [test, then, otherwise] = node.operands;
      return this.choose(test, this.presence(then), this.presence(otherwise));
    }
    if (node.op !== 'constant') return this.true;
    if (node.read.kinds.has('other')) refuse(`reads ${node.read.name}, which only JavaScript can hold`);
    const isAlways = [...node.read.kinds].every((kind) => !HELD_BY_ENGINES.has(kind));
    return isAlways ? this.true : this.derive('presence', [node], standIn, node.read.name);
  }

  /** `Boolean(node)`. Each side of `count && price > 5` is taken by itself, so they need not be of one type. */
  truth(node: Node): Node {
    if (!this.#truths.has(node)) {
      const [test, then, otherwise] = node.operands;
      const isLogic =
        node.op === '?:' &&
        [then, otherwise].some((side) => this.#truths.get(side) === test || side.op === 'literal');
      const truth = GIVE_BOOLEANS.has(node.op)
        ? node
        : isLogic
          ? this.choose(test, this.truth(then), this.truth(otherwise))
          : this.apply('!', this.apply('!', this.presence(node)));
      this.#truths.set(node, truth).set(truth, truth);
    }
    return this.#truths.get(node)!;
  }

  /** This and the next two take booleans. */
  not(test: Node): Node {
    return test.op === '!' && GIVE_BOOLEANS.has(test.operands[0].op)
      ? test.operands[0]
      : this.apply('!', test);
  }

  and(a: Node, b: Node): Node {
    return this.choose(a, b, this.false);
  }

  or(a: Node, b: Node): Node {
    return b === this.false ? a : this.choose(a, this.true, b);
  }

  isMissing(node: Node): Node {
    const present = this.presence(node);
    const mayBe =
      present.op !== 'constant' || present.read.kinds.has('null') || present.read.kinds.has('undefined');
    return mayBe ? this.apply('==', present, this.literal(null)) : this.false;
  }
}

const standIn = (value: unknown) => (Object(value) === value ? true : value);

/** Whether it is a scalar, and no Date or Decimal as far as the constants tell. */
export const isPrimitive = (node: Node): boolean =>
  node.isScalar &&
  (node.op !== 'constant' || !(node.read.kinds.has('date') || node.read.kinds.has('decimal')));
