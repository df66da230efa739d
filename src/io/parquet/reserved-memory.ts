import { allocate } from '../bytes.js';

/** glibc uses freed memory again only in blocks under 32 MiB, and fresh pages cost more than decoding into them. */
const BLOCK_BYTES = 30 << 20;
/** The total comes from a footer, which may be damaged. */
const MOST_BLOCKS = 32;

/**
 * Hands out about `total` bytes from blocks that are allocated together, and then as `allocate` does. V8 collects its
 * whole heap for every 64 MB of buffers, and a table that is allocated at once sets that off far less often.
 */
export function reservedMemory(total: number): typeof allocate {
  let blocks: Uint8Array[] | undefined;
  return (size) => {
    blocks ??= Array.from({ length: Math.min(Math.ceil(total / BLOCK_BYTES), MOST_BLOCKS) }, (_, i) =>
      allocate(Math.min(BLOCK_BYTES, total - i * BLOCK_BYTES)),
    );
    const i = blocks.findIndex(({ length }) => length >= size && length > 0);
    if (i < 0) return allocate(size);
    const block = blocks[i];
    blocks[i] = block.subarray(Math.ceil(size / 16) * 16);
    return block.subarray(0, size);
  };
}
