import type { Data, DataType } from 'apache-arrow';
import { stepLabel, type Plan } from '../bind/plan.js';
import type { Batches } from '../columns/batch.js';
import { isSet, rebaseBits, validityOf } from '../columns/bitmap.js';
import { familyOf } from '../columns/families.js';
import { take } from '../columns/take.js';
import { typeName } from '../columns/type-names.js';
import { bindError } from '../errors/from-facts.js';

/** Throws unless the plan's one output is boolean, by its declared type or by the one given. */
export function requireBoolean(
  { steps, outputs }: Plan,
  type: DataType | undefined = steps[outputs[0]].type,
): void {
  if (!type || ['boolean', 'null'].includes(familyOf(type))) return;
  const problem = `A filter must return true or false, but ${stepLabel(steps[outputs[0]])} gives ${typeName(type)}. Return a comparison.`;
  throw bindError('TYPE_MISMATCH', { problem });
}

function trueRows(flags: Data): Int32Array {
  if (familyOf(flags.type) === 'null') return new Int32Array();
  const [bits, validity] = [rebaseBits(flags.values, flags.offset, flags.length), validityOf(flags)];
  const rows = new Int32Array(flags.length);
  let count = 0;
  for (let i = 0; i < flags.length; i++)
    if (isSet(bits, i) && (!validity || isSet(validity, i))) rows[count++] = i;
  return rows.subarray(0, count);
}

/** The rows whose flag is true. @param flags One chunk for each batch. */
export function keepRows(batches: Batches, flags: readonly Data[]): Batches {
  return batches.map((batch, i) => {
    const rows = trueRows(flags[i]);
    if (rows.length === batch.length) return batch;
    return { ...batch, length: rows.length, columns: batch.columns.map((column) => take(column, rows)) };
  });
}
