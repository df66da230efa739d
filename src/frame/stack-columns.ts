import { Field, type Data } from 'apache-arrow';
import { commonField } from '../columns/common-field.js';
import { CommonOrder } from '../columns/common-order.js';
import { converted, inCommonType } from '../columns/common-type.js';
import { dataError } from '../errors/from-facts.js';
import { preview } from '../errors/preview.js';
import { warnOnConsole } from './warner.js';

/** One of the columns to stack. It has no field where a table lacks the column. */
export interface Part {
  readonly name: string;
  /** How a message names the column, and where that has several tables, the one that it is in. */
  readonly label: string;
  readonly table?: string;
  readonly field?: Field;
  readonly chunks: readonly Data[];
}

interface Stacking {
  readonly verb: string;
  readonly fix: string;
  /** Of the new column. */
  readonly name: string;
  readonly metadata?: Map<string, string>;
  /** Whether parts that all have this type stay as they are. Otherwise dictionaries are decoded. */
  keeps(part: Data): boolean;
}

/** Columns in one type and order of categories, with the metadata that is true of them all. The chunks are by part. */
export function stackColumns(
  parts: readonly Part[],
  { verb, fix, name, metadata, keeps }: Stacking,
): { field: Field; chunks: Data[][] } {
  const [first] = parts[0].chunks;
  const isKept = keeps(first) && parts.every(({ chunks }) => String(chunks[0].type) === String(first.type));
  const columns = isKept ? parts.map(({ chunks }) => chunks) : inCommonType(verb, parts, fix);
  const given = parts.flatMap(({ field, label, table = label, chunks }) =>
    field ? { field, label: table, chunks } : [],
  );
  const order = new CommonOrder(name);
  for (const { field, chunks, label } of given) order.see(field.type, chunks, label);
  const model = new Field(name, order.settle(columns[0][0].type, warnOnConsole), true, metadata);
  const field = commonField(model, given, {
    admitsPlain: true,
    warn: warnOnConsole,
    refusal: (one, other) =>
      dataError('TYPE_MISMATCH', {
        column: name,
        problem: `The column ${preview(name)} is ${one} and ${other}. ${fix}`,
      }),
  });
  const conform = (chunk: Data) => order.convert(converted(name, [chunk], field.type)[0], field.type);
  return { field, chunks: columns.map((chunks) => chunks.map(conform)) };
}
