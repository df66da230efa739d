import { DataFrame } from 'autoudf';
import { Table } from 'apache-arrow';

/** The same table in batches of this many rows, each a slice of the original memory. */
export function chunked<Row extends object>(frame: DataFrame<Row>, size: number): DataFrame<Row> {
  const table = frame.toArrow();
  const batches = [];
  for (let row = 0; row < frame.numRows; row += size) batches.push(...table.slice(row, row + size).batches);
  return DataFrame.from<Row>(new Table(table.schema, batches));
}

export function columnsOf(frame: DataFrame<any>): Record<string, unknown[]> {
  return Object.fromEntries(frame.columns.map((name) => [name, frame.column(name).toArray()]));
}

export function typesOf(frame: DataFrame<any>): string[] {
  return frame.columns.map((name) => String(frame.column(name).type));
}
