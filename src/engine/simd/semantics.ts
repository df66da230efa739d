import { toDecimal } from '../../columns/exact-decimal.js';
import type { ScalarKind } from '../body/kinds.js';
import type { Arithmetic, Comparison, UnaryOperation } from '../body/operations.js';
import { placesOf } from '../body/places.js';
import type { Graph, Term } from './graph.js';
import { refuse } from '../body/refusal.js';
import { remainder } from './remainder.js';
import type { Rules, Scalar } from './scalar.js';
import { ScaledIntegers } from './scaled-integers.js';
import { Vocabulary } from './vocabulary.js';

const WHOLE = new Set(['ceil', 'floor', 'round', 'trunc']);

/** The places that the result of an operator on numbers is likely to have. */
function likelyScale(op: Arithmetic | Comparison | '?:', ...operands: Scalar[]): number | undefined {
  const [a, b] = operands.map(({ type, scale }) => (type === 'nothing' ? 0 : scale));
  if (a === undefined || b === undefined || op === '/') return undefined;
  return op === '*' ? a + b : Math.max(a, b);
}

/** The rules of JavaScript's operators, over numbers, booleans, text, Dates, null and undefined. */
export class Semantics implements Rules {
  readonly vocabulary = new Vocabulary();
  readonly decimals = new ScaledIntegers(this);
  #doubt: Term;

  constructor(readonly graph: Graph) {
    this.#doubt = graph.never;
  }

  /** Leaves these rows to the loop, which has the right value or the right error for them. */
  doubt(rows: Term): void {
    this.#doubt = this.graph.or(this.#doubt, rows);
  }

  /** The rows that were doubted since the last call. */
  takeDoubts(): Term {
    const rows = this.#doubt;
    this.#doubt = this.graph.never;
    return rows;
  }

  of(type: ScalarKind, term: Term): Scalar {
    return { type, term, isNull: this.graph.never, isUndefined: this.graph.never };
  }

  literal(value: number | string | boolean): Scalar {
    const { graph } = this;
    if (typeof value === 'boolean') return this.of('boolean', value ? graph.always : graph.never);
    if (typeof value === 'string')
      return { ...this.of('string', graph.number(this.vocabulary.add(value))), constant: value };
    const decimal = toDecimal(value);
    return {
      ...this.of('number', graph.number(value)),
      constant: value,
      scale: decimal && placesOf(decimal),
    };
  }

  nothing(which: 'null' | 'undefined'): Scalar {
    const { always, never } = this.graph;
    return {
      type: 'nothing',
      term: never,
      isNull: which === 'null' ? always : never,
      isUndefined: which === 'null' ? never : always,
    };
  }

  isMissing(value: Scalar): Term {
    return this.graph.or(value.isNull, value.isUndefined);
  }

  toNumber(value: Scalar): Term {
    if (value.type === 'decimal') refuse('uses an operator on a Decimal, and not a method');
    return value.type === 'string'
      ? refuse('computes with text, which a kernel only compares')
      : this.lanes(value);
  }

  /** The doubles that stand for a value of any type. */
  lanes({ type, term, isUndefined }: Scalar): Term {
    const { graph } = this;
    if (type !== 'boolean' && type !== 'nothing') return term;
    return graph.selectNumber(
      isUndefined,
      graph.number(NaN),
      graph.selectNumber(term, graph.number(1), graph.number(0)),
    );
  }

  toBoolean(value: Scalar): Term {
    const { graph } = this;
    const { type, term } = value;
    if (type === 'number') return graph.apply('<', graph.number(0), graph.apply('abs', term));
    if (type === 'boolean' || type === 'nothing') return term;
    const isEmpty = type === 'string' ? this.#equal(true, value, this.literal('')) : graph.never;
    return graph.not(graph.or(this.isMissing(value), isEmpty));
  }

