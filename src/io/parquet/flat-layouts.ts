/** How the values of each kind of flat column get from Parquet's PLAIN encoding to Arrow's buffers. */
import { isUtf8 } from 'node:buffer';
import { DataType } from 'apache-arrow';
import { ELEMENT } from './footer.js';
import { Physical } from './plain-values.js';
import type { Struct } from './thrift.js';
import { MOST_BYTES, need, type Workspace } from './page-workspace.js';

/** In the workspace all values have one width, so that dictionaries and nulls work alike for every type. */
export interface Layout {
  readonly width: number;
  readPlain(space: Workspace, from: number, end: number, count: number, to: number): void;
  /** Finds the damage that `buffers` would, for the entries of a dictionary that no row uses. */
  check?(space: Workspace, values: number, count: number): void;
  /** Views of the workspace. */
  buffers(space: Workspace, values: number, rows: number): { data: Uint8Array; valueOffsets?: Uint8Array };
}

const STORED_WIDTHS: Partial<Record<Physical, number>> = {
  [Physical.Int32]: 4,
  [Physical.Int64]: 8,
  [Physical.Float]: 4,
  [Physical.Double]: 8,
};
const { isInt, isFloat, isDate, isTime, isTimestamp, isDuration } = DataType;
const KEPT_AS_STORED = [isInt, isFloat, isDate, isTime, isTimestamp, isDuration];
const DECIMAL_BYTES = 16;

/** Nothing for a type whose stored values need more than moving. */
export function layoutOf(type: DataType, element: Struct): Layout | undefined {
  const physical: Physical = element.number(ELEMENT.type);
  const isLarge = DataType.isLargeUtf8(type);
  if (physical === Physical.Bytes) return isLarge || DataType.isUtf8(type) ? text(isLarge) : undefined;
  const isBigEndian = physical === Physical.Fixed;
  const stored = isBigEndian ? element.number(ELEMENT.length) : STORED_WIDTHS[physical];
  if (!stored || stored < 0 || stored > DECIMAL_BYTES) return undefined;
  if (DataType.isDecimal(type) && type.bitWidth === 8 * DECIMAL_BYTES)
    return fixed(DECIMAL_BYTES, stored, isBigEndian);
  const isKept = !isBigEndian && KEPT_AS_STORED.some((is) => is(type));
  return isKept && type.ArrayType.BYTES_PER_ELEMENT === stored ? fixed(stored, stored, false) : undefined;
}

const fixed = (width: number, stored: number, isBigEndian: boolean): Layout => ({
  width,
  readPlain(space, from, end, count, to) {
    need(from + count * stored <= end);
    if (stored === width && !isBigEndian) space.bytes.copyWithin(to, from, from + count * stored);
    else widen(space, from, stored, isBigEndian, count, to, width);
  },
  buffers: (space, values, rows) => ({ data: space.view(values, rows * width) }),
});

function widen(
  space: Workspace,
  from: number,
  stored: number,
  isBigEndian: boolean,
  count: number,
  to: number,
  width: number,
): void {
  const order = space.take(16);
  for (let i = 0; i < 16; i++) space.bytes[order + i] = i >= stored ? -1 : isBigEndian ? stored - 1 - i : i;
  space.loops.widen(from, stored, isBigEndian ? 0 : stored - 1, order, count, to, width);
}

/** A value is a span: the address and length of a text in its page. */
const text = (isLarge: boolean): Layout => ({
  width: 8,
  readPlain: (space, from, end, count, to) => space.loops.spans(from, end, count, to),
  check: join,
  buffers(space, spans, rows) {
    const { offsets, start, size } = join(space, spans, rows);
    const width = isLarge ? 8 : 4;
    const wide = isLarge ? space.take(width * (rows + 1)) : offsets;
    if (isLarge) widen(space, offsets, 4, false, rows + 1, wide, width);
    return { data: space.view(start, size), valueOffsets: space.view(wide, width * (rows + 1)) };
  },
});

function join(space: Workspace, spans: number, count: number) {
  const offsets = space.take(4 * (count + 1));
  const size = space.loops.offsets(spans, count, MOST_BYTES, offsets);
  const start = space.take(size);
  space.loops.join(spans, count, start);
  need(isUtf8(space.view(start, size)));
  return { offsets, start, size };
}
