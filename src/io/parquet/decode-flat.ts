/**
 * Decodes flat columns of numbers, dates, decimals and text, several times as fast as parquet-wasm. It gives up on
 * anything else, damage included, so that only parquet-wasm ever refuses a file.
 */
import { makeData, type Data, type Field, type Utf8 } from 'apache-arrow';
import { allocate, asView, joinBytes } from '../bytes.js';
import { layoutOf, type Layout } from './flat-layouts.js';
import { CHUNK, ELEMENT, META } from './footer.js';
import { loadCodec, type Codec } from './page-codecs.js';
import { ENCODING, PAGE, PAGE_TYPE, VALUES, VALUES_V2 } from './pages.js';
import { wordsOf } from './plain-values.js';
import type { Column } from './schema.js';
import { readStruct, type Struct } from './thrift.js';
import { emptyWorkspace, need, type Workspace } from './page-workspace.js';

const REQUIRED = 0;
/** What writers state for levels, also where a column has none. */
const LEVEL_ENCODINGS: readonly number[] = [ENCODING.plain, ENCODING.runs, ENCODING.bitPacked];
const KNOWN_ENCODINGS: readonly number[] = [ENCODING.plain, ENCODING.oldDictionary, ENCODING.dictionary];

/**
 * @param bytes Whole pages of the chunk, its dictionary first, that hold this many rows.
 * @param memory For the result.
 */
export async function decodeFlat(
  { flat, elements: [element] }: Column,
  { type }: Field,
  chunk: Struct,
  bytes: Uint8Array,
  rows: number,
  memory = allocate,
): Promise<Data | undefined> {
  const layout = flat && layoutOf(type, element);
  if (!layout) return undefined;
  try {
    const pages = pagesOf(bytes);
    const codec = await loadCodec(chunk.struct(CHUNK.meta).number(META.codec));
    const isNullable = element.number(ELEMENT.repetition) !== REQUIRED;
    const {
      data,
      valueOffsets,
      nullBitmap,
      nullCount = 0,
    } = decodePages(emptyWorkspace(), pages, codec, layout, rows, isNullable);
    const keep = (view: Uint8Array) => joinBytes([view], memory);
    return makeData({
      type: type as Utf8,
      length: rows,
      data: keep(data),
      valueOffsets: valueOffsets && wordsOf(keep(valueOffsets)),
      nullBitmap: nullBitmap && keep(nullBitmap),
      nullCount,
    });
  } catch {
    return undefined;
  }
}

/** About how much memory `decodeFlat` asks for, for each row of a column. */
export function bytesPerRow({ flat, elements: [element] }: Column, { type }: Field): number {
  return flat ? (layoutOf(type, element)?.width ?? 0) : 0;
}

interface Page {
  readonly header: Struct;
  readonly type: number;
  /** The part of the header that is particular to its type. */
  readonly details: Struct;
  readonly count: number;
  readonly encoding: number;
  readonly body: Uint8Array;
}

/** For each type of page, which field of the header has its details, and how many fields of those are required. */
const DETAILS: Partial<Record<number, readonly [field: number, required: number]>> = {
  [PAGE_TYPE.data]: [PAGE.data, 4],
  [PAGE_TYPE.dictionary]: [PAGE.dictionary, 2],
  [PAGE_TYPE.dataV2]: [PAGE.dataV2, 6],
};

/** The required fields of a header come first, and each is a count or a code. */
function needFields(struct: Struct, count: number): void {
  for (let id = 1; id <= count; id++) need(struct.has(id) && struct.number(id) >= 0);
}

function pagesOf(bytes: Uint8Array): Page[] {
  const pages: Page[] = [];
  for (let at = 0; at < bytes.length;) {
    const { struct: header, size } = readStruct(bytes.subarray(at));
    const type = header.number(PAGE.type);
    const kind = DETAILS[type];
    need(kind);
    const details = header.struct(kind[0]);
    needFields(header, PAGE.storedBytes);
    needFields(details, kind[1]);
    const body = bytes.subarray((at += size), (at += header.number(PAGE.storedBytes)));
    const encoding = details.number(type === PAGE_TYPE.dataV2 ? VALUES_V2.encoding : VALUES.encoding);
    need(at <= bytes.length && KNOWN_ENCODINGS.includes(encoding));
    pages.push({ header, type, details, count: details.number(VALUES.count), encoding, body });
  }
  return pages;
}

