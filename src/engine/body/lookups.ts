import { inheritedNames, makesDecimals, propertyOf, type Primitive } from './kinds.js';
import type { ConstantNode, Node } from './node.js';
import { isPrimitive } from './nodes.js';
import { refuse } from './refusal.js';
import type { Holder, Tracer } from './tracer.js';

// Reads of constant arrays, objects, Sets and Maps. A key that differs by row makes a table of the answer for
// each key, so a row costs the same however many there are.

/** With a table of tables, every key of any counts for each. */
const MAX_ENTRIES = 1 << 23;

/** A question to a holder about one key. */
interface Question {
  readonly name: string;
  answer(holder: never, key: Primitive): unknown;
  /** The answer for a key that the holder lacks. */
  readonly otherwise: Primitive;
}

const PROPERTY: Question = { name: 'property', answer: propertyOf, otherwise: undefined };
const IN: Question = { name: 'in', answer: (holder: object, key) => String(key) in holder, otherwise: false };
const HAS_OWN: Question = {
  name: 'hasOwn',
  answer: (holder: object, key) => Object.hasOwn(holder, String(key)),
  otherwise: false,
};
const HAS: Question = {
  name: 'has',
  answer: (holder: Set<unknown>, key) => holder.has(key),
  otherwise: false,
};
const GET: Question = {
  name: 'get',
  answer: (holder: Map<unknown, unknown>, key) => holder.get(key),
  otherwise: undefined,
};

const positions = (keys: readonly Primitive[]) => new Map(keys.map((key, position) => [key, position]));

/** As `positions`, with each name also under the value that turns into it, as 1 does into '1'. */
export function propertyPositions(names: readonly Primitive[]): Map<Primitive, number> {
  const found = positions(names);
  names.forEach((name, position) => {
    for (const value of [Number(name), true, false, null, undefined])
      if (String(value) === name) found.set(value, position);
  });
  return found;
}

/** The keys that any entry of a constant has. Another call must have the same. */
function pinnedKeys(
  { reads }: Tracer,
  { read }: ConstantNode,
  what: string,
  keysOf: (holder: never) => Iterable<unknown>,
) {
  const keys = reads.add(`${what} ${read.id}`, read.name, (earlier) => {
    const all = new Set<unknown>();
    for (const holder of earlier[read.id])
      for (const key of keysOf(holder as never)) if (Object(key) !== key) all.add(key);
    return [...all];
  });
  if (keys.kinds.has('getter')) refuse(`reads ${read.name}, which has a getter`);
  if (keys.kinds.has('other')) refuse(`reads ${read.name}, which has a key that only JavaScript can hold`);
  return reads.pin(keys) as readonly Primitive[];
}

/** The length of a constant array, and the most that it is on any row. Another call must have the same. */
export function lengthOf({ nodes, reads }: Tracer, array: ConstantNode): { length: Node; most: number } {
  const read = nodes.derivedRead('length', [array], (list: unknown[]) => list.length);
  const most = (reads.pin(read) as number[]).reduce((a, b) => Math.max(a, b));
  return { length: nodes.constant(read, array.operands[0]), most };
}

/** The keys that a table needs, and each row's position among them. One past the last stands for any other key. */
function keysFor(
  tracer: Tracer,
  { kind, node }: Holder,
  key: Node,
): { keys: readonly Primitive[]; position: Node } {
  const { nodes, flow } = tracer;
  if (kind === 'array' || kind === 'typed array') {
    const { most } = lengthOf(tracer, node);
    const index = nodes.apply('toNumber', key);
    flow.leaveToCall(nodes.not(nodes.apply('===', key, index)));
    const isInside = nodes.and(
      nodes.apply('<=', nodes.literal(0), index),
      nodes.apply('<', index, nodes.literal(most)),
    );
    const isIndex = nodes.and(isInside, nodes.apply('===', index, nodes.apply('trunc', index)));
    return { keys: [...Array(most).keys()], position: nodes.choose(isIndex, index, nodes.literal(most)) };
  }
  if (kind === 'Set' || kind === 'Map') {
    const keys = pinnedKeys(tracer, node, 'keys', (holder: Set<unknown>) => holder.keys());
    return { keys, position: nodes.position(key, positions(keys), keys.length) };
  }
  const keys = pinnedKeys(tracer, node, 'names', Object.getOwnPropertyNames);
  const own = new Set(keys);
  leaveInherited(
    tracer,
    key,
    pinnedKeys(tracer, node, 'inherited', inheritedNames).filter((name) => !own.has(name)),
  );
  return { keys, position: nodes.position(key, propertyPositions(keys), keys.length) };
}

