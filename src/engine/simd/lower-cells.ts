import type { CellForm } from './cell-forms.js';
import type { Graph, Term } from './graph.js';
import type { Scalar } from './scalar.js';
import { isWithin, unitsOfDouble, withoutZeros, type Converted } from './scaled-integers.js';
import type { Semantics } from './semantics.js';
import { narrowed } from './wide-decimals.js';

const TWO_32 = 2 ** 32;
const MAX_TIME = 8.64e15;

/** The low 64 bits of each integer as two exact halves, and whether those are all of it. */
function halves(graph: Graph, { bytes, unsigned }: CellForm, address: number) {
  const first = graph.cells(address, bytes);
  const second = bytes === 16 ? graph.cells(address + 16, bytes) : first;
  const words = (...picks: number[]) => graph.pickWords(first, second, picks);
  const next = bytes / 4;
  return {
    low: graph.apply('fromUint32', words(0, next, 0, next)),
    high: graph.apply(unsigned ? 'fromUint32' : 'fromInt32', words(1, next + 1, 1, next + 1)),
    fits:
      bytes === 16
        ? graph.apply('i64x2Equal', words(2, 3, 6, 7), graph.apply('i32x4Sign', words(1, 1, 5, 5)))
        : graph.always,
  };
}

function fromIntegers(graph: Graph, form: CellForm, address: number): Converted {
  const { type, bytes, multiplier = 1, divisor = 1 } = form;
  const by = (op: '*' | '/', term: Term, factor: number) =>
    factor === 1 ? term : graph.apply(op, term, graph.number(factor));
  const asTime = (term: Term) => ({ term, isSound: isWithin(graph, term, MAX_TIME) });
  if (bytes === 4) {
    const whole = graph.apply('fromInt32', graph.cells(address, bytes));
    return type === 'date'
      ? asTime(by('*', whole, multiplier))
      : { term: by('/', whole, divisor), isSound: graph.always };
  }
  const { low, high, fits } = halves(graph, form, address);
  if (type === 'date' && divisor > 1) {
    // Nanoseconds since 1970 are past 2^53, so this is long division, in which every part is exact.
    const rest = graph.apply('+', by('*', high, TWO_32 % divisor), low);
    return asTime(
      graph.apply(
        '+',
        by('*', high, Math.floor(TWO_32 / divisor)),
        graph.apply('floor', by('/', rest, divisor)),
      ),
    );
  }
  const whole = graph.apply('+', by('*', high, TWO_32), low);
  if (type === 'date') return asTime(by('*', whole, multiplier));
  // Both operands are exact, so the quotient is the double nearest to the decimal.
  return {
    term: by('/', whole, divisor),
    isSound: graph.and(fits, isWithin(graph, whole, Number.MAX_SAFE_INTEGER)),
  };
}

function toUnits(graph: Graph, form: CellForm, address: number, scale: number): Converted {
  if (form.via !== 'integers') return unitsOfDouble(graph, graph.cells(address, 8), scale);
  const zeros = (form.storedScale ?? 0) - scale;
  if (zeros > 0 && form.bytes === 16)
    return narrowed(graph, [graph.cells(address, 16), graph.cells(address + 16, 16)], zeros);
  const whole = fromIntegers(graph, form, address);
  const { term, isSound } = withoutZeros(graph, whole.term, zeros);
  return { term, isSound: graph.and(whole.isSound, isSound) };
}

function convert(graph: Graph, form: CellForm, address: number): Converted {
  const isSound = graph.always;
  if (form.via === 'integers') return fromIntegers(graph, form, address);
  if (form.via === 'bits') return { term: graph.bitmap(address), isSound };
  const term = graph.cells(address, form.bytes);
  if (form.via === 'text') return { term: graph.apply('fromInt32', term), isSound };
  return { term: form.type === 'boolean' ? graph.apply('<', graph.number(0), term) : term, isSound };
}

/** The cells at an address as values. Rows that do not convert exactly are doubted. */
export function lowerCells(
  js: Semantics,
  form: CellForm,
  address: number,
  absent: Term,
  scale: number,
): Scalar {
  const { graph } = js;
  const { term, isSound } =
    form.type === 'decimal' ? toUnits(graph, form, address, scale) : convert(graph, form, address);
  js.doubt(graph.not(graph.or(absent, isSound)));
  return { ...js.of(form.type, term), scale, isOpen: form.type === 'string' && !form.allowed };
}
