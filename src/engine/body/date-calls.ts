import { MS_PER_DAY } from '../../columns/iso-8601.js';
import type { Node } from './node.js';
import { isPrimitive, type Nodes } from './nodes.js';
import type { Arithmetic } from './operations.js';
import { refuse } from './refusal.js';
import type { Tracer } from './tracer.js';

// The methods of a Date that work in UTC. A row on which a Date would be invalid is left to the function.

const MAX_TIME = 8.64e15;

const PARTS = ['FullYear', 'Month', 'Date', 'Hours', 'Minutes', 'Seconds', 'Milliseconds'];
/** Where the parts of the time of day start among them. */
const CLOCK = 3;
const MS_PER_CLOCK_PART = [3_600_000, 60_000, 1000, 1];
/** By part. Within these, every product and sum is exact. */
const LIMITS = [200_000, 100_000, 1e7, 1e8, 1e9, 1e11, 1e14];

/** Arithmetic on nodes and numbers alike. */
function calculator(nodes: Nodes) {
  const node = (x: Node | number) => (typeof x === 'number' ? nodes.literal(x) : x);
  const binary = (op: Arithmetic) => (a: Node | number, b: Node | number) =>
    nodes.apply(op, node(a), node(b));
  const [plus, minus, times] = [binary('+'), binary('-'), binary('*')];
  const quotient = (a: Node, b: number) => nodes.apply('floor', binary('/')(a, b));
  return { plus, minus, times, quotient, modulo: (a: Node, b: number) => minus(a, times(quotient(a, b), b)) };
}

/** A number without its fraction. Rows on which it is past the limit, or NaN, are left to the function. */
function within(tracer: Tracer, value: Node, limit: number): Node {
  const { nodes, flow } = tracer;
  const x = tracer.scalar(value);
  flow.leaveToCall(nodes.not(nodes.apply('<=', nodes.apply('abs', x), nodes.literal(limit))));
  return nodes.apply('trunc', x);
}

/** Adding 0 turns -0 into 0, as a Date does. */
const clipped = (tracer: Tracer, time: Node) =>
  tracer.nodes.apply('+', within(tracer, time, MAX_TIME), tracer.nodes.literal(0));

function partsOf(nodes: Nodes, time: Node): Node[] {
  const { quotient, modulo } = calculator(nodes);
  const [days, clock] = [quotient(time, MS_PER_DAY), modulo(time, MS_PER_DAY)];
  return [
    nodes.apply('year', days),
    nodes.apply('month', days),
    nodes.apply('day', days),
    quotient(clock, 3_600_000),
    modulo(quotient(clock, 60_000), 60),
    modulo(quotient(clock, 1000), 60),
    modulo(clock, 1000),
  ];
}

/** The days from 1970 to the first of a month, which may be past December. Years start in March, so leap days come last. */
function monthStart(nodes: Nodes, year: Node, month: Node): Node {
  const { plus, minus, times, quotient, modulo } = calculator(nodes);
  const sinceMarch = minus(month, 2);
  const years = plus(year, quotient(sinceMarch, 12));
  const leapDays = plus(minus(quotient(years, 4), quotient(years, 100)), quotient(years, 400));
  const inYear = quotient(plus(times(modulo(sinceMarch, 12), 153), 2), 5);
  return minus(plus(plus(times(years, 365), leapDays), inYear), 719_468);
}

function clockTime(nodes: Nodes, parts: readonly Node[]): Node {
  const { plus, times } = calculator(nodes);
  return parts.reduce((sum, part, i) => plus(sum, times(part, MS_PER_CLOCK_PART[i])), nodes.literal(0));
}

const wholeParts = (tracer: Tracer, args: readonly Node[], from: number) =>
  args.map((arg, i) => within(tracer, arg, LIMITS[from + i]));

/** `Date.UTC(...args)` */
export function utcTime(tracer: Tracer, args: readonly Node[]): Node {
  const { nodes } = tracer;
  const { plus, minus, times } = calculator(nodes);
  const [given, month = nodes.literal(0), day = nodes.literal(1), ...clock] = wholeParts(
    tracer,
    args.slice(0, PARTS.length),
    0,
  );
  if (!given) refuse('calls Date.UTC with no year');
  const hasTwoDigits = nodes.and(
    nodes.apply('<=', nodes.literal(0), given),
    nodes.apply('<=', given, nodes.literal(99)),
  );
  const year = plus(given, nodes.choose(hasTwoDigits, nodes.literal(1900), nodes.literal(0)));
  const days = plus(monthStart(nodes, year, month), minus(day, 1));
  return clipped(tracer, plus(times(days, MS_PER_DAY), clockTime(nodes, clock)));
}

/** `new Date(...args)` */
export function newDate(tracer: Tracer, args: readonly Node[]): Node {
  const { nodes, flow } = tracer;
  if (args.length !== 1) refuse(args.length === 0 ? 'reads the clock' : 'makes a Date in local time');
  const given = tracer.scalar(args[0]);
  const isConstant = isPrimitive(given) && nodes.canDerive([given]);
  const time = isConstant ? nodes.derive('time', [given], (text: string) => new Date(text).getTime()) : given;
  const date = nodes.made({ op: 'new Date' });
  flow.set(date, clipped(tracer, time));
  return date;
}

function timeOf(tracer: Tracer, date: Node): Node {
  if (date.op === 'new Date') return tracer.flow.get(date);
  const time = tracer.nodes.apply('getTime', date);
  tracer.require(time);
  return time;
}

/** The time after the setter of a part, which also takes the later parts of the date, or of the time of day. */
function withParts(tracer: Tracer, time: Node, from: number, args: readonly Node[]): Node {
  const { nodes } = tracer;
  const { plus, minus, times, quotient, modulo } = calculator(nodes);
  const given = wholeParts(tracer, args.slice(0, (from < CLOCK ? CLOCK : PARTS.length) - from), from);
  const before = partsOf(nodes, time);
  const [year, month, day, ...clock] = before.toSpliced(from, given.length, ...given);
  const days =
    from < 2
      ? plus(monthStart(nodes, year, month), minus(day, 1))
      : plus(quotient(time, MS_PER_DAY), minus(day, before[2]));
  return plus(times(days, MS_PER_DAY), from < CLOCK ? modulo(time, MS_PER_DAY) : clockTime(nodes, clock));
}

/** `date.method(...args)`. Nothing for a method that does not work in UTC. */
export function dateMethod(
  tracer: Tracer,
  date: Node,
  method: string,
  args: readonly Node[],
): Node | undefined {
  const { nodes, flow } = tracer;
  const { plus, quotient, modulo } = calculator(nodes);
  const part = PARTS.indexOf(method.slice('getUTC'.length));
  if (method === 'getTime') return timeOf(tracer, date);
  if (method === 'getUTCDay') return modulo(plus(quotient(timeOf(tracer, date), MS_PER_DAY), 4), 7);
  if (method.startsWith('getUTC') && part >= 0) return partsOf(nodes, timeOf(tracer, date))[part];
  if (method !== 'setTime' && !(method.startsWith('setUTC') && part >= 0)) return undefined;
  if (date.op !== 'new Date' || args.length === 0) refuse(`calls ${method} on a Date that it did not make`);
  flow.set(
    date,
    clipped(tracer, method === 'setTime' ? args[0] : withParts(tracer, flow.get(date), part, args)),
  );
  return flow.get(date);
}