const isKeyed = ({ encoding }: Page) =>
  encoding === ENCODING.dictionary || encoding === ENCODING.oldDictionary;

function decodePages(
  space: Workspace,
  pages: Page[],
  codec: Codec,
  layout: Layout,
  rows: number,
  isNullable: boolean,
): ReturnType<Layout['buffers']> & { nullBitmap?: Uint8Array; nullCount?: number } {
  const { loops } = space;
  const { width } = layout;
  const dictionary = pages[0].type === PAGE_TYPE.dictionary ? pages.shift() : undefined;
  let entries: number | undefined;
  // A writer whose dictionary grows too large goes on in plain pages, which do not need it.
  if (dictionary && pages.some(isKeyed)) {
    entries = space.take(dictionary.count * width);
    layout.readPlain(space, ...expand(space, dictionary, codec), dictionary.count, entries);
    layout.check?.(space, entries, dictionary.count);
  }

  // Nulls have no values in a page. They get their places once all the pages are read.
  const [values, levels, keys] = [(rows + 1) * width, 4 * rows, 4 * rows].map((size) => space.take(size));
  let [row, done] = [0, 0];
  for (const page of pages) {
    need(page.type !== PAGE_TYPE.dictionary && row + page.count <= rows);
    const [start, end] = expand(space, page, codec);
    const [levelsAt, at] = levelsOf(space, page, start, isNullable);
    need(at <= end);
    if (isNullable) loops.runs(levelsAt, at, 1, page.count, levels + 4 * row);
    const count = isNullable ? loops.sum(levels + 4 * row, page.count) : page.count;
    if (page.type === PAGE_TYPE.dataV2) need(page.details.number(VALUES_V2.nulls) === page.count - count);
    if (isKeyed(page)) {
      need(entries !== undefined && at < end);
      loops.runs(at + 1, end, space.bytes[at], count, keys);
      loops.gather(entries, dictionary!.count, width, keys, count, values + done * width);
    } else layout.readPlain(space, at, end, count, values + done * width);
    row += page.count;
    done += count;
  }
  need(row === rows);
  if (done === rows) return layout.buffers(space, values, rows);

  const bitmapBytes = Math.ceil(rows / 8);
  const [spread, bitmap] = [space.take(rows * width), space.take(bitmapBytes)];
  space.bytes.fill(0, values + done * width, values + (done + 1) * width);
  loops.places(levels, rows, done, bitmap);
  loops.gather(values, done + 1, width, levels, rows, spread);
  const buffers = layout.buffers(space, spread, rows);
  return { ...buffers, nullBitmap: space.view(bitmap, bitmapBytes), nullCount: rows - done };
}

/** Puts a page in the workspace without its compression, and gives where it starts and ends. */
function expand(space: Workspace, { header, details, type, body }: Page, codec: Codec): [number, number] {
  // Version 2 never compresses its levels, and may say that it does not compress its values.
  const isV2 = type === PAGE_TYPE.dataV2;
  const isPlain = isV2 && details.has(VALUES_V2.isCompressed) && !details.isTrue(VALUES_V2.isCompressed);
  const kept = isPlain ? body.length : isV2 ? details.number(VALUES_V2.definitionBytes) : 0;
  const size = header.number(PAGE.bytes);
  const start = space.take(size);
  need(kept <= Math.min(body.length, size));
  space.bytes.set(body.subarray(0, kept), start);
  if (kept < size) codec(space, body.subarray(kept), start + kept, size - kept);
  return [start, start + size];
}

/** Where a data page's definition levels, which say which rows are null, start and end. Its values follow them. */
function levelsOf(space: Workspace, { type, details }: Page, start: number, isNullable: boolean): number[] {
  if (type === PAGE_TYPE.dataV2) {
    need(details.number(VALUES_V2.repetitionBytes) === 0);
    return [start, start + details.number(VALUES_V2.definitionBytes)];
  }
  need(
    [VALUES.definitionEncoding, VALUES.repetitionEncoding].every((id) =>
      LEVEL_ENCODINGS.includes(details.number(id)),
    ),
  );
  if (!isNullable) return [start, start];
  need(details.number(VALUES.definitionEncoding) === ENCODING.runs);
  return [start + 4, start + 4 + asView(space.bytes).getUint32(start, true)];
}
