import { Data, DataType } from 'apache-arrow';
import { grown, Validity, type Builder } from './builder.js';
import { familyOf } from './families.js';
import { misfit, ValueFault } from './faults.js';

const encoder = new TextEncoder();

/** Up to here, copying characters one by one beats a call into the encoder. */
const SHORT_TEXT = 40;
const MAX_BYTES = 2 ** 31 - 1;
const LONE_SURROGATE = /\p{Surrogate}/u;

/** A few texts, encoded once to be written many times. Each is padded to whole words of four bytes, and at least two. */
export class Words {
  readonly quads: Int32Array;
  /** By position: where each starts among the quads, and its length in bytes. */
  readonly starts: Int32Array;
  readonly lengths: Int32Array;
  readonly longest: number;

  constructor(texts: readonly string[]) {
    const encoded = texts.map((text) => encoder.encode(text));
    let used = 0;
    this.lengths = Int32Array.from(encoded, ({ length }) => length);
    this.starts = this.lengths.map((length) => (used += 2 + (length >> 2)) - 2 - (length >> 2));
    this.longest = this.lengths.reduce((a, b) => Math.max(a, b));
    const bytes = new Uint8Array(4 * used);
    encoded.forEach((text, i) => bytes.set(text, 4 * this.starts[i]));
    this.quads = new Int32Array(bytes.buffer);
  }
}

/** The most that the padding of a word writes past its end. */
const PADDING = 8;

/** Builds text and binary columns, encoding straight into the output buffer. */
export class BytesBuilder implements Builder {
  readonly validity = new Validity();
  readonly #isText: boolean;
  #offsets: Int32Array;
  #bytes: Uint8Array;

  constructor(
    readonly type: DataType,
    capacity: number,
  ) {
    this.#isText = familyOf(type) === 'string';
    this.#offsets = new Int32Array(capacity + 1);
    // Pages that are never touched cost nothing, whereas growing touches every byte twice.
    this.#bytes = new Uint8Array(Math.min(16 * capacity, 2 ** 28));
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
    return this.#offsets[row] + bytes + PADDING <= MAX_BYTES;
  }

  /** Sets the rows from `row` on to the words at these positions, and leaves `validity` to the caller. */
  setWords(row: number, positions: Int32Array, { quads, starts, lengths, longest }: Words): void {
    const offsets = this.#offsets;
    let at = offsets[row];
    this.#reserve(Math.min(MAX_BYTES, at + positions.length * longest + PADDING), undefined);
    const out = new DataView(this.#bytes.buffer, this.#bytes.byteOffset);
    for (let i = 0; i < positions.length; i++) {
      const start = starts[positions[i]];
      const length = lengths[positions[i]];
      out.setInt32(at, quads[start], true);
      out.setInt32(at + 4, quads[start + 1], true);
      for (let k = 8; k < length; k += 4) out.setInt32(at + k, quads[start + (k >> 2)], true);
      offsets[row + i + 1] = at += length;
    }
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

  #reserve(size: number, value: unknown): void {
    if (size <= this.#bytes.length) return;
    if (size > MAX_BYTES)
      throw new ValueFault(
        value,
        'takes one batch of its column past 2 GiB',
        'Use smaller batches, as scan does.',
      );
    this.#bytes = grown(this.#bytes, size).subarray(0, MAX_BYTES);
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