/** Whether a key is one of these property names. */
export function isNamed({ nodes }: Tracer, key: Node, names: readonly Primitive[]): Node {
  const all = new Map([...propertyPositions(names).keys()].map((name) => [name, 0]));
  return nodes.apply('===', nodes.position(key, all, 1), nodes.literal(0));
}

/** A key such as `constructor` reads past the table, and the function knows best what that gives. */
function leaveInherited(tracer: Tracer, key: Node, names: readonly Primitive[]): void {
  tracer.flow.leaveToCall(isNamed(tracer, key, names));
}

function ask(
  tracer: Tracer,
  holder: Holder,
  key: Node,
  { name: question, answer, otherwise }: Question,
): Node {
  const { nodes, reads } = tracer;
  const {
    read,
    operands: [outer],
  } = holder.node;
  const name =
    key.op === 'literal' && typeof key.value === 'string' ? `${read.name}.${key.value}` : `${read.name}[…]`;
  if (isPrimitive(key) && nodes.canDerive([holder.node, key]))
    return nodes.derive(question, [holder.node, key], answer, name);

  // Where the key's type lists its members, there is no other key to allow for.
  const members = key.possible && [...new Set(key.possible)];
  const { keys, position } = members
    ? { keys: members, position: nodes.position(key, positions(members.slice(0, -1)), members.length - 1) }
    : keysFor(tracer, holder, key);
  const rest = members ? [] : [otherwise];
  const width = keys.length + rest.length;
  if (read.size * width > MAX_ENTRIES) refuse(`looks up ${name}, which has too many entries`);
  const table = reads.add(`${question} ${read.id} by ${key.id}`, name, (earlier) => {
    const entries: unknown[] = [];
    for (const one of earlier[read.id]) {
      for (const each of keys) entries.push(answer(one as never, each));
      entries.push(...rest);
    }
    return entries;
  });
  const index = outer ? nodes.apply('+', nodes.apply('*', outer, nodes.literal(width)), position) : position;
  return nodes.constant(table, index);
}

/** `holder[key]` and its kin, of an array or an object that the function has made. */
function askMade(tracer: Tracer, holder: Node, key: Node, question: Question): Node {
  const { nodes, flow } = tracer;
  const found = (value: Node) => (question === PROPERTY ? value : nodes.true);
  const absent = nodes.literal(question.otherwise);
  if (holder.op === 'list') {
    if (key === nodes.literal('length'))
      return found(
        holder.items.reduce(
          (sum, { when }) => nodes.apply('+', sum, nodes.apply('toNumber', when)),
          nodes.literal(0),
        ),
      );
    flow.leaveToCall(nodes.not(nodes.apply('===', key, nodes.apply('toNumber', key))));
    return holder.items.reduceRight(
      (rest, { when, index, value }) =>
        nodes.choose(nodes.and(when, nodes.apply('===', key, index)), found(value), rest),
      absent,
    );
  }
  if (holder.op !== 'object')
    refuse(`reads ${key.op === 'literal' ? key.value : 'a property'} of a value that is no constant object`);
  const names = [...holder.fields.keys()];
  leaveInherited(
    tracer,
    key,
    inheritedNames({}).filter((name) => !holder.fields.has(name)),
  );
  const position = nodes.position(key, propertyPositions(names), names.length);
  return names.reduceRight(
    (rest, name, i) =>
      nodes.choose(nodes.apply('===', position, nodes.literal(i)), found(holder.fields.get(name)!), rest),
    absent,
  );
}

