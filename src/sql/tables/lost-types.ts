import { DataType, TimeUnit, type Field } from 'apache-arrow';
import { isOrdered } from '../../columns/families.js';
import { EXTENSION, JSON_EXTENSION } from '../../columns/field-keys.js';
import { leavesOf } from '../../columns/leaves.js';
import type { Warning } from '../../errors/errors.js';
import { warningOf } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import type { Column, Source } from '../analyse/relations.js';
import { visibleOf } from '../analyse/set-operations.js';
import { storedBehind, type Stored } from './loaded-table.js';

/** What the values of a field mean that DuckDB's type for them does not say. */
function lossOf({ type, metadata }: Field): string | undefined {
  const extension = metadata.get(EXTENSION);
  if (extension && extension !== JSON_EXTENSION) return `its type ${preview(extension)}`;
  if (isOrdered(type)) return 'the order of its categories';
  if (DataType.isDuration(type)) return 'its type, and becomes an interval';
  return DataType.isTimestamp(type) && type.timezone && type.unit === TimeUnit.NANOSECOND
    ? 'its time zone, and holds the times in UTC'
    : undefined;
}

/** Warnings for the stored columns that a result passes on as less than they were. */
export function lostTypes(result: Source, stored: ReadonlyMap<Column, Stored>): Warning[] {
  return storedBehind(visibleOf(result), stored).flatMap(({ field }) => {
    const loss = [field, ...leavesOf(field)].map(lossOf).find(Boolean);
    const problem = `The column ${preview(field.name)} loses ${loss}. A result has DuckDB's types: cast the column in the query, or keep it as it is with derive or autoudf run.`;
    return loss ? warningOf('METADATA_LOST', { problem }) : [];
  });
}
