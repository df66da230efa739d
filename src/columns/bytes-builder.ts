import { Data, DataType } from 'apache-arrow';
import { grown, Validity, type Builder } from './builder.js';
import { familyOf } from './families.js';
import { misfit, ValueFault } from './faults.js';
import { CHUNK_BYTES, type Words } from './words.js';

const encoder = new TextEncoder();

/** Up to here, copying characters one by one beats a call into the encoder. */
const SHORT_TEXT = 40;
/** Room for a cell at first. Pages that are never touched cost little, whereas growing touches every byte twice. */
const USUAL_BYTES = 16;
const MAX_BYTES = 2 ** 31 - 1;
const LONE_SURROGATE = /\p{Surrogate}/u;

/** Builds text and binary columns, encoding straight into the output buffer. */
export class BytesBuilder implements Builder {
  readonly validity = new Validity();
  readonly #isText: boolean;
  #offsets: Int32Array;
  #bytes = new Uint8Array(0);

  constructor(
    readonly type: DataType,
    capacity: number,
  ) {
    this.#isText = familyOf(type) === 'string';
    this.#offsets = new Int32Array(capacity + 1);
  }

  set(i: number, value: unknown): void {
    if (i + 1 >= this.#offsets.length) this.#offsets = grown(this.#offsets, i + 2);
    const at = this.#offsets[i];
    if (value == null) {
      this.#offsets[i + 1] = at;
      return this.validity.setNull(i);
    }
    this.#offsets[i + 1] =
      typeof value === 'string' && this.#isText ? this.#text(value, at) : this.#binary(value, at);
    this.validity.setValid(i);
  }

  /** Whether a batch has room for so many more bytes from a row on. */
  canHold(row: number, bytes: number): boolean {
    return this.#offsets[row] + bytes + CHUNK_BYTES <= MAX_BYTES;
  }

  /** Sets the rows from `row` on to the words at these positions, and leaves `validity` to the caller. */
  setWords(row: number, positions: Int32Array, words: Words): void {
    const offsets = this.#offsets.subarray(row);
    const size = offsets[0] + positions.length * words.longest + CHUNK_BYTES;
    this.#reserve(Math.min(MAX_BYTES, size), undefined, Math.min(words.longest, USUAL_BYTES));
    words.write(positions, this.#bytes, offsets);
  }

  #text(text: string, at: number): number {
    const { length } = text;
    const bytes = this.#bytes;
    if (length > SHORT_TEXT || at + length > bytes.length) return this.#encode(text, at);
    let seen = 0;
    for (let k = 0; k < length; k++) seen |= bytes[at + k] = text.charCodeAt(k);
    return seen < 0x80 ? at + length : this.#encode(text, at);
  }

  #encode(text: string, at: number): number {
    this.#reserve(at + 3 * text.length, text);
    const { written } = encoder.encodeInto(text, this.#bytes.subarray(at));
    // The encoder would put U+FFFD in its place without a word.
    if (written !== text.length && LONE_SURROGATE.test(text)) {
      throw new ValueFault(
        text,
        'holds half of a surrogate pair, which UTF-8 cannot store',
        'Cut text between characters, as [...text].slice() does, or call toWellFormed() on it.',
      );
    }
    return at + written;
  }

  #binary(value: unknown, at: number): number {
    if (this.#isText || !(value instanceof Uint8Array)) throw misfit(value, this.type);
    this.#reserve(at + value.length, value);
    this.#bytes.set(value, at);
    return at + value.length;
  }

  #reserve(size: number, value: unknown, perCell = USUAL_BYTES): void {
    if (size <= this.#bytes.length) return;
    if (size > MAX_BYTES)
      throw new ValueFault(
        value,
        'takes one batch of its column past 2 GiB',
        'Use smaller batches, as scan does.',
      );
    const expected = Math.min(perCell * this.#offsets.length + CHUNK_BYTES, 2 ** 28);
    this.#bytes = grown(this.#bytes, Math.max(size, expected)).subarray(0, MAX_BYTES);
  }

  finish(length: number): Data {
    const { type } = this;
    const { nullCount, nullBitmap } = this.validity.finish(length);
    const offsets = this.#offsets.subarray(0, length + 1);
    const isLarge = DataType.isLargeUtf8(type) || DataType.isLargeBinary(type);
    const bytes = this.#bytes.subarray(0, offsets[length]);
    return new Data(type, 0, length, nullCount, [
      isLarge ? BigInt64Array.from(offsets, BigInt) : offsets,
      bytes,
      nullBitmap,
    ]);
  }
}
