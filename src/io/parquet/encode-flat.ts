/**
 * Encodes the columns that formulas and text files mostly give. It is several times as fast as
 * parquet-wasm, chiefly as it leaves alone what a dictionary or compression would not make smaller.
 */
import type { Data } from 'apache-arrow';
import { snappyCompressor } from 'hysnappy';
import { asView, reusedMemory, type ByteSink } from '../bytes.js';
import { CHUNK, META } from './footer.js';
import { mostRunBytes, writeRepeated, writeRuns, type Keys } from './hybrid-runs.js';
import { indexValues } from './index-values.js';
import { CODEC } from './page-codecs.js';
import { ENCODING, PAGE, PAGE_TYPE, VALUES } from './pages.js';
import { levelsOf, plainOf, startOf, Physical, type Plain } from './plain-values.js';
import { Struct, writeStruct } from './thrift.js';
import { boundsOf } from './value-bounds.js';

/** Field ids from parquet.thrift. */
const STATISTICS = { nulls: 3, greatest: 5, least: 6, greatestIsExact: 7, leastIsExact: 8 } as const;

const PAGE_ROWS = 1 << 15;
const PAGE_BYTES = 1 << 20;
/** Plain values are compressed if either of two samples of this size comes to under this share of it. */
const SAMPLE_BYTES = 1 << 13;
const WORTH_COMPRESSING = 0.9;

const NOTHING = new Uint8Array(0);
const pageMemory = reusedMemory();
const compress = snappyCompressor();

/**
 * How much of a row group some rows are. The parts of one chunk are encoded apart, yet must agree on
 * their compression, and only the first may have a dictionary.
 */
export type Share = 'whole' | 'first' | 'later';

/** The values of a column, nulls left out, as places in a dictionary. */
export interface Keyed {
  readonly entries: Plain;
  readonly keys: Keys;
  /** The entries that some key points at, if not all. */
  readonly used?: Plain;
}

/** Adds the pages of a nullable column to `sink`, and gives what the footer says of them. */
export function encodeFlat(
  name: string,
  given: Physical | Keyed,
  parts: readonly Data[],
  share: Share,
  sink: ByteSink,
): Struct {
  const rows = parts.reduce((total, { length }) => total + length, 0);
  const levels = levelsOf(parts, rows);
  const isKeyed = typeof given === 'object';
  const plain = isKeyed ? (given.used ?? given.entries) : plainOf(given, parts, rows);
  const indexed = isKeyed ? given : share === 'later' ? undefined : indexValues(plain);
  const count = indexed?.keys.length ?? plain.count;
  const pages = new Pages(sink, share !== 'whole' || indexed !== undefined || compresses(plain.bytes));
  const start = sink.size;
  if (indexed) {
    const header = new Struct()
      .withInt(VALUES.count, indexed.entries.count)
      .withInt(VALUES.encoding, ENCODING.plain);
    pages.add(PAGE_TYPE.dictionary, PAGE.dictionary, header, indexed.entries.bytes);
  }
  const dataOffset = sink.size;
  const encoding = indexed ? ENCODING.dictionary : ENCODING.plain;
  const keyBits = indexed ? Math.max(1, 32 - Math.clz32(indexed.entries.count - 1)) : 0;
  for (const { row, length, from, to } of pageSpans(plain, levels, rows)) {
    const values = indexed ? NOTHING : plain.bytes.subarray(startOf(plain, from), startOf(plain, to));
    const body = pageMemory(2 * mostRunBytes(length) + values.length);
    let at = levels
      ? writeRuns(levels.subarray(row, row + length), 1, body, 4)
      : writeRepeated(1, length, 1, body, 4);
    asView(body).setInt32(0, at - 4, true);
    if (indexed) {
      body[at] = keyBits;
      at = writeRuns(indexed.keys.subarray(from, to), keyBits, body, at + 1);
    } else body.set(values, (at += values.length) - values.length);
    const header = new Struct()
      .withInt(VALUES.count, length)
      .withInt(VALUES.encoding, encoding)
      .withInt(VALUES.definitionEncoding, ENCODING.runs)
      .withInt(VALUES.repetitionEncoding, ENCODING.runs);
    pages.add(PAGE_TYPE.data, PAGE.data, header, body.subarray(0, at));
  }
  const meta = new Struct()
    .withInt(META.type, plain.physical)
    .withList(META.encodings, [ENCODING.plain, ENCODING.runs, ...(indexed ? [encoding] : [])])
    .withList(META.path, [name])
    .withInt(META.codec, pages.compressed ? CODEC.snappy : CODEC.none)
    .with(META.values, rows)
    .with(META.bytes, pages.bytes)
    .with(META.storedBytes, sink.size - start)
    .with(META.dataOffset, dataOffset)
    .with(META.dictionaryOffset, indexed ? start : 0)
    .with(META.statistics, statisticsOf(isKeyed ? plain : (indexed?.entries ?? plain), rows - count));
  return new Struct().with(CHUNK.meta, meta);
}

function statisticsOf(values: Plain, nulls: number): Struct {
  const statistics = new Struct().with(STATISTICS.nulls, nulls);
  const bounds = boundsOf(values);
  if (!bounds) return statistics;
  return statistics
    .with(STATISTICS.least, bounds[0])
    .with(STATISTICS.greatest, bounds[1])
    .with(STATISTICS.leastIsExact, true)
    .with(STATISTICS.greatestIsExact, true);
}

function compresses(bytes: Uint8Array): boolean {
  const samples = [0.25, 0.75].map((share) =>
    bytes.subarray(Math.floor(bytes.length * share)).subarray(0, SAMPLE_BYTES),
  );
  return samples.some((sample) => compress(sample).length < sample.length * WORTH_COMPRESSING);
}

/** The rows of each page, and which of the values are theirs. */
function* pageSpans(plain: Plain, levels: Uint16Array | undefined, rows: number) {
  const step = Math.max(1, Math.min(PAGE_ROWS, Math.floor((rows * PAGE_BYTES) / (plain.bytes.length + 1))));
  for (let row = 0, from = 0; row < rows; row += step) {
    const length = Math.min(step, rows - row);
    const to = from + (levels ? sum(levels.subarray(row, row + length)) : length);
    yield { row, length, from, to };
    from = to;
  }
}

function sum(levels: Uint16Array): number {
  let total = 0;
  for (let i = 0; i < levels.length; i++) total += levels[i];
  return total;
}

class Pages {
  /** Their size before compression, with their headers. */
  bytes = 0;

  constructor(
    private readonly sink: ByteSink,
    readonly compressed: boolean,
  ) {}

  add(type: number, field: number, contents: Struct, body: Uint8Array): void {
    const stored = this.compressed ? compress(body) : body;
    const header = writeStruct(
      new Struct()
        .withInt(PAGE.type, type)
        .withInt(PAGE.bytes, body.length)
        .withInt(PAGE.storedBytes, stored.length)
        .with(field, contents),
    );
    this.sink.add(header);
    this.sink.add(stored);
    this.bytes += header.length + body.length;
  }
}
