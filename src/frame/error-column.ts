import type { Data, Field } from 'apache-arrow';
import { COMPUTED, countRows, type Batches } from '../columns/batch.js';
import { familyOf, SCALAR_TYPES } from '../columns/families.js';
import { fromValues, splitData, toValues } from '../columns/values.js';
import { bindError, type Message } from '../errors/from-facts.js';
import { preview } from '../errors/preview.js';

const isReasons = ({ type, metadata }: Field) =>
  metadata.get(COMPUTED) === 'errors' && familyOf(type) === 'string';

const nameTaken: Message<'DUPLICATE_COLUMN'> = ({ column }) =>
  `There is a column or formula called ${preview(column)} already. Give the error column another name.`;

/** An error column may go on from an earlier step's, but must not take the place of data. */
export function checkErrorColumn(name: string, fields: readonly Field[], outputs: readonly string[]): void {
  if (!outputs.includes(name) && fields.every((field) => field.name !== name || isReasons(field))) return;
  throw bindError('DUPLICATE_COLUMN', { column: name }, nameTaken);
}

/** Why rows failed, gathered during one run of a plan. */
export class Reasons {
  readonly #byRow = new Map<number, [step: number, reason: string][]>();

  add(row: number, step: number, reason: string): void {
    this.#byRow.set(row, [...(this.#byRow.get(row) ?? []), [step, reason]]);
  }

  /** The column, after what the batches hold under its name. Reasons come in the plan's order, whichever path ran. */
  chunks(name: string, batches: Batches): Data[] {
    const earlier = batches[0].fields.findIndex((field) => field.name === name);
    const cells =
      earlier < 0
        ? new Array<unknown>(countRows(batches))
        : toValues(
            name,
            batches.map(({ columns }) => columns[earlier]),
          );
    for (const [row, reasons] of this.#byRow) {
      const texts = reasons
        .sort(([a], [b]) => a - b)
        .map(([, reason]) => reason.replace(/\p{Surrogate}/gu, '\ufffd'));
      cells[row] = [cells[row] ?? [], texts].flat().join('; ');
    }
    return splitData(
      fromValues(name, cells, SCALAR_TYPES.string),
      batches.map(({ length }) => length),
    );
  }
}
