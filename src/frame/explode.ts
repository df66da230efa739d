import { Field, type Data } from 'apache-arrow';
import type { Batches } from '../columns/batch.js';
import { isSet, validityOf } from '../columns/bitmap.js';
import { familyOf } from '../columns/families.js';
import { offsetsOf } from '../columns/offsets.js';
import { take } from '../columns/take.js';
import { typeName } from '../columns/type-names.js';
import { dataError } from '../errors/from-facts.js';
import { preview } from '../errors/preview.js';
import { columnIndex, refuseRepeats } from './pick-columns.js';
import type { Extended, Without } from './row-types.js';

type Parts<Name extends string, Cell> = [Cell] extends [ReadonlyMap<infer Key, infer Value>]
  ? { key: Key | null; value: Value | null }
  : Record<Name, [Cell] extends [ArrayLike<infer Item>] ? Item | null : unknown>;

export type Exploded<Row, Name extends keyof Row & string> = Extended<
  Without<Row, Name>,
  Parts<Name, NonNullable<Row[Name]>>
>;

/** For each new row, the row it came from and the position of its item, which is -1 where there is none. */
function positionsOf(data: Data): { rows: Int32Array; items: Int32Array } {
  const [offsets, validity] = [offsetsOf(data), validityOf(data)];
  const sizeOf = (row: number) => (validity && !isSet(validity, row) ? 0 : offsets[row + 1] - offsets[row]);
  let length = 0;
  for (let row = 0; row < data.length; row++) length += sizeOf(row) || 1;
  const [rows, items] = [new Int32Array(length), new Int32Array(length)];
  for (let row = 0, at = 0; row < data.length; row++) {
    for (let k = 0, size = sizeOf(row); k < (size || 1); k++, at++) {
      rows[at] = row;
      items[at] = size ? offsets[row] + k : -1;
    }
  }
  return { rows, items };
}

export function explode(batches: Batches, name: string): Batches {
  const [{ fields: given }] = batches;
  const index = columnIndex(given, name);
  const { type } = given[index];
  const family = familyOf(type);
  if (family === 'null') return batches;
  if ((family !== 'list' && family !== 'map') || !type.children) {
    const problem = `explode takes a list or map column, but ${preview(name)} is ${typeName(type)}. Derive a list from it first.`;
    throw dataError('TYPE_MISMATCH', { column: name, problem });
  }
  const partsOf = ({ children }: Data) => (family === 'map' ? children[0].children : children);
  const names = family === 'map' ? ['key', 'value'] : [name];
  const inner: Field[] = family === 'map' ? type.children[0].type.children : type.children;
  const parts = partsOf(batches[0].columns[index]).map(
    (part, i) => new Field(names[i], part.type, true, inner[i].metadata),
  );
  const fields = given.toSpliced(index, 1, ...parts);
  refuseRepeats(
    fields.map((field) => field.name).filter((each) => names.includes(each)),
    'Rename a column first: explode would give two columns called',
  );
  return batches.map((batch) => {
    const { rows, items } = positionsOf(batch.columns[index]);
    const columns = batch.columns.flatMap((column, i) =>
      i === index ? partsOf(column).map((part) => take(part, items)) : take(column, rows),
    );
    return { fields, length: rows.length, columns };
  });
}
