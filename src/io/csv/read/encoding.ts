import { usageError } from '../../../errors/errors.js';
import { dataError, type Message } from '../../../errors/from-facts.js';
import type { Input } from '../../format.js';
import { show } from './csv-problems.js';

/** A file's text as UTF-8, without a byte-order mark. */
export interface Source {
  /** Fills the start of `target`, and returns how many bytes: 0 only at the end. */
  read(target: Uint8Array): Promise<number>;
  close(): Promise<void>;
}

const MARKS = [
  { bytes: [0xef, 0xbb, 0xbf], encoding: 'utf-8' },
  { bytes: [0xff, 0xfe, 0, 0], encoding: 'utf-32' },
  { bytes: [0, 0, 0xfe, 0xff], encoding: 'utf-32' },
  { bytes: [0xff, 0xfe], encoding: 'utf-16le' },
  { bytes: [0xfe, 0xff], encoding: 'utf-16be' },
];

const isUtf32: Message<'INVALID_ENCODING'> = ({ file }) =>
  `${file} is UTF-32, which cannot be read. Save it as UTF-8.`;

export async function openSource(input: Input, label: string | undefined): Promise<Source> {
  const asked = label === undefined ? undefined : encodingOf(label);
  const raw = rawSource(input);
  try {
    const head = await readFully(raw, new Uint8Array(4));
    const mark = MARKS.find(({ bytes }) => bytes.every((byte, at) => head[at] === byte));
    const encoding = mark?.encoding ?? asked ?? unmarkedEncoding(head);
    if (encoding === 'utf-32') {
      throw dataError('INVALID_ENCODING', { file: input.name }, isUtf32);
    }
    const source = prepend(head.subarray(mark?.bytes.length ?? 0), raw);
    return encoding === 'utf-8' ? source : chunkSource(transcode(source, encoding, input.name));
  } catch (error) {
    await raw.close();
    throw error;
  }
}

function encodingOf(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw usageError(
      `Unknown encoding ${show(label)}. Use a label such as utf-8, utf-16le, windows-1252, gbk, shift_jis or euc-kr.`,
    );
  }
}

/** Every other byte of a Latin header is zero in UTF-16. */
function unmarkedEncoding(head: Uint8Array): string {
  const zeros = Array.from(head, (byte) => (byte === 0 ? '0' : 'x')).join('');
  return zeros === 'x0x0' ? 'utf-16le' : zeros === '0x0x' ? 'utf-16be' : 'utf-8';
}

function rawSource(input: Input): Source {
  const { seekable } = input;
  if (!seekable) return chunkSource(input.chunks());
  let position = 0;
  return {
    async read(target) {
      const count = await seekable.readInto(target, position);
      position += count;
      return count;
    },
    close: async () => {},
  };
}

function chunkSource(chunks: AsyncIterable<Uint8Array>): Source {
  const iterator = chunks[Symbol.asyncIterator]();
  let rest: Uint8Array = new Uint8Array(0);
  return {
    async read(target) {
      while (rest.length === 0) {
        const next = await iterator.next();
        if (next.done) return 0;
        rest = next.value;
      }
      const length = Math.min(rest.length, target.length);
      target.set(rest.subarray(0, length));
      rest = rest.subarray(length);
      return length;
    },
    close: async () => void (await iterator.return?.()),
  };
}

function prepend(head: Uint8Array, source: Source): Source {
  let at = 0;
  return {
    async read(target) {
      if (at === head.length) return source.read(target);
      const part = head.subarray(at, at + target.length);
      target.set(part);
      at += part.length;
      return part.length;
    },
    close: () => source.close(),
  };
}

async function readFully(source: Source, target: Uint8Array): Promise<Uint8Array> {
  let filled = 0;
  for (let count; filled < target.length && (count = await source.read(target.subarray(filled)));) {
    filled += count;
  }
  return target.subarray(0, filled);
}

const notInEncoding: Message<'INVALID_ENCODING', { encoding: string }> = ({ file, encoding }) =>
  `${file} is not valid ${encoding}. Name its encoding with the encoding option (--encoding).`;

async function* transcode(source: Source, encoding: string, file: string): AsyncIterable<Uint8Array> {
  const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  const buffer = new Uint8Array(1 << 16);
  const decode = (count: number) => {
    try {
      return decoder.decode(buffer.subarray(0, count), { stream: count > 0 });
    } catch (cause) {
      throw dataError('INVALID_ENCODING', { file, encoding, cause }, notInEncoding);
    }
  };
  try {
    let count: number;
    do {
      count = await source.read(buffer);
      yield Buffer.from(decode(count));
    } while (count > 0);
  } finally {
    await source.close();
  }
}