function askProperty(tracer: Tracer, value: Node, rawKey: Node, question: Question): Node {
  const key = tracer.scalar(rawKey);
  return tracer.each(value, (one) => {
    if (one.op === 'literal' && one.value == null) return (tracer.require(one), one);
    if (one.op !== 'constant' || one.isScalar) return askMade(tracer, one, key, question);
    const holder = tracer.holder(one);
    const { kind, node } = holder;
    if (kind === 'function' && !makesDecimals(tracer.reads.values[node.read.id][0]))
      tracer.changeable ??= node.read.name;
    if (kind === 'Set' || kind === 'Map') {
      if (key !== tracer.nodes.literal('size') || question !== PROPERTY)
        refuse(`reads a property of the ${kind} ${node.read.name}`);
      return tracer.nodes.derive('size', [node], (set: Set<unknown>) => set.size);
    }
    const isLength =
      kind.endsWith('array') && key === tracer.nodes.literal('length') && question === PROPERTY;
    return isLength ? lengthOf(tracer, node).length : ask(tracer, holder, key, question);
  });
}

/** `holder[key]` */
export const member = (tracer: Tracer, holder: Node, key: Node): Node =>
  askProperty(tracer, holder, key, PROPERTY);

/** `key in holder`, or `Object.hasOwn(holder, key)`. */
export const contains = (tracer: Tracer, holder: Node, key: Node, isOwn: boolean): Node =>
  askProperty(tracer, holder, key, isOwn ? HAS_OWN : IN);

const setOfItems = (list: unknown[]) =>
  new Set(Array.from({ length: list.length }, (_, i) => propertyOf(list, i)));

/** `has`, `get` and `includes` of a constant. Nothing for another method. */
export function search(
  tracer: Tracer,
  holder: Holder,
  method: string,
  key = tracer.nodes.undefined,
): Node | undefined {
  const { kind, node } = holder;
  if (method === 'includes' && kind.endsWith('array')) {
    const items = tracer.nodes.derive('items', [node], setOfItems, node.read.name) as ConstantNode;
    // Also for a constant key, since this is what finds a getter among the items.
    pinnedKeys(tracer, items, 'keys', (set: Set<unknown>) => set.keys());
    return ask(tracer, { kind: 'Set', node: items }, tracer.scalar(key), HAS);
  }
  if (method === 'has' && (kind === 'Set' || kind === 'Map'))
    return ask(tracer, holder, tracer.scalar(key), HAS);
  return method === 'get' && kind === 'Map' ? ask(tracer, holder, tracer.scalar(key), GET) : undefined;
}

const plainKeys = (holder: object) =>
  Object.getPrototypeOf(holder) === Object.prototype ? JSON.stringify(Object.keys(holder)) : null;

/** The properties of a plain object, as `Object.entries` has them. */
export function fieldsOf(tracer: Tracer, value: Node): [name: string, value: Node][] {
  if (value.op === 'object') return Object.entries(Object.fromEntries(value.fields));
  if (value.op !== 'constant' || value.isScalar)
    refuse('takes all the properties of what may not be one object');
  const { node } = tracer.holder(value);
  const [names, other] = new Set(tracer.reads.pin(tracer.nodes.derivedRead('fields', [node], plainKeys)));
  if (names === null || other !== undefined)
    refuse(`takes all the properties of ${node.read.name}, which is not a plain object of one shape`);
  return (JSON.parse(names as string) as string[]).map((name) => [
    name,
    member(tracer, node, tracer.nodes.literal(name)),
  ]);
}
