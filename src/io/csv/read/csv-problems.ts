import { DataError, type DataPlace, type Warning } from '../../../errors/errors.js';
import type { CodeFor } from '../../../errors/facts.js';
import { asWarning, dataError, remade } from '../../../errors/from-facts.js';
import { countLineEnds } from './lines.js';

/** Whole rows of a file, as UTF-8. */
export interface Block {
  readonly file: string;
  /** The line on which the bytes start. */
  readonly line: number;
  readonly bytes: Uint8Array;
  /** Present in the file's last block: how many rows below it were skipped. */
  readonly footer?: number;
}

export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column?: string;
}

export function lineAt(block: Block, offset: number): number {
  return block.line + countLineEnds(block.bytes.subarray(0, offset));
}

/** The words of messages. A sheet and the names of folders are read as CSV too, and have words of their own. */
export interface Terms {
  /** What a line is called. */
  readonly unit: string;
  readonly numberOf: (line: number) => number;
  /** Replaces the file and the line at the start of a message. */
  readonly placeOf?: (line: number) => string;
  readonly fixCell: string;
}

export const CSV_TERMS: Terms = { unit: 'line', numberOf: (line) => line, fixCell: 'Fix the cell' };

/** Text is a function if it names a line, or says to fix a cell. */
export type Text = string | ((terms: Terms) => string);

export const inTerms = (text: Text, terms: Terms): string => (typeof text === 'string' ? text : text(terms));

export const lineName = ({ unit, numberOf }: Terms, line: number): string => `${unit} ${numberOf(line)}`;

export type CsvCode = CodeFor<Place>;

function atLine({ file, line, column, text, terms }: Place & { text: Text; terms: Terms }): string {
  const where = terms.placeOf?.(line) ?? `${file}, ${lineName(terms, line)}`;
  return `${where}${column === undefined ? '' : `, column ${show(column)}`}: ${inTerms(text, terms)}`;
}

/** @param isOneCell The cure is to correct this cell, and not an option or the whole column. */
export function problem(code: CsvCode, { file, line, column }: Place, text: Text, isOneCell = false) {
  return dataError(code, { file, line, column, text, terms: CSV_TERMS, isOneCell }, atLine);
}

export function problemAt(code: CsvCode, block: Block, offset: number, text: string, column?: string) {
  return problem(code, { file: block.file, line: lineAt(block, offset), column }, text);
}

/** A warning of the CSV reader's, in other terms. */
export const warningIn = (terms: Terms, warning: Warning): Warning => asWarning(warning, { terms });

/** An error of the CSV reader's, in other terms and at another place. */
export function errorIn(terms: Terms, error: DataError, place: DataPlace): DataError {
  return remade(error, { terms }, (message) => new DataError(error.code, message, place));
}

/** A file's text in a message: short, and with control codes escaped. */
export function show(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text).replace(
    /[\x7f-\x9f]/g,
    (code) => `\\u00${code.charCodeAt(0).toString(16)}`,
  );
}
