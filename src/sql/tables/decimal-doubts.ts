/** What a reader noted of a column for `Decimal` parameters is lost in DuckDB, so it is looked at before the query. */
import type { Data } from 'apache-arrow';
import { notesOf } from '../../columns/type-notes.js';
import { POINT_OR_THOUSANDS } from '../../columns/types/decimal.js';
import { toValues } from '../../columns/values.js';
import type { Warning } from '../../errors/errors.js';
import { warningOf, type Message } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import type { Analysis } from '../analyse/analysis.js';
import type { Table } from '../analyse/relations.js';
import type { LoadedTable } from './loaded-table.js';
import { needsOf } from './table-needs.js';

const throughFloats: Message<'DIGITS_LOST', { column: string; rounded: string }> = ({ column, rounded }) =>
  `A Decimal parameter gets the column ${preview(column)} through float64, which keeps only 15 digits for certain, and its file has ${rounded}. To get every digit, give the query the file's path.`;

const doubtfulPoint: Message<'AMBIGUOUS_NUMBER', { cell: string }> = ({ column, cell }) =>
  `A Decimal parameter gets the column ${preview(column)}, and takes the point of ${preview(cell)} for a decimal point, though it may mark thousands in its file. Read the column as numbers and not as string, with the file's mark in the decimal option (--decimal).`;

function doubtOf(name: string, chunks: readonly Data[]): Warning | undefined {
  const rounded = chunks.map(({ type }) => notesOf(type)?.roundedFrom).find(Boolean);
  if (rounded) {
    return warningOf('DIGITS_LOST', { column: name, rounded }, throughFloats);
  }
  const cell = chunks
    .filter(({ type }) => notesOf(type)?.doubtsPoint)
    .flatMap((chunk) => toValues(name, [chunk]) as (string | null)[])
    .find((text) => text !== null && POINT_OR_THOUSANDS.test(text.trim()));
  if (!cell) return undefined;
  return warningOf('AMBIGUOUS_NUMBER', { column: name, cell }, doubtfulPoint);
}

export function decimalDoubts(analysis: Analysis, tables: ReadonlyMap<Table, LoadedTable>): Warning[] {
  return [...tables].flatMap(([table, loaded]) => {
    if (!('batches' in loaded)) return [];
    const names = loaded.fields.map(({ name }) => name);
    const columns = names.map((_, i) => loaded.batches.map(({ columns }) => columns[i]));
    if (!columns.flat().some(({ type }) => notesOf(type))) return [];
    const { demands } = needsOf(analysis, table, names);
    return names.flatMap(
      (name, i) => (demands.get(name)?.kind === 'decimal' && doubtOf(name, columns[i])) || [],
    );
  });
}
