import { type Data, makeData, Null, Utf8 } from 'apache-arrow';
import { ValueFault } from '../../engine/faults.js';
import { builderFor } from '../../engine/write/index.js';
import type { Cells } from './cells.js';
import { parseJsonCell } from './json-cells.js';
import { arrowType, type Column, type DateType, type Layout } from './layout.js';
import type { Memory } from './memory.js';
import { dateRewriter, Moment, MS_PER_DAY, parseIsoDate } from './parse-date.js';
import { parseInteger, parseNumber, parsePlainNumber, parseShortNumbers } from './parse-number.js';
import { asView } from './syntax.js';

const QUOTE = 34;

/** Null in any column but one of text. */
export const NULL_WORD = /^\s*(na|n\/a|#n\/a|null|\\n)?\s*$/i;

/** The first row whose cell is not of the column's type. */
export type Misfit = number;

/** Stores a cell's value, or returns false if it is not of the type. */
type Store = (slot: number, row: number) => boolean;

/** Stores as many cells as it can from a row on, and returns the first row that it cannot. */
type Run = (row: number) => number;

/** Turns the cells of a block into Arrow columns. Only a cell that is out of the ordinary becomes a string. */
export class ColumnDecoder {
  private readonly nullValues: readonly Uint8Array[];
  private validity: Uint8Array | undefined;
  private nullCount = 0;

  constructor(
    private readonly cells: Cells,
    private readonly rows: number,
    private readonly layout: Layout,
    private readonly memory: Memory,
  ) {
    this.nullValues = layout.nullValues.map((text) => Buffer.from(text));
  }

  decode(index: number, column: Column): Data | Misfit {
    switch (column.type) {
      case 'string':
        return this.text(index, this.nullValues.length > 0);
      case 'null':
        return this.nulls(index);
      case 'number':
        return this.numbers(index, column);
      case 'bigint':
        return this.bigints(index, column);
      case 'boolean':
        return this.booleans(index, column);
      case 'json':
        return this.json(index, column);
      default:
        return this.dates(index, column, column.type);
    }
  }

  text(index: number, withNullValues: boolean): Data {
    const { rows, cells } = this;
    const valueOffsets = this.memory.take<Int32Array>(Int32Array, rows + 1);
    // Four spare bytes let the copy go a word at a time.
    const data = this.memory.take<Uint8Array>(Uint8Array, sizeOf(cells, rows, index) + 4);
    this.copyText(index, withNullValues, valueOffsets, data);
    return makeData({ type: new Utf8(), length: rows, valueOffsets, data, ...this.takeNulls() });
  }

  private copyText(index: number, withNullValues: boolean, offsets: Int32Array, data: Uint8Array): void {
    const { rows, cells } = this;
    const { bytes, bounds, firsts } = cells;
    const from = asView(bytes);
    const to = asView(data);
    const lastWord = bytes.length - 4;
    let size = (offsets[0] = 0);
    for (let row = 0; row < rows; offsets[++row] = size) {
      const slot = firsts[row] + 2 * index;
      const start = bounds[slot];
      const end = bounds[slot + 1];
      if (start === end || withNullValues) {
        if (this.isNullText(slot, withNullValues)) {
          this.setNull(row);
          continue;
        }
      }
      if (end > lastWord || bytes[end] === QUOTE) {
        const quoted = cells.isQuoted(slot);
        for (let at = start; at < end; at += quoted && bytes[at] === QUOTE ? 2 : 1) data[size++] = bytes[at];
      } else {
        for (let at = start, out = size; at < end; at += 4, out += 4)
          to.setInt32(out, from.getInt32(at, true), true);
        size += end - start;
      }
    }
  }

  private nulls(index: number): Data | Misfit {
    for (let row = 0; row < this.rows; row++) {
      if (!this.isNullText(this.cells.slot(row, index), true)) return row;
    }
    return makeData({ type: new Null(), length: this.rows });
  }

  private numbers(index: number, column: Column): Data | Misfit {
    const { cells } = this;
    const { bytes, bounds } = cells;
    const style = column.numbers;
    const mark = style.doubtsPoint ? 0x100 : style.decimal.charCodeAt(0);
    const values = this.memory.take<Float64Array>(Float64Array, this.rows);
    return this.fill(
      index,
      column,
      values,
      (slot, row) => {
        if (parsePlainNumber(bytes, bounds[slot], bounds[slot + 1], mark, values, row)) return true;
        const value = parseNumber(cells.text(slot), style);
        if (value !== undefined) values[row] = value;
        return value !== undefined;
      },
      this.nullValues.some(startsAsNumber)
        ? undefined
        : (row) => parseShortNumbers(cells, index, mark, values, row),
    );
  }

  private bigints(index: number, column: Column): Data | Misfit {
    const values = this.memory.take<BigInt64Array>(BigInt64Array, this.rows);
    return this.fill(index, column, values, (slot, row) => {
      const value = parseInteger(this.cells.text(slot), column.numbers);
      return value !== undefined && storeInt64(values, row, value);
    });
  }

  private booleans(index: number, column: Column): Data | Misfit {
    const { cells } = this;
    const asked = column.origin === 'formula' || column.origin === 'option';
    const [yes, no] = asked ? [/^(true|t|yes|y|1)$/i, /^(false|f|no|n|0)$/i] : [/^true$/i, /^false$/i];
    const view = asView(cells.bytes);
    const bits = this.memory.take<Uint8Array>(Uint8Array, (this.rows + 7) >> 3).fill(0);
    return this.fill(index, column, bits, (slot, row) => {
      const start = cells.bounds[slot];
      const length = cells.bounds[slot + 1] - start;
      // The first four letters in lower case, as one word: "true" or "fals".
      const word = length === 4 || length === 5 ? view.getInt32(start) | 0x20202020 : 0;
      if (length === 5 && word === 0x66616c73 && (view.getUint8(start + 4) | 0x20) === 0x65) return true;
      if (length !== 4 || word !== 0x74727565) {
        const text = cells.text(slot).trim();
        if (!yes.test(text)) return no.test(text);
      }
      bits[row >> 3] |= 1 << (row & 7);
      return true;
    });
  }

  private dates(index: number, column: Column, type: DateType): Data | Misfit {
    const { cells, layout } = this;
    const rewrite = layout.dateFormat === undefined ? undefined : dateRewriter(layout.dateFormat);
    const moment = new Moment();
    const parse = (slot: number) => {
      if (!rewrite && parseIsoDate(cells.bytes, cells.bounds[slot], cells.bounds[slot + 1], moment))
        return true;
      const text = cells.text(slot).trim();
      const iso = Buffer.from(rewrite?.(text) ?? text);
      return parseIsoDate(iso, 0, iso.length, moment);
    };
    if (type === 'day') {
      const days = this.memory.take<Int32Array>(Int32Array, this.rows);
      return this.fill(index, column, days, (slot, row) => {
        if (!parse(slot) || moment.hasTime) return false;
        days[row] = moment.ms / MS_PER_DAY;
        return true;
      });
    }
    const zoned = type.endsWith('utc');
    const nanosPerTick = type.startsWith('ms') ? 1e6 : type.startsWith('us') ? 1e3 : 1;
    const ticksPerMs = BigInt(1e6 / nanosPerTick);
    const ticks = this.memory.take<BigInt64Array>(BigInt64Array, this.rows);
    return this.fill(index, column, ticks, (slot, row) => {
      if (!parse(slot) || (moment.hasOffset && !zoned)) return false;
      // Where the text is kept, the value serves only to make a Date, which ends at milliseconds.
      if (moment.nanos % nanosPerTick !== 0 && !layout.keepText) return false;
      const whole = BigInt(moment.ms) * ticksPerMs;
      return storeInt64(
        ticks,
        row,
        moment.nanos ? whole + BigInt(Math.floor(moment.nanos / nanosPerTick)) : whole,
      );
    });
  }

  private json(index: number, column: Column): Data | Misfit {
    const builder = builderFor(arrowType(column), this.rows);
    for (let row = 0; row < this.rows; row++) {
      const slot = this.cells.slot(row, index);
      const text = this.cells.text(slot);
      const isNull = NULL_WORD.test(text) || this.isNullValue(slot);
      try {
        builder.set(row, isNull ? null : parseJsonCell(text, column.shape!, this.layout.keepText));
      } catch (error) {
        if (error instanceof SyntaxError || error instanceof ValueFault) return row;
        throw error;
      }
    }
    return builder.finish(this.rows);
  }

  private fill(index: number, column: Column, data: ArrayBufferView, store: Store, run?: Run): Data | Misfit {
    const misfit = this.storeAll(index, store, run);
    const nulls = this.takeNulls();
    return misfit ?? makeData({ type: arrowType(column), length: this.rows, data, ...nulls } as never);
  }

  private storeAll(index: number, store: Store, run?: Run): Misfit | undefined {
    const { rows, cells } = this;
    const { bounds, firsts } = cells;
    const withNullValues = this.nullValues.length > 0;
    for (let row = 0; row < rows; row++) {
      if (run && (row = run(row)) === rows) break;
      const slot = firsts[row] + 2 * index;
      if (bounds[slot] === bounds[slot + 1] || (withNullValues && this.isNullValue(slot))) this.setNull(row);
      else if (store(slot, row)) continue;
      else if (NULL_WORD.test(cells.text(slot))) this.setNull(row);
      else return row;
    }
    return undefined;
  }

  private isNullText(slot: number, withNullValues: boolean): boolean {
    if (this.cells.isEmpty(slot) && (this.layout.syntax.quotesAll || !this.cells.isQuoted(slot))) return true;
    return withNullValues && this.isNullValue(slot);
  }

  private isNullValue(slot: number): boolean {
    const { bytes, bounds } = this.cells;
    const start = bounds[slot];
    for (const value of this.nullValues) {
      if (value.length !== bounds[slot + 1] - start) continue;
      let at = 0;
      while (at < value.length && value[at] === bytes[start + at]) at++;
      if (at === value.length) return true;
    }
    return false;
  }

  private setNull(row: number): void {
    this.validity ??= this.memory.take<Uint8Array>(Uint8Array, (this.rows + 7) >> 3).fill(0xff);
    this.validity[row >> 3] &= ~(1 << (row & 7));
    this.nullCount++;
  }

  /** The nulls of the column just decoded. */
  private takeNulls(): { nullBitmap: Uint8Array | undefined; nullCount: number } {
    const nulls = { nullBitmap: this.validity, nullCount: this.nullCount };
    this.validity = undefined;
    this.nullCount = 0;
    return nulls;
  }
}

function sizeOf({ bounds, firsts }: Cells, rows: number, index: number): number {
  let size = 0;
  for (let row = 0; row < rows; row++) {
    const slot = firsts[row] + 2 * index;
    size += bounds[slot + 1] - bounds[slot];
  }
  return size;
}

function storeInt64(values: BigInt64Array, row: number, value: bigint): boolean {
  values[row] = value;
  return values[row] === value;
}

/** A null value such as -999 must be looked for before a cell is read as a number. */
const startsAsNumber = (value: Uint8Array) => /^-?\d/.test(Buffer.from(value).toString());