  choose(test: Term, then: Scalar, otherwise: Scalar): Scalar {
    const { graph } = this;
    if (test === graph.always || test === graph.never) return test === graph.always ? then : otherwise;
    const type = then.type === 'nothing' ? otherwise.type : then.type;
    if (otherwise.type !== type && otherwise.type !== 'nothing')
      refuse(`mixes ${type}s and ${otherwise.type}s in one value`);
    const scale =
      type === 'decimal'
        ? Math.max(then.scale ?? -Infinity, otherwise.scale ?? -Infinity)
        : likelyScale('?:', then, otherwise);
    const lanes = (side: Scalar) =>
      side.type === 'decimal' ? this.decimals.unitsAt(side, scale!) : this.lanes(side);
    return {
      type,
      scale,
      term:
        type === 'boolean' || type === 'nothing'
          ? graph.selectMask(test, then.term, otherwise.term)
          : graph.selectNumber(test, lanes(then), lanes(otherwise)),
      isNull: graph.selectMask(test, then.isNull, otherwise.isNull),
      isUndefined: graph.selectMask(test, then.isUndefined, otherwise.isUndefined),
      isOpen: then.isOpen || otherwise.isOpen,
      quotient: this.decimals.chooseQuotient(test, then, otherwise),
    };
  }

  getTime(value: Scalar): Scalar {
    const none = this.nothing('undefined');
    return value.type === 'date'
      ? this.choose(this.isMissing(value), none, this.of('number', value.term))
      : none;
  }

  unary(op: UnaryOperation, value: Scalar): Scalar {
    const { graph } = this;
    if (op === '!') return this.of('boolean', graph.not(this.toBoolean(value)));
    const x = this.toNumber(value);
    if (op === 'negate' && typeof value.constant === 'number') return this.literal(-value.constant);
    const scale = WHOLE.has(op) ? 0 : op === 'sqrt' || op === 'fround' ? undefined : value.scale;
    const number = (term: Term) => ({ ...this.of('number', term), scale });
    if (op !== 'round') return number(op === 'toNumber' ? x : graph.apply(op, x));
    // Halves go up, where WebAssembly's rounding goes to even. Adding 0.5 first would round twice, and lose -0.
    const up = graph.apply('ceil', x);
    const tooFar = graph.apply('<', x, graph.apply('-', up, graph.number(0.5)));
    return number(graph.selectNumber(tooFar, graph.apply('-', up, graph.number(1)), up));
  }

  binary(op: Arithmetic | Comparison, a: Scalar, b: Scalar): Scalar {
    if (op === '==' || op === '===') return this.of('boolean', this.#equal(op === '===', a, b));
    if (op === '+' && (a.type === 'date' || b.type === 'date')) refuse('adds to a Date, which gives text');
    const [x, y] = [this.toNumber(a), this.toNumber(b)];
    if (op === '<' || op === '<=') return this.of('boolean', this.graph.apply(op, x, y));
    const scale = likelyScale(op, a, b);
    if (op !== '%') return { ...this.of('number', this.graph.apply(op, x, y)), scale };
    const { value, doubt } = remainder(this.graph, x, y);
    this.doubt(doubt);
    return { ...this.of('number', value), scale };
  }

  #equal(strict: boolean, a: Scalar, b: Scalar): Term {
    const { graph } = this;
    const bothMissing = strict
      ? graph.or(graph.and(a.isNull, b.isNull), graph.and(a.isUndefined, b.isUndefined))
      : graph.and(this.isMissing(a), this.isMissing(b));
    if (a.type === 'nothing' || b.type === 'nothing') return bothMissing;
    // Even beside another type: as the key of a table, a Decimal is its text.
    if (a.type === 'decimal' || b.type === 'decimal') refuse('tests a Decimal for equality, and not with eq');
    if (strict && a.type !== b.type) return bothMissing;
    if (a.type === 'date' || b.type === 'date') refuse('tests Dates for equality, and not their getTime()');
    if (a.isOpen && b.isOpen && a.term !== b.term) refuse('compares two text columns');
    const [x, y] = [a, b].map((side) => (a.type === b.type ? this.lanes(side) : this.toNumber(side)));
    const bothPresent = graph.not(graph.or(this.isMissing(a), this.isMissing(b)));
    return graph.or(bothMissing, graph.and(bothPresent, graph.apply('===', x, y)));
  }
}
