// What the formats allow and the writers at hand never produce. The bytes follow Parquet's and Snappy's specifications.
import { expect, test } from 'vitest';
import { CODEC, loadCodec } from '../../src/io/parquet/page-codecs.js';
import { emptyWorkspace } from '../../src/io/parquet/page-workspace.js';

function keysOf(stored: number[], bits: number, count: number) {
  const space = emptyWorkspace();
  const [from, keys] = [space.take(stored.length), space.take(4 * count)];
  space.bytes.set(stored, from);
  space.loops.runs(from, from + stored.length, bits, count, keys);
  return [...new Int32Array(space.bytes.buffer, keys, count)];
}

const bytesOf = (value: bigint, length: number) =>
  Array.from({ length }, (_, i) => Number((value >> BigInt(8 * i)) & 255n));

test.each(Array.from({ length: 25 }, (_, bits) => bits))('keys of %i bits, repeated and packed', (bits) => {
  const greatest = 2 ** bits - 1;
  const keys = Array.from({ length: 16 }, (_, i) => (i % 3 ? (i * 0x9e3779b1) % 2 ** bits : greatest));
  const packed = keys.reduceRight((all, key) => (all << BigInt(bits)) | BigInt(key), 0n);
  const stored = [3 << 1, ...bytesOf(BigInt(greatest), Math.ceil(bits / 8)), (2 << 1) | 1];
  stored.push(...bytesOf(packed, 2 * bits));
  expect(keysOf(stored, bits, 19)).toEqual([greatest, greatest, greatest, ...keys]);
  expect(keysOf(stored, bits, 14)).toEqual([greatest, greatest, greatest, ...keys.slice(0, 11)]);
  if (bits > 0) expect(() => keysOf(stored.slice(0, -1), bits, 19)).toThrow();
});

async function expanded(size: number, ...elements: number[][]) {
  const codec = await loadCodec(CODEC.snappy);
  const space = emptyWorkspace();
  const to = space.take(size);
  codec(space, Uint8Array.of(size, ...elements.flat()), to, size);
  return Buffer.from(space.view(to, size)).toString();
}

const XAB = [...Buffer.from('xab')];

test.each([[[2 << 2]], [[60 << 2, 2]], [[61 << 2, 2, 0]], [[62 << 2, 2, 0, 0]], [[63 << 2, 2, 0, 0, 0]]])(
  "Snappy's literal %j, and each kind of copy",
  async (literal) => {
    const copies = [
      [1, 2],
      [(8 << 2) | 2, 7, 0],
      [(19 << 2) | 3, 9, 0, 0, 0],
    ];
    expect(await expanded(36, literal, XAB, ...copies)).toBe('xababab' + 'xabababxa'.repeat(3) + 'xa');
  },
);

test.each([
  ['a copy from before the start', 7, [1, 4]],
  ['a copy from no way back', 7, [1, 0]],
  ['too many bytes', 6, [1, 2]],
  ['too few bytes', 8, [1, 2]],
  ['a cut element', 7, [1]],
])('Snappy data with %s is refused', async (_, size, copy) => {
  await expect(expanded(size, [2 << 2], XAB, copy)).rejects.toThrow();
});
