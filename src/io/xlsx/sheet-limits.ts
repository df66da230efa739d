import { DataError, type DataPlace } from '../../errors/errors.js';
import { dataError } from '../../errors/from-facts.js';

/** Excel's own. */
export const MAX_ROWS = 1_048_576;
export const MAX_COLUMNS = 16_384;
export const MAX_TEXT = 32_767;
export const MAX_DIGITS = 15;

/** Ours, since a sheet is held in memory while it is read or written. We write no sheet past them either. */
export const MAX_CELLS = 50_000_000;
export const MAX_CHARACTERS = 500_000_000;
export const MAX_SHEET_BYTES = 2 ** 31;
export const MAX_PART_BYTES = 2 ** 28;

export const count = (value: number) => value.toLocaleString('en-US');

export function overLimit(what: string, place: DataPlace, advice = 'Use CSV or Parquet.'): DataError {
  return dataError('LIMIT_EXCEEDED', { ...place, problem: `${place.file}: ${what}. ${advice}` });
}

/** Undefined if a sheet of this size is within our limits. */
export function excessOf({ cells = 0, characters = 0 }): string | undefined {
  if (cells > MAX_CELLS) return `the sheet spans more than the limit of ${count(MAX_CELLS)} cells`;
  if (characters <= MAX_CHARACTERS) return undefined;
  return `the sheet holds more than the limit of ${count(MAX_CHARACTERS)} characters`;
}
