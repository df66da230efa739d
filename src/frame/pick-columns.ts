import { Field, type Data } from 'apache-arrow';
import { nearest } from '../bind/names.js';
import { COMPUTED, GETTER, pickColumns, REPEATED, type Batches } from '../columns/batch.js';
import { usageError } from '../errors/errors.js';
import { bindError, type Message } from '../errors/from-facts.js';
import { listNames, preview } from '../errors/preview.js';

const namesOf = (batches: Batches) => batches[0].fields.map((field) => field.name);

const noSuchColumn: Message<'UNKNOWN_COLUMN', { near?: string; names: readonly string[] }> = ({
  column,
  near,
  names,
}) =>
  `There is no column ${preview(column)}.${near === undefined ? '' : ` Did you mean ${preview(near)}?`}\nColumns: ${listNames(names)}`;

/** The position of the one column with exactly this name. */
export function columnIndex(fields: readonly Field[], name: string): number {
  if (typeof name !== 'string') throw usageError(`A column name is a string, not ${preview(name)}.`);
  const index = fields.findIndex((field) => field.name === name);
  if (index >= 0 && index === fields.findLastIndex((field) => field.name === name)) return index;
  if (index >= 0)
    throw bindError('AMBIGUOUS_NAME', { problem: `More than one column is called ${preview(name)}.` });
  const [near] = nearest(name, fields);
  const names = fields.map((field) => field.name);
  throw bindError('UNKNOWN_COLUMN', { column: name, near: near?.name, names }, noSuchColumn);
}

export function columnChunks(batches: Batches, index: number): Data[] {
  return batches.map((batch) => batch.columns[index]);
}

const repeatedName: Message<'DUPLICATE_COLUMN', { consequence: string }> = ({ column, consequence }) =>
  `${consequence} ${preview(column)}.`;

export function refuseRepeats(names: readonly string[], consequence: string): void {
  const seen = new Set<string>();
  const repeated = names.find((name) => seen.has(name) || !seen.add(name));
  if (repeated !== undefined)
    throw bindError('DUPLICATE_COLUMN', { column: repeated, consequence }, repeatedName);
}

export function select(batches: Batches, names: readonly string[]): Batches {
  refuseRepeats(names, 'select would give two columns called');
  return pickColumns(
    batches,
    names.map((name) => columnIndex(batches[0].fields, name)),
  );
}

export function drop(batches: Batches, names: readonly string[]): Batches {
  const present = namesOf(batches);
  for (const name of names) if (!present.includes(name)) columnIndex(batches[0].fields, name);
  return pickColumns(
    batches,
    present.flatMap((name, i) => (names.includes(name) ? [] : i)),
  );
}

export function rename(batches: Batches, mapping: Readonly<Record<string, string | undefined>>): Batches {
  const fields = [...batches[0].fields];
  const renamed = Object.entries(mapping).filter(([, name]) => name !== undefined);
  for (const [old, name] of renamed) {
    if (typeof name !== 'string')
      throw usageError(`The new name of ${preview(old)} must be a string, not ${preview(name)}.`);
    const index = columnIndex(batches[0].fields, old);
    const metadata = new Map([...fields[index].metadata].filter(([key]) => key !== REPEATED));
    fields[index] = new Field(name, fields[index].type, fields[index].nullable, metadata);
  }
  const taken = new Set(renamed.map(([, name]) => name));
  // A column takes the place of a getter that was out of sight.
  const kept = fields.flatMap(({ name, metadata }, i) => (metadata.has(GETTER) && taken.has(name) ? [] : i));
  refuseRepeats(
    kept.map((i) => fields[i].name).filter((name) => taken.has(name)),
    'rename would give two columns called',
  );
  return pickColumns(
    batches.map((batch) => ({ ...batch, fields })),
    kept,
  );
}

/** A column to add, as one chunk for each batch. */
export interface Added {
  readonly name: string;
  readonly chunks: readonly Data[];
  /** The value of its `COMPUTED` mark, if not `true`. */
  readonly mark?: string;
}

/** A column of exactly the same name is replaced in place, and new ones follow. */
export function withColumns(batches: Batches, added: readonly Added[]): Batches {
  const fields = [...batches[0].fields];
  const names = new Set(fields.map((field) => field.name));
  const columns = batches.map((batch) => [...batch.columns]);
  for (const { name, chunks, mark = 'true' } of added) {
    const index = names.has(name) ? columnIndex(fields, name) : fields.length;
    fields[index] = new Field(name, chunks[0].type, true, new Map([[COMPUTED, mark]]));
    chunks.forEach((chunk, batch) => (columns[batch][index] = chunk));
  }
  return batches.map(({ length, metadata }, i) => ({ fields, length, columns: columns[i], metadata }));
}
