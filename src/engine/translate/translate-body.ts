import type { Primitive } from '../body/kinds.js';
import { refuse } from '../body/refusal.js';
import type { Specialised } from '../body/specialise.js';
import { walk, type Walked } from '../body/walk.js';
import { compare, type Doubles } from './doubles.js';
import { isNothing, isTruthy, scalarOf, sqlOperations, toNumber, type Scalar } from './operators.js';
import type { Dialect } from './sql-dialect.js';
import { bounded, constant, firstOf, not, strict, truth, type Term } from './sql-term.js';

/** An engine tries the keys of a table one by one. */
const MAX_KEYS = 256;

function constantValue(value: unknown): Scalar {
  if (value == null) return scalarOf(value === null ? 'null' : 'undefined');
  if (typeof value === 'boolean') return scalarOf('boolean', truth(value));
  if (typeof value === 'number') return scalarOf('number', constant(value));
  if (typeof value === 'string') return scalarOf('string', constant(value));
  return value instanceof Date
    ? scalarOf('date', constant(value.getTime()))
    : refuse('computes with Decimals');
}

/** Each row's entry of a table. */
function entryOf(values: readonly unknown[], index: Term, dialect: Dialect): Scalar {
  const entries = values.map((value) => constantValue(value)[0]);
  const pick = (items: Term[]) => {
    if (items.every(({ constant: each }) => Object.is(each, items[0].constant))) return items[0];
    return bounded(
      dialect.element(items, index),
      items.reduce((most, { bound = Infinity }) => Math.max(most, bound), 0),
    );
  };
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

/** A formula's trace as SQL, with the call's constants written in. */
export function translateBody(
  { trace, values }: Specialised,
  doubles: Doubles,
  cells: readonly Scalar[],
): Walked<Scalar> {
  return walk<Scalar>(trace, {
    operations: sqlOperations(doubles),
    literal: constantValue,
    cell: (position) => cells[position],
    constant(read, index) {
      if (!index) return constantValue(values[read.id][0]);
      const at = toNumber(index);
      return at.constant === undefined
        ? entryOf(values[read.id], at, doubles.dialect)
        : constantValue(values[read.id][Number(at.constant)]);
    },
    position: positionOf,
    truthOf: (test) => isTruthy(test).constant as boolean | undefined,
  });
}
