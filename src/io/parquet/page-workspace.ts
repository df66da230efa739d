import { newLoops, PADDING } from './page-loops.js';

/** Larger pages and columns are left to parquet-wasm, which has the limits that users are told of. */
export const MOST_BYTES = 1 << 28;
const WASM_PAGE_BYTES = 1 << 16;

/** Gives up on some pages. */
export function need(condition: unknown): asserts condition {
  if (!condition) throw new Error('these pages are left to parquet-wasm');
}

/** The memory in which one column is decoded, and the loops that work on it. */
export class Workspace {
  readonly loops = newLoops();
  /** All of the memory. `take` may replace it. */
  bytes = new Uint8Array(this.loops.memory.buffer);
  used = 0;

  /** The address of an area of this size. */
  take(size: number): number {
    const start = this.used;
    this.used += Math.ceil(size / 16) * 16 + PADDING;
    need(size >= 0 && this.used <= MOST_BYTES);
    if (this.used > this.bytes.length) {
      this.loops.memory.grow(Math.ceil((1.5 * this.used - this.bytes.length) / WASM_PAGE_BYTES));
      this.bytes = new Uint8Array(this.loops.memory.buffer);
    }
    return start;
  }

  /** An area, good until the next `take`. */
  view(start: number, size: number): Uint8Array {
    return this.bytes.subarray(start, start + size);
  }
}

let shared: Workspace | undefined;

/** Good until the next call. */
export function emptyWorkspace(): Workspace {
  shared ??= new Workspace();
  shared.used = 0;
  return shared;
}
