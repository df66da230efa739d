import { DataType, DateUnit, TimeUnit, type Decimal } from 'apache-arrow';
import { isFloat64 } from '../../columns/families.js';
import { MS_PER_DAY } from '../../columns/iso-8601.js';
import { typeName } from '../../columns/type-names.js';
import type { ScalarKind } from '../body/kinds.js';
import { refuse } from '../body/refusal.js';
import type { Term } from './graph.js';
import type { Scalar } from './scalar.js';
import { isWithin } from './scaled-integers.js';
import type { Semantics } from './semantics.js';
import { fitted, lowerBits, widened } from './wide-decimals.js';

/** How a result is stored in its column. */
export interface ResultForm {
  readonly gives: ScalarKind;
  /** Of one cell in the kernel's memory. Text is a code of four bytes, and a bitmap has cells of none. */
  readonly bytes: number;
  /** For a column of integers: what one of them counts, and the most that it holds. */
  readonly whole?: { readonly unit: number; readonly limit: number };
}

const integers = (gives: ScalarKind, bytes: number, unit = 1): ResultForm => ({
  gives,
  bytes,
  whole: { unit, limit: bytes === 4 ? 2 ** 31 - 1 : Number.MAX_SAFE_INTEGER },
});

export function resultForm(type: DataType): ResultForm | undefined {
  if (isFloat64(type)) return { gives: 'number', bytes: 8 };
  if (DataType.isBool(type)) return { gives: 'boolean', bytes: 0 };
  if (DataType.isUtf8(type)) return { gives: 'string', bytes: 4 };
  if (DataType.isDecimal(type) && type.bitWidth === 128) return { gives: 'decimal', bytes: 16 };
  if (DataType.isDate(type) && type.unit === DateUnit.DAY) return integers('date', 4, MS_PER_DAY);
  if (DataType.isTimestamp(type) && type.unit === TimeUnit.MILLISECOND) return integers('date', 8);
  return DataType.isInt(type) && type.isSigned && type.bitWidth >= 32
    ? integers('number', type.bitWidth / 8)
    : undefined;
}

/** A result, as its column holds it. */
export interface Result {
  readonly form: ResultForm;
  /** For the later formulas of the kernel, which read only numbers, booleans and text so. */
  readonly value: Scalar;
  /** @param blank The rows that get no value here. */
  store(address: number, blank: Term): void;
}

/** Rows that the column cannot hold are doubted. */
export function lowerResult(js: Semantics, result: Scalar, type: DataType): Result {
  const { graph } = js;
  const form = resultForm(type) ?? refuse(`gives a column of ${typeName(type)}`);
  const { gives, bytes, whole } = form;
  if (result.type !== gives && result.type !== 'nothing')
    refuse(`gives a ${result.type} for a column of ${typeName(type)}`);
  if (result.isOpen) refuse('returns text from a column');
  if (gives === 'boolean')
    return {
      form,
      value: js.of(gives, result.term),
      store: (address) => graph.storeBitmap(address, result.term),
    };
  // A doubted row may turn out null, and then nothing else is written there.
  const orZero = (blank: Term, term: Term) => graph.selectNumber(blank, graph.number(0), term);
  if (gives === 'decimal') {
    const parts = fitted(js, result, type as Decimal);
    const store: Result['store'] = (address, blank) =>
      widened(
        graph,
        parts.map(({ units, zeros }) => ({ units: orZero(blank, units), zeros })),
      ).forEach((cell, k) => graph.storeColumn(address + 16 * k, cell, 16));
    return { form, value: result, store };
  }
  const value = js.of(gives, js.lanes(result));
  const count =
    whole && whole.unit !== 1 ? graph.apply('/', value.term, graph.number(whole.unit)) : value.term;
  if (whole) {
    const back = graph.apply('*', graph.apply('trunc', count), graph.number(whole.unit));
    const fits = graph.and(graph.apply('===', back, value.term), isWithin(graph, count, whole.limit));
    js.doubt(graph.not(graph.or(fits, js.isMissing(result))));
  }
  const cells = (blank: Term) => {
    if (bytes === 4) return graph.packWords(orZero(blank, count));
    return whole
      ? lowerBits(graph, orZero(blank, count), 0)
      : graph.selectNumber(blank, graph.number(NaN), count);
  };
  return { form, value, store: (address, blank) => graph.storeColumn(address, cells(blank), bytes) };
}
