import { DataType, Field, type Data } from 'apache-arrow';
import type { DataError } from '../errors/errors.js';
import { dataError, type Message } from '../errors/from-facts.js';
import { preview } from '../errors/preview.js';
import { COMPUTED, type Batch } from './batch.js';
import { nullColumn } from './null-column.js';
import { typeName } from './type-names.js';
import { retype, withChildren, withType } from './type-tree.js';

// A formula with no declared result takes its type from each batch's values, so batches can differ:
// Null until the first value, or a struct that lacks keys seen later.

/** The type that holds both, which is `a` itself if that will do. */
function widerType(a: DataType, b: DataType): DataType | undefined {
  if (a === b || DataType.isNull(b)) return a;
  if (DataType.isNull(a)) return b;
  if (a.typeId !== b.typeId) return undefined;
  if (!a.children) return String(a) === String(b) ? a : undefined;
  const children: Field[] = [...a.children];
  for (const [position, field] of b.children.entries()) {
    const at = DataType.isStruct(a) ? a.children.findIndex(({ name }) => name === field.name) : position;
    const type = at < 0 ? field.type : widerType(children[at].type, field.type);
    if (!type) return undefined;
    if (at < 0) children.push(field);
    else if (type !== children[at].type) children[at] = withType(field, type);
  }
  return children.every((child, i) => child === a.children[i]) ? a : withChildren(a, children);
}

const twoTypes: Message<'TYPE_CHANGED', { before: DataType; after: DataType }> = ({
  column,
  before,
  after,
}) =>
  `The formula ${preview(column)} gave ${typeName(before)} in earlier rows and ${typeName(after)} in later ones. Declare its return type, or set its returns option.`;

export function typeChanged(column: string, before: DataType, after: DataType): DataError {
  return dataError('TYPE_CHANGED', { column, before, after }, twoTypes);
}

/** Fields that hold the batch as well as what `fields` held. One that need not change stays the same object. */
export function widerFields(fields: readonly Field[], batch: Batch): Field[] {
  return fields.map((field, i) => {
    if (!field.metadata.has(COMPUTED)) return field;
    const { type: other } = batch.fields[i];
    const type = widerType(field.type, other);
    if (!type) throw typeChanged(field.name, field.type, other);
    return type === field.type ? field : withType(field, type);
  });
}

export function widen(batch: Batch, fields: readonly Field[]): Batch {
  const columns = batch.columns.map((data, i) =>
    fields[i].metadata.has(COMPUTED) ? widenColumn(data, fields[i].type) : data,
  );
  return { ...batch, fields, columns };
}

function widenColumn(data: Data, type: DataType): Data {
  if (data.type === type) return data;
  if (DataType.isNull(data.type)) return nullColumn(type, data.length);
  if (!type.children) return data;
  const children = type.children.map((field, position) => {
    const own: Field[] = data.type.children;
    const at = DataType.isStruct(type) ? own.findIndex(({ name }) => name === field.name) : position;
    return at < 0 ? nullColumn(field.type, data.length) : widenColumn(data.children[at], field.type);
  });
  return retype(data, type, children);
}

/** The batches as one table. */
export function widenAll(batches: readonly Batch[]): Batch[] {
  const fields = batches.reduce(widerFields, batches[0].fields);
  return batches.map((batch) => widen(batch, fields));
}
