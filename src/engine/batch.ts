import type { Data, Field } from 'apache-arrow';

/**
 * A run of rows: one Arrow `Data` per field, all of one length. It is lighter to build than
 * Arrow's `RecordBatch`, which merges schemas by name and pads columns on construction.
 */
export interface Batch {
  readonly fields: readonly Field[];
  readonly length: number;
  readonly columns: readonly Data[];
}

/** A whole table: at least one batch, perhaps of no rows, all with the same fields. */
export type Batches = readonly Batch[];

export function countRows(batches: Batches): number {
  return batches.reduce((rows, batch) => rows + batch.length, 0);
}
