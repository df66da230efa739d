import type { Field } from 'apache-arrow';
import type { Batch } from '../../columns/batch.js';
import { emptyBatch } from '../../columns/null-column.js';
import { outlined, outlineOf, placesOf, spreadOut, type Outline } from '../arrow/partial-batch.js';
import { indexColumn, type RangeIndex } from '../arrow/range-index.js';
import { refuseWideIntegers } from '../arrow/unreadable.js';
import { allocate, reusedMemory } from '../bytes.js';
import type { Piece, ReadRequest } from '../format.js';
import type { Seekable } from '../scratch.js';
import { decodeGroup, decodePart, heldWhole, isSmall, partOf, readGroup, type Part } from './decode-group.js';
import { FILE, footerOf, GROUP } from './footer.js';
import { withExactUnit } from './int96-unit.js';
import { columnsOf, fieldsOf, hintOf, isInt96, keyValuesOf, readAs, type Column } from './schema.js';
import { shownBatch, shownTable, type ShownTable } from './shown-table.js';
import { isFromSpark } from './spark-calendar.js';
import { readStruct, writeStruct, type Struct } from './thrift.js';

/** What a job uses of a file. */
interface Selection {
  readonly table: ShownTable;
  /** Where the wanted columns stand among the table's fields. */
  readonly places: readonly number[];
  readonly part: Part;
}

export interface PieceContext {
  readonly file: string;
  readonly firstRow: number;
  /** That of a file of just the wanted columns and this row group. */
  readonly footer: Uint8Array;
  readonly outline: Outline;
  readonly index?: RangeIndex;
}

async function select(file: Seekable, request: ReadRequest): Promise<Selection> {
  const footer = await footerOf(file, request.input.name);
  const stored = fieldsOf(footer);
  const { fields } = shownTable(footer, stored);
  const names = request.wanted?.(fields.map(({ name }) => name));
  const places = placesOf(stored, ({ name }) => names?.has(name) ?? true);
  const all = columnsOf(footer);
  for (const i of places) {
    refuseWideIntegers(stored[i]);
    // Spark has only microseconds.
    if (all[i].elements.some(isInt96) && !isFromSpark(keyValuesOf(footer)))
      stored[i] = await surveyed(file, footer, all[i], stored[i], request);
  }
  const part = partOf(
    footer,
    places.map((i) => all[i]),
    places.map((i) => stored[i]),
  );
  return { table: shownTable(footer, stored), places, part };
}

const surveys = new WeakMap<Struct, Promise<Field>>();

/** The field for a column of INT96, worked out once for an open file. */
function surveyed(
  file: Seekable,
  footer: Struct,
  column: Column,
  field: Field,
  { input, warn }: ReadRequest,
) {
  const [key] = column.elements;
  const read = (as: Field) => decodePart(file, partOf(footer, [column], [as]));
  if (!surveys.has(key)) surveys.set(key, withExactUnit(field, column, read, { file: input.name, warn }));
  return surveys.get(key)!;
}

/** Decoded columns, as a batch of the table. */
function complete(
  decoded: Batch,
  table: Omit<ShownTable, 'disputed'>,
  places: readonly number[],
  firstRow: number,
): Batch {
  const { fields, metadata, index } = table;
  const shown = shownBatch(
    decoded,
    places.map((i) => fields[i]),
  );
  const { length, columns } = spreadOut(fields, places, shown);
  return {
    fields,
    length,
    metadata,
    columns: index ? columns.with(-1, indexColumn(index, firstRow, length)) : columns,
  };
}

export async function* readRowGroups(file: Seekable, request: ReadRequest): AsyncGenerator<Batch> {
  const { table, places, part } = await select(file, request);
  let row = 0;
  for await (const batch of decodePart(file, request.whole ? heldWhole(part) : part)) {
    yield complete(batch, table, places, row);
    row += batch.length;
  }
  if (part.groups.length === 0) yield { ...emptyBatch(table.fields), metadata: table.metadata };
}

/** A piece is a row group, so each must be small enough to be one batch. */
export async function hasSmallGroups(file: Seekable, request: ReadRequest): Promise<boolean> {
  const { groups } = (await select(file, request)).part;
  return groups.length > 0 && groups.every(isSmall);
}

export async function* splitRowGroups(
  file: Seekable,
  request: ReadRequest,
  lent = false,
): AsyncGenerator<Piece> {
  const { table, places, part } = await select(file, request);
  const outline = outlineOf(table, places);
  const narrow = readAs(part.footer, part.columns, part.fields);
  const memory = lent ? reusedMemory() : allocate;
  let firstRow = 0;
  for (const group of part.groups) {
    const footer = writeStruct(narrow.with(FILE.groups, [group]));
    const context: PieceContext = { file: request.input.name, firstRow, footer, outline, index: table.index };
    yield { bytes: await readGroup(file, part, group, memory), lent, context };
    firstRow += group.number(GROUP.rows);
  }
}

export async function decodePiece(bytes: Uint8Array, context: PieceContext): Promise<Batch> {
  const { firstRow, outline, index } = context;
  const { fields, metadata } = outlined(outline);
  const footer = readStruct(context.footer).struct;
  const part = partOf(footer, columnsOf(footer), hintOf(footer)!.fields);
  const decoded = await decodeGroup(part, part.groups[0], bytes);
  return complete(decoded, { fields, metadata: metadata!, index }, outline.places, firstRow);
}
