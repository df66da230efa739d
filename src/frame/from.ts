import { DataType, Dictionary, Field, makeVector, type Data, type Vector } from 'apache-arrow';
import { adoptType } from '../columns/adopt-type.js';
import { adoptData, batchesOfTable, isArrowTable } from '../columns/arrow-table.js';
import { COMPUTED, countRows, type Batch, type Batches } from '../columns/batch.js';
import { isSequence } from '../columns/types/list.js';
import { countCells, fromValues } from '../columns/values.js';
import { usageError } from '../errors/errors.js';
import { dataError, type Message } from '../errors/from-facts.js';
import { isObject } from '../errors/option-rules.js';
import { isPlainObject, preview } from '../errors/preview.js';
import { fromRows } from './from-rows.js';
import { columnChunks, columnIndex } from './pick-columns.js';

/** A Series, or an Arrow vector from any copy of apache-arrow. */
function vectorOf(value: unknown): Vector | undefined {
  if (!isObject(value)) return undefined;
  if ('toArrow' in value && typeof value.toArrow === 'function') return vectorOf(value.toArrow());
  return 'getChildAt' in value && 'type' in value && 'data' in value ? (value as Vector) : undefined;
}

/** One column, from an array, a typed array (not copied), a Series or an Arrow vector. */
export function chunksFrom(name: string, values: unknown): readonly Data[] {
  const vector = vectorOf(values);
  if (vector) {
    const type = adoptType(vector.type);
    const chunks = vector.data.map((chunk) => adoptData(chunk, type));
    if (!DataType.isDictionary(type)) return chunks;
    // Columns from different tables may have the same dictionary id, which one table cannot.
    const renumbered = new Dictionary(type.dictionary, type.indices, null, type.isOrdered);
    return chunks.map((chunk) => chunk.clone(renumbered));
  }
  if (!isSequence(values)) {
    throw usageError(
      `The column ${preview(name)} must be an array, a typed array or a Series, not ${preview(values)}.`,
    );
  }
  return Array.isArray(values) || values instanceof Uint8ClampedArray
    ? [fromValues(name, values)]
    : makeVector(values as Float64Array).data;
}

const unevenColumns: Message<'LENGTH_MISMATCH', { column: string; first: string }> = ({
  column,
  length,
  first,
  rows,
}) =>
  `Columns differ in length: ${preview(first)} has ${rows} values and ${preview(column)} has ${length}. Fill the shorter with nulls.`;

/** Columns of one length as batches, cut wherever any of them has a chunk boundary. Nothing is copied. */
export function alignColumns(fields: readonly Field[], columns: readonly (readonly Data[])[]): Batches {
  const rows = countCells(columns[0] ?? []);
  const odd = columns.findIndex((chunks) => countCells(chunks) !== rows);
  if (odd >= 0) {
    const [first, other] = [fields[0].name, fields[odd].name];
    const facts = { column: other, length: countCells(columns[odd]), first, rows };
    throw dataError('LENGTH_MISMATCH', facts, unevenColumns);
  }
  if (rows === 0) return [{ fields, length: 0, columns: columns.map((chunks) => chunks[0]) }];
  const cursors = columns.map((chunks) => ({
    chunks: chunks.filter((chunk) => chunk.length > 0),
    chunk: 0,
    row: 0,
  }));
  const batches: Batch[] = [];
  for (let done = 0; done < rows; done += batches.at(-1)!.length) {
    const length = cursors.reduce(
      (least, { chunks, chunk, row }) => Math.min(least, chunks[chunk].length - row),
      rows,
    );
    const cut = cursors.map((cursor) => {
      const data = cursor.chunks[cursor.chunk];
      const piece = length === data.length ? data : data.slice(cursor.row, length);
      cursor.row += length;
      if (cursor.row === data.length) [cursor.chunk, cursor.row] = [cursor.chunk + 1, 0];
      return piece;
    });
    batches.push({ fields, length, columns: cut });
  }
  return batches;
}

function fromColumns(entries: readonly (readonly [string, unknown])[]): Batches {
  const columns = entries.map(([name, values]) => chunksFrom(name, values));
  return alignColumns(
    entries.map(([name], i) => new Field(name, columns[i][0].type, true)),
    columns,
  );
}

const unevenWithTable: Message<'LENGTH_MISMATCH', { column: string }> = ({ column, length, rows }) =>
  `The column ${preview(column)} has ${length} values, and the table has ${rows} rows. Give one for each row.`;

/** The table with one more column, or with that of this name replaced. */
export function withValues(batches: Batches, name: string, values: unknown): Batches {
  const [chunks, rows] = [chunksFrom(name, values), countRows(batches)];
  const [{ fields: given, metadata }] = batches;
  if (countCells(chunks) !== rows && (given.length > 0 || rows > 0)) {
    throw dataError('LENGTH_MISMATCH', { column: name, length: countCells(chunks), rows }, unevenWithTable);
  }
  const at = given.some((field) => field.name === name) ? columnIndex(given, name) : given.length;
  const field = new Field(name, chunks[0].type, true, new Map([[COMPUTED, 'true']]));
  const columns = given.map((_, i): readonly Data[] => columnChunks(batches, i));
  return alignColumns(given.toSpliced(at, 1, field), columns.toSpliced(at, 1, chunks)).map((batch) => ({
    ...batch,
    metadata,
  }));
}

export function batchesFrom(source: unknown): Batches {
  if (Array.isArray(source)) return fromRows(source);
  if (isArrowTable(source)) return batchesOfTable(source);
  if (isPlainObject(source)) return fromColumns(Object.entries(source));
  // A DataFrame from another copy of autoudf.
  if (isObject(source) && 'toArrow' in source && typeof source.toArrow === 'function')
    return batchesFrom(source.toArrow());
  const hint = source instanceof Promise ? ' Is an await missing?' : '';
  throw usageError(
    `A table is row objects, a record of columns or an Arrow table, not ${preview(source)}.${hint}`,
  );
}
