import type { Primitive } from '../body/kinds.js';
import type { Node } from '../body/node.js';
import { refuse } from '../body/refusal.js';
import type { Specialised } from '../body/specialise.js';
import type { Trace } from '../body/trace-step.js';
import { walk, type Target } from '../body/walk.js';
import { compare, type Doubles } from './doubles.js';
import { isNothing, isTruthy, scalarOf, sqlOperations, toNumber, type Scalar } from './operators.js';
import { constant, firstOf, not, oneOf, strict, truth, type Term } from './sql-term.js';
import { MAX_TIME } from './translate-cell.js';

/** An engine tries the keys of a table one by one. */
const MAX_KEYS = 256;
/** An engine parses every entry of a table, and DuckDB copies them all for each chunk of rows. */
const MAX_ENTRIES = 2048;

function constantValue(value: unknown): Scalar {
  if (value == null) return scalarOf(value === null ? 'null' : 'undefined');
  if (typeof value === 'boolean') return scalarOf('boolean', truth(value));
  if (typeof value === 'number') return scalarOf('number', constant(value));
  if (typeof value === 'string') return scalarOf('string', constant(value));
  return value instanceof Date
    ? scalarOf('date', constant(value.getTime()))
    : refuse('computes with Decimals');
}

function itemAt(items: readonly Term[], index: Term, doubles: Doubles): Term {
  if (items.every(({ constant: each }) => Object.is(each, items[0].constant))) return items[0];
  // Both engines may take two lists for one, if they differ only in the sign of a zero.
  if (items.some(({ constant: each }) => Object.is(each, -0))) {
    const numbers = items.map(({ constant: each }) => each as number);
    const factor = (of: (x: number) => number) => itemAt(numbers.map(of).map(constant), index, doubles);
    return doubles.binary(
      '*',
      factor(Math.abs),
      factor((x) => (x < 0 || Object.is(x, -0) ? -1 : 1)),
    );
  }
  return oneOf(doubles.dialect.element(items, index), items);
}

/** Each row's entry of a table. */
function entryOf(name: string, values: readonly unknown[], index: Term, doubles: Doubles): Scalar {
  if (values.length > MAX_ENTRIES) refuse(`looks up ${name}, which has more than ${MAX_ENTRIES} entries`);
  const entries = values.map((value) => constantValue(value)[0]);
  const pick = (items: Term[]) => itemAt(items, index, doubles);
  return [...new Set(entries.map(({ type }) => type))].map((type) => {
    const sample = entries.find((entry) => entry.type === type)!;
    const when = pick(entries.map((entry) => truth(entry.type === type)));
    return {
      type,
      when,
      term: isNothing(sample)
        ? sample.term
        : pick(entries.map((entry) => (entry.type === type ? entry : sample).term)),
    };
  });
}

function positionOf(key: Scalar, keys: ReadonlyMap<Primitive, number>, absent: number): Scalar {
  const of = (value: Primitive) => constant(keys.get(value) ?? absent);
  const branches = key.map(({ type, when, term }) => {
    if (type === 'date') refuse('uses a Date as a key');
    if (type === 'null' || type === 'undefined')
      return [when, of(type === 'null' ? null : undefined)] as const;
    if (term.constant !== undefined) return [when, of(term.constant)] as const;
    const own = [...keys.keys()].filter((each) => typeof each === type) as (number | string | boolean)[];
    if (own.length > MAX_KEYS) refuse(`looks a key up among more than ${MAX_KEYS}`);
    const matches = (each: number | string | boolean) => {
      if (typeof each === 'boolean') return each ? term : not(term);
      if (typeof each === 'string') return strict`(${term} = ${constant(each)})`;
      return Number.isNaN(each) ? not(compare('===', term, term)) : compare('===', term, constant(each));
    };
    return [
      when,
      firstOf(
        own.map((each) => [matches(each), of(each)]),
        constant(absent),
      ),
    ] as const;
  });
  return scalarOf('number', firstOf(branches.slice(0, -1), branches.at(-1)![1]));
}

const operandOf = (node: Node | undefined, op: Node['op']) =>
  node?.op === op ? node.operands[0] : undefined;

/** For a formula that just returns `new Date(time)`: its test that the time is within the range of a Date. */
function rangeTestOf({ result, nodes }: Trace): Node[] {
  const time = operandOf(operandOf(operandOf(result, 'date'), '+'), 'trunc');
  const isLimit = (node: Node) => node.op === 'literal' && node.value === MAX_TIME;
  return nodes.filter(
    (node) => time && operandOf(operandOf(node, '<='), 'abs') === time && isLimit(node.operands[1]),
  );
}

export interface Body {
  readonly result: Scalar;
  readonly fields: readonly Scalar[];
  /** True on the rows for which the function itself must be called. */
  readonly unanswered: Term;
  /** Whether the function is sure to return an invalid Date on those rows. */
  readonly givesInvalidDate: boolean;
}

/** A formula's trace as SQL, with the call's constants written in. */
export function translateBody(
  { trace, values }: Specialised,
  doubles: Doubles,
  cells: readonly Scalar[],
): Body {
  const target: Target<Scalar> = {
    operations: sqlOperations(doubles),
    literal: constantValue,
    cell: (position) => cells[position],
    constant(read, index) {
      if (!index) return constantValue(values[read.id][0]);
      const at = toNumber(index);
      return at.constant === undefined
        ? entryOf(read.name, values[read.id], at, doubles)
        : constantValue(values[read.id][Number(at.constant)]);
    },
    position: positionOf,
    truthOf: (test) => isTruthy(test).constant as boolean | undefined,
  };
  const walked = walk({ ...trace, fields: [...trace.fields, ...rangeTestOf(trace)] }, target);
  const [unanswered, inRange] = [isTruthy(walked.unanswered), walked.fields.at(trace.fields.length)];
  return { ...walked, unanswered, givesInvalidDate: !!inRange && unanswered === not(isTruthy(inRange)) };
}
