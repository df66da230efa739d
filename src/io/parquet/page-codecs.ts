import { CompressionType } from 'apache-arrow';
import { need, type Workspace } from './page-workspace.js';

/** Codes from parquet.thrift. */
export const CODEC = { none: 0, snappy: 1, gzip: 2, zstd: 6 } as const;

/** Expands stored bytes to exactly this area of the workspace. */
export type Codec = (space: Workspace, stored: Uint8Array, to: number, size: number) => void;

const copying =
  (expand: (stored: Uint8Array, size: number) => Uint8Array): Codec =>
  (space, stored, to, size) => {
    const plain = expand(stored, size);
    need(plain.length === size);
    space.bytes.set(plain, to);
  };

const snappy: Codec = (space, stored, to, size) => {
  const from = space.take(stored.length);
  space.bytes.set(stored, from);
  space.loops.unsnap(from, from + stored.length, to, size);
  space.used = from;
};

/** Gives up on a codec that only parquet-wasm has. */
export async function loadCodec(code: number): Promise<Codec> {
  if (code === CODEC.snappy) return snappy;
  if (code === CODEC.none) return copying((stored) => stored);
  if (code === CODEC.zstd)
    return copying(await (await import('../arrow/codecs.js')).loadCodec(CompressionType.ZSTD));
  need(code === CODEC.gzip);
  const { gunzipSync } = await import('node:zlib');
  return copying((stored, size) => gunzipSync(stored, { maxOutputLength: size }));
}
