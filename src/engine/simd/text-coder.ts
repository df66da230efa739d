import type { Data } from 'apache-arrow';
import { isSet } from '../../columns/bitmap.js';
import { INLINE_BYTES } from '../../columns/offsets.js';
import * as wasm from './text-matcher.js';
import type { Vocabulary } from './vocabulary.js';

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** Half of a surrogate pair, which no cell can hold, and which would be encoded as another character. */
const ILL_FORMED = /\p{Surrogate}/u;
/** How many hash functions to try for one that gives each text a slot of its own. */
const SEEDS = 16;

interface Word {
  readonly bytes: Uint8Array;
  readonly head: Int32Array;
  readonly code: number;
}

/** FNV-1a, cut to the size of a small integer. */
function hashOf(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let i = start; i < end; i++) hash = Math.imul(hash ^ bytes[i], 0x01000193);
  return hash >> 2;
}

function decoded(bytes: Uint8Array, start: number, end: number): string | undefined {
  try {
    return decoder.decode(bytes.subarray(start, end));
  } catch {
    return undefined;
  }
}

function areUtf8(bytes: Uint8Array, offsets: ArrayLike<number>, row: number, rows: number): boolean {
  const [start, end] = [offsets[row], offsets[row + rows]];
  const text = decoded(bytes, start, end);
  if (text === undefined || text.length === end - start) return text !== undefined;
  for (let i = row; i < row + rows; i++)
    if (offsets[i] < end && (bytes[offsets[i]] & 0xc0) === 0x80) return false;
  return true;
}

/**
 * Finds the codes of text cells from their bytes, with no string made. Each method writes `out.length`
 * codes from `row` on, and gives false if a cell is not UTF-8: the loop reports that, even where no
 * formula looks into the cell.
 */
export class TextCoder {
  /** For the cells that the matcher cannot settle. */
  readonly #byHash = new Map<number, Word[]>();
  readonly #slots = new Int32Array(wasm.SLOT_WORDS << wasm.SLOT_BITS);
  readonly #seed = BigUint64Array.of(0x9e3779b97f4a7c15n);

  constructor({ codes }: Vocabulary) {
    const words = [...codes].flatMap(([text, code]): Word[] => {
      const [bytes, head] = [encoder.encode(text), new Uint8Array(wasm.HEAD_BYTES)];
      head.set(bytes.subarray(0, wasm.HEAD_BYTES));
      return ILL_FORMED.test(text) ? [] : [{ bytes, head: new Int32Array(head.buffer), code }];
    });
    const slotOf = ({ head }: Word) => wasm.slotOf(head, this.#seed[0]);
    const seeds = words.length < 2 ** wasm.SLOT_BITS ? SEEDS : 1;
    for (let tries = 1; tries < seeds && new Set(words.map(slotOf)).size < words.length; tries++)
      this.#seed[0] *= 0x2c1b3c6dn;
    for (const word of words) {
      const { bytes, head, code } = word;
      const hash = hashOf(bytes, 0, bytes.length);
      if (!this.#byHash.get(hash)?.push(word)) this.#byHash.set(hash, [word]);
      const slot = this.#slots.subarray(wasm.SLOT_WORDS * slotOf(word));
      const isShared = slot[5] !== 0;
      const isSettled = !isShared && bytes.length <= wasm.HEAD_BYTES;
      slot.set([...head, bytes.length, isSettled ? code : wasm.UNSETTLED, isShared ? wasm.UNSETTLED : 0]);
    }
  }

  plain(bytes: Uint8Array, offsets: ArrayLike<number>, row: number, out: Int32Array): boolean {
    const matcher = this.#prepare();
    for (let done = 0, rows; done < out.length; done += rows) {
      const first = row + done;
      const start = offsets[first];
      rows = Math.min(wasm.MAX_ROWS, out.length - done);
      while (rows > 1 && offsets[first + rows] - start >= wasm.MAX_TEXT_BYTES) rows >>= 1;
      // Of one huge cell, the head is enough.
      matcher.bytes.set(
        bytes.subarray(start, Math.min(offsets[first + rows], start + wasm.MAX_TEXT_BYTES)),
        wasm.TEXT,
      );
      matcher.words.set((offsets as Int32Array).subarray(first, first + rows + 1), wasm.INDEX >> 2);
      matcher.plain(4 * rows);
      out.set(codesOf(matcher, rows), done);
      if (matcher.words[wasm.SOME_ODD >> 2] && !areUtf8(bytes, offsets, first, rows)) return false;
      if ((matcher.words[wasm.ALL_CODES >> 2] & wasm.UNSETTLED) === 0) continue;
      for (let i = done; i < done + rows; i++)
        if (out[i] === wasm.UNSETTLED) out[i] = this.#search(bytes, offsets[row + i], offsets[row + i + 1]);
    }
    return true;
  }

  /** A view is four words: the length, then the text itself, or past 12 bytes its start and where it is. */
  views(
    { values, variadicBuffers }: Data,
    validity: Uint8Array | undefined,
    row: number,
    out: Int32Array,
  ): boolean {
    const matcher = this.#prepare();
    const { words } = matcher;
    for (let done = 0; done < out.length; done += wasm.MAX_ROWS) {
      const rows = Math.min(wasm.MAX_ROWS, out.length - done);
      matcher.bytes.set(values.subarray(16 * (row + done), 16 * (row + done + rows)), wasm.INDEX);
      matcher.views(4 * rows);
      out.set(codesOf(matcher, rows), done);
      if (!words[wasm.SOME_ODD >> 2] && !(words[wasm.ALL_CODES >> 2] & wasm.UNSETTLED)) continue;
      for (let i = done, view = wasm.INDEX >> 2; i < done + rows; i++, view += 4) {
        const isInline = words[view] <= INLINE_BYTES;
        const isAscii = ((words[view + 1] | words[view + 2] | words[view + 3]) & 0x80808080) === 0;
        if ((isInline && isAscii && out[i] !== wasm.UNSETTLED) || (validity && !isSet(validity, row + i)))
          continue;
        const bytes = isInline ? matcher.bytes : variadicBuffers[words[view + 2]];
        const start = isInline ? 4 * view + 4 : words[view + 3];
        const end = start + words[view];
        let seen = 0;
        for (let k = start; k < end; k++) seen |= bytes[k];
        if (seen >= 0x80 && decoded(bytes, start, end) === undefined) return false;
        out[i] = this.#search(bytes, start, end);
      }
    }
    return true;
  }

  #prepare(): wasm.Matcher {
    const matcher = wasm.textMatcher();
    matcher.words.set(this.#slots, wasm.SLOTS >> 2);
    matcher.bytes.set(new Uint8Array(this.#seed.buffer), wasm.SEED);
    return matcher;
  }

  #search(cells: Uint8Array, start: number, end: number): number {
    const words = this.#byHash.get(hashOf(cells, start, end));
    if (!words) return 0;
    for (const { bytes, code } of words) {
      let same = 0;
      while (same < bytes.length && bytes[same] === cells[start + same]) same++;
      if (same === bytes.length && same === end - start) return code;
    }
    return 0;
  }
}

const codesOf = ({ words }: wasm.Matcher, rows: number) =>
  words.subarray(wasm.CODES >> 2, (wasm.CODES >> 2) + rows);
