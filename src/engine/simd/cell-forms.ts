import { DataType, DateUnit, TimeUnit, type Int } from 'apache-arrow';
import { fittingType } from '../../columns/declared.js';
import { familyOf, isFloat64, type Family } from '../../columns/families.js';
import { MS_PER_DAY } from '../../columns/iso-8601.js';
import { holdsPlainNumbers } from '../../columns/types/number.js';
import type { ValueType } from '../../columns/value-type.js';
import type { ScalarKind } from '../body/kinds.js';
import { MAX_DROPPED_ZEROS } from './wide-decimals.js';

/** How the cells of one column reach a kernel. */
export interface CellForm {
  readonly type: ScalarKind;
  /** The members of a literal union or an enum. */
  readonly allowed?: readonly (number | string)[];
  /**
   * - `bits` and `numbers` are what a kernel computes on.
   * - `integers` are copied as they are stored, and the kernel converts them.
   * - `text` is coded from its bytes.
   * - `dictionary` and `reader` go through the loop's own reader: for each entry, or for each cell.
   */
  readonly via: 'bits' | 'numbers' | 'integers' | 'text' | 'dictionary' | 'reader';
  /** Of one cell in the kernel's memory. */
  readonly bytes: number;
  readonly unsigned?: boolean;
  /** What turns an integer into the value. A time is then rounded down. */
  readonly multiplier?: number;
  readonly divisor?: number;
  /** For a Decimal from `integers`: the places that they are stored with. */
  readonly storedScale?: number;
}

const SEEN_AS: Partial<Record<Family, ScalarKind>> = {
  integer: 'number',
  float: 'number',
  decimal: 'number',
  string: 'string',
  boolean: 'boolean',
  date: 'date',
};

const TICKS = {
  [TimeUnit.SECOND]: { multiplier: 1000 },
  [TimeUnit.MILLISECOND]: {},
  [TimeUnit.MICROSECOND]: { divisor: 1e3 },
  [TimeUnit.NANOSECOND]: { divisor: 1e6 },
};

/** With more places, ordinary amounts have more digits than a double, and every row would be in doubt. */
const MAX_SCALE = 10;

function routeOf(column: DataType): Omit<CellForm, 'type'> {
  if (DataType.isDictionary(column)) return { via: 'dictionary', bytes: 8 };
  if (DataType.isBool(column)) return { via: 'bits', bytes: 1 };
  if (holdsPlainNumbers(column)) return { via: 'numbers', bytes: 8 };
  if (familyOf(column) === 'string') return { via: 'text', bytes: 4 };
  const via = 'integers';
  if (familyOf(column) === 'integer') return { via, bytes: 8, unsigned: !(column as Int).isSigned };
  if (DataType.isTimestamp(column)) return { via, bytes: 8, ...TICKS[column.unit] };
  if (DataType.isDate(column))
    return column.unit === DateUnit.DAY ? { via, bytes: 4, multiplier: MS_PER_DAY } : { via, bytes: 8 };
  if (DataType.isDecimal(column) && column.bitWidth <= 128 && column.scale >= 0 && column.scale <= MAX_SCALE)
    return { via, bytes: column.bitWidth / 8, divisor: Number(`1e${column.scale}`) };
  return { via: 'reader', bytes: 8 };
}

/** Cells that are neither integers nor doubles come as the double that stands for each Decimal. */
function decimalRouteOf(column: DataType): Omit<CellForm, 'type'> {
  if (
    DataType.isDecimal(column) &&
    column.bitWidth <= 128 &&
    column.scale >= 0 &&
    column.scale <= MAX_DROPPED_ZEROS
  )
    return { via: 'integers', bytes: column.bitWidth / 8, storedScale: column.scale };
  const isPlain = DataType.isDictionary(column) || DataType.isInt(column) || isFloat64(column);
  return isPlain ? routeOf(column) : { via: 'reader', bytes: 8 };
}

/** Nothing where a kernel has no such values: bigints, lists, objects. */
export function cellForm(column: DataType, declared: ValueType): CellForm | undefined {
  const type = SEEN_AS[familyOf(column)];
  const fitting = fittingType(declared, column);
  if (type && fitting?.kind === 'decimal') return { type: 'decimal', ...decimalRouteOf(column) };
  if (!type || (fitting?.kind !== type && fitting?.kind !== 'unknown')) return undefined;
  return { type, allowed: 'values' in fitting ? fitting.values : undefined, ...routeOf(column) };
}
