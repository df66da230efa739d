import { open, type FileHandle } from 'node:fs/promises';
import { allocate, ChunkReader, hasMagic } from './bytes.js';
import { damaged, readFailure, systemCode, truncated } from './file-errors.js';
import type { Input } from './format.js';

const CHUNK_BYTES = 1 << 20;
const HEAD_BYTES = 16;
const GZIP = '\x1f\x8b';

export interface OpenInput extends Input {
  /** The first few bytes, for telling formats apart. */
  readonly head: Uint8Array;
  /** The size as stored, where it is known. */
  readonly size?: number;
  /** How far into the stored bytes the last read went. */
  readonly position: () => number;
  close(): Promise<void>;
}

type Stored = Omit<OpenInput, 'head'>;

/**
 * Opens a path, or `-` for standard input. The file stays open until `close`, so that every pass
 * over it sees the same bytes even if its name is given to another file meanwhile.
 */
export async function openInput(path: string): Promise<OpenInput> {
  const stored = path === '-' ? openPipe('standard input', process.stdin) : await openPath(path);
  try {
    const input = await withHead(stored);
    if (!hasMagic(input.head, GZIP)) return input;
    return await withHead({ ...input, seekable: undefined, chunks: () => gunzip(input) });
  } catch (error) {
    await stored.close();
    throw error;
  }
}

async function openPath(path: string): Promise<Stored> {
  try {
    const file = await open(path, 'r');
    const stats = await file.stat();
    // Files under /proc and the like report no size, yet have content.
    return stats.isFile() && stats.size > 0
      ? openRegular(path, file, stats.size)
      : openPipe(path, file.createReadStream({ highWaterMark: CHUNK_BYTES }));
  } catch (error) {
    throw readFailure(path, error);
  }
}

export function openRegular(name: string, file: FileHandle, size: number): Required<Stored> {
  let reached = 0;
  const available = (position: number, length: number) => Math.max(0, Math.min(length, size - position));
  async function readInto(target: Uint8Array, position: number): Promise<number> {
    const bytes = target.subarray(0, available(position, target.length));
    for (let done = 0; done < bytes.length;) {
      const { bytesRead } = await file
        .read(bytes, done, Math.min(bytes.length - done, 1 << 30), position + done)
        .catch((error: unknown) => Promise.reject(readFailure(name, error)));
      if (bytesRead === 0) throw truncated(name, 'it shrank while it was being read');
      done += bytesRead;
    }
    reached = position + bytes.length;
    return bytes.length;
  }
  async function readAt(position: number, length: number): Promise<Uint8Array> {
    const bytes = allocate(available(position, length));
    await readInto(bytes, position);
    return bytes;
  }
  return {
    name,
    size,
    repeatable: true,
    seekable: { path: name, size, readAt, readInto },
    async *chunks() {
      for (let at = 0; at < size; at += CHUNK_BYTES) yield await readAt(at, CHUNK_BYTES);
    },
    position: () => reached,
    close: () => file.close(),
  };
}

function openPipe(name: string, stream: AsyncIterable<Uint8Array> & { destroy(): unknown }): Stored {
  let reached = 0;
  return {
    name,
    repeatable: false,
    async *chunks() {
      try {
        for await (const chunk of stream) {
          reached += chunk.length;
          yield chunk;
        }
      } catch (error) {
        throw readFailure(name, error);
      }
    },
    position: () => reached,
    close: async () => void stream.destroy(),
  };
}

async function withHead(stored: Stored): Promise<OpenInput> {
  if (stored.seekable) return { ...stored, head: await stored.seekable.readAt(0, HEAD_BYTES) };
  const reader = new ChunkReader(stored.chunks());
  const head = await reader.peek(HEAD_BYTES);
  if (!stored.repeatable) return { ...stored, head, chunks: () => reader.rest() };
  await reader.close();
  return { ...stored, head };
}

async function* gunzip(input: Input): AsyncGenerator<Uint8Array> {
  const [{ createGunzip }, { pipeline, Readable }] = await Promise.all([
    import('node:zlib'),
    import('node:stream'),
  ]);
  const source = Readable.from(input.chunks(), { highWaterMark: 1 });
  try {
    // Errors surface through the iteration, which leaves the callback nothing to do.
    yield* pipeline(source, createGunzip({ chunkSize: CHUNK_BYTES / 4 }), () => {});
  } catch (error) {
    if (systemCode(error) === 'Z_BUF_ERROR') throw truncated(input.name, 'its gzip data has no end');
    throw damaged(input.name, 'gzip', error);
  }
}
