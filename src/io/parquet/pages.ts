import type { Seekable } from '../scratch.js';
import { CHUNK, chunkRange, MAGIC, META, type Range } from './footer.js';
import { readStruct, type Struct } from './thrift.js';

/** Field ids and codes from parquet.thrift. Each kind of page counts its values in field 1. */
export const PAGE = { type: 1, bytes: 2, storedBytes: 3, data: 5, dictionary: 7, dataV2: 8 } as const;
export const PAGE_TYPE = { data: 0, dictionary: 2, dataV2: 3 } as const;
export const VALUES = { count: 1, encoding: 2, definitionEncoding: 3, repetitionEncoding: 4 } as const;
export const VALUES_V2 = {
  nulls: 2,
  encoding: 4,
  definitionBytes: 5,
  repetitionBytes: 6,
  isCompressed: 7,
} as const;
export const ENCODING = { plain: 0, oldDictionary: 2, runs: 3, bitPacked: 4, dictionary: 8 } as const;

/** How much is read at first to find a page's header. */
export const HEADER_BYTES = 1024;
const RUN_BYTES = 1 << 20;
const RUN_ROWS = 1 << 17;

/** Cuts the chunk of a flat column into small chunks, each a run of pages behind the chunk's dictionary. */
export async function* pageRuns(file: Seekable, chunk: Struct) {
  const { start, size } = chunkRange(chunk);
  let dictionary: Range = { start, size: 0 };
  let run = { start, rows: 0, bytes: 0 };
  for (let at = start; at < start + size;) {
    const { struct: header, size: headerSize } = await readHeader(file, at);
    if (header.number(PAGE.storedBytes) < 0) throw new Error('a page has a negative size');
    at += headerSize + header.number(PAGE.storedBytes);
    if (header.has(PAGE.dictionary)) {
      dictionary = { start: run.start, size: at - run.start };
      run.start = at;
      continue;
    }
    run.rows +=
      header.struct(PAGE.data).number(VALUES.count) + header.struct(PAGE.dataV2).number(VALUES.count);
    run.bytes += header.number(PAGE.bytes);
    // A run that is small beside its dictionary would spend its time decoding that again.
    const full = run.bytes >= Math.max(RUN_BYTES, dictionary.size) || run.rows >= RUN_ROWS;
    if (run.rows === 0 || (!full && at < start + size)) continue;

    const pages = { start: run.start, size: at - run.start };
    const meta = chunk
      .struct(CHUNK.meta)
      .with(META.values, run.rows)
      .with(META.storedBytes, dictionary.size + pages.size)
      .with(META.dictionaryOffset, dictionary.size > 0 ? MAGIC.length : 0)
      .with(META.dataOffset, MAGIC.length + dictionary.size);
    yield { rows: run.rows, chunks: [chunk.with(CHUNK.meta, meta)], ranges: [dictionary, pages] };
    run = { start: at, rows: 0, bytes: 0 };
  }
}

/** A header does not say how long it is, and statistics can make it long. */
async function readHeader(file: Seekable, position: number): Promise<ReturnType<typeof readStruct>> {
  for (let length = HEADER_BYTES; ; length *= 16) {
    const bytes = await file.readAt(position, length);
    try {
      return readStruct(bytes);
    } catch (error) {
      if (!(error instanceof RangeError) || bytes.length < length) throw error;
    }
  }
}
