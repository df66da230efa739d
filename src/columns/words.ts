/** Text is copied as doubles, so a copy may write this far past its end. No eight bytes of UTF-8 are a NaN. */
export const CHUNK_BYTES = 8;

/** A few texts, encoded once to be written many times. */
export class Words {
  readonly longest: number;
  readonly #chunks: Float64Array;
  /** By position: each text's first chunk, and its length in bytes. */
  readonly #starts: Int32Array;
  readonly #lengths: Int32Array;

  constructor(texts: readonly string[]) {
    const encoder = new TextEncoder();
    const encoded = texts.map((text) => encoder.encode(text));
    let used = 0;
    this.#lengths = Int32Array.from(encoded, ({ length }) => length);
    this.#starts = this.#lengths.map((length) => {
      const start = used;
      used += 1 + Math.floor(length / CHUNK_BYTES);
      return start;
    });
    this.longest = this.#lengths.reduce((a, b) => Math.max(a, b));
    this.#chunks = new Float64Array(used);
    const bytes = new Uint8Array(this.#chunks.buffer);
    encoded.forEach((text, i) => bytes.set(text, CHUNK_BYTES * this.#starts[i]));
  }

  /** Writes the texts at these positions from `offsets[0]` on, and where each ends to the offsets after that. */
  write(positions: Int32Array, bytes: Uint8Array, offsets: Int32Array): void {
    const out = new DataView(bytes.buffer, bytes.byteOffset);
    const chunks = this.#chunks;
    const starts = this.#starts;
    const lengths = this.#lengths;
    for (let i = 0, at = offsets[0], rows = positions.length; i < rows; i++) {
      const position = positions[i];
      const end = (at + lengths[position]) | 0;
      let chunk = starts[position];
      do out.setFloat64(at, chunks[chunk++], true);
      while ((at += CHUNK_BYTES) < end);
      offsets[i + 1] = at = end;
    }
  }
}
