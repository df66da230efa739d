/** Turns batches into the XML of a sheet. No cell gets a formula, so no text is ever run. */
import type { Batch, Batches } from '../../columns/batch.js';
import { printerOf } from '../../columns/print-cells.js';
import type { Warning } from '../../errors/errors.js';
import type { ErrorCode } from '../../errors/facts.js';
import { warningOf, type Message } from '../../errors/from-facts.js';
import { show } from '../csv/read/csv-problems.js';
import { columnLetters } from './cell-address.js';
import { escapeCell, NOT_XML } from './cell-text.js';
import { cellWriterOf } from './cell-writers.js';
import { count, excessOf, MAX_SHEET_BYTES, MAX_TEXT, overLimit } from './sheet-limits.js';
import { DECLARATION, HEADER_STYLE, MAIN, QUOTED_STYLE, Styles } from './workbook-parts.js';

const CHUNK_CHARACTERS = 1 << 18;
const WIDTH_ROWS = 100;
const WIDEST = 50;
/** What a spreadsheet would make a formula, number or date of, were it typed. */
const NEEDS_PREFIX = /^\s*[=+\-@\d]/;

interface Column {
  readonly name: string;
  readonly letters: string;
}

const placeOf = ({ cell, column }: { cell: string; column: string }) =>
  `cell ${cell}, column ${show(column)}`;
const writtenAsText: Message<'WRITTEN_AS_TEXT'> = ({ file, text, limit, ...at }) =>
  `${file}, ${placeOf(at)}: ${show(text)} was written as text, since a sheet ${limit}. So is any like it in this column.`;
const hasControl: Message<'CONTROL_CHARACTER'> = ({ file, text, ...at }) =>
  `${file}, ${placeOf(at)}: ${show(text)} has a control character. It was written as an escape such as _x0001_, which Excel reads back and some libraries do not.`;

export class SheetWriter {
  readonly styles = new Styles();
  private columns: readonly Column[] = [];
  private readonly told = new Set<string>();
  private row = 1;
  private characters = 0;

  constructor(
    private readonly file: string,
    private readonly warn: (warning: Warning) => void,
  ) {}

  *chunks(batches: Batches): Generator<Buffer> {
    let bytes = 0;
    for (const text of this.texts(batches)) {
      const chunk = Buffer.from(text);
      if ((bytes += chunk.length) > MAX_SHEET_BYTES)
        throw overLimit(`the sheet would unpack to more than the limit of ${count(MAX_SHEET_BYTES)} bytes`, {
          file: this.file,
        });
      yield chunk;
    }
  }

  private *texts(batches: Batches): Generator<string> {
    yield this.head(batches[0]);
    for (const batch of batches) yield* this.rows(batch);
    yield '</sheetData></worksheet>';
  }

  private head({ fields, columns, length }: Batch): string {
    this.columns = fields.map(({ name }, at) => ({ name, letters: columnLetters(at) }));
    const widths = columns.map((data, at) => {
      const print = printerOf(data);
      const sizes = Array.from({ length: Math.min(length, WIDTH_ROWS) }, (_, row) => print(row)?.length ?? 0);
      const width = Math.min(
        WIDEST,
        Math.max(cellWriterOf(data)?.width ?? 10, fields[at].name.length, ...sizes) + 2,
      );
      return `<col min="${at + 1}" max="${at + 1}" width="${width}" customWidth="1"/>`;
    });
    return [
      `${DECLARATION}<worksheet xmlns="${MAIN}"><sheetViews><sheetView workbookViewId="0">`,
      '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>',
      widths.length > 0 ? `<cols>${widths.join('')}</cols>` : '',
      `<sheetData><row r="1">${this.columns.map((column) => this.textCell(column, column.name, HEADER_STYLE)).join('')}</row>`,
    ].join('');
  }

  private *rows({ columns, length }: Batch): Generator<string> {
    const printers = columns.map((data) => printerOf(data));
    const writers = columns.map(cellWriterOf);
    // Readers drop a blank row, and take an empty text among numbers for null.
    const filler = this.columns[Math.max(writers.findIndex(Boolean), 0)];
    let xml = '';
    for (let row = 0; row < length && filler; row++) {
      this.row++;
      let line = '';
      for (let at = 0; at < columns.length; at++) {
        const text = printers[at](row);
        if (text === null) continue;
        const [column, writer] = [this.columns[at], writers[at]];
        const value = writer?.value(text);
        this.characters += text.length + 1;
        if (value !== undefined) {
          const style = this.styles.indexOf(writer!.format(text));
          line += `<c r="${column.letters}${this.row}" s="${style}" t="${writer!.type}"><v>${value}</v></c>`;
          continue;
        }
        if (writer && this.isFirst('WRITTEN_AS_TEXT', column))
          this.warn(
            warningOf('WRITTEN_AS_TEXT', { ...this.cell(column), text, limit: writer.limit }, writtenAsText),
          );
        line += this.textCell(column, text, NEEDS_PREFIX.test(text) ? QUOTED_STYLE : 0);
      }
      xml += `<row r="${this.row}">${line || this.textCell(filler, '', 0)}</row>`;
      const excess = excessOf({ characters: this.characters });
      if (excess) throw overLimit(excess, { file: this.file });
      if (xml.length < CHUNK_CHARACTERS) continue;
      yield xml;
      xml = '';
    }
    yield xml;
  }

  private textCell(column: Column, text: string, style: number): string {
    if (text.length > MAX_TEXT) {
      const what = `${placeOf(this.cell(column))}, has ${count(text.length)} characters, and a cell holds ${count(MAX_TEXT)}`;
      const place = { file: this.file, column: column.name, row: this.row > 1 ? this.row - 2 : undefined };
      throw overLimit(what, place, 'Shorten it, drop the column, or use CSV or Parquet.');
    }
    if (NOT_XML.test(text) && this.isFirst('CONTROL_CHARACTER', column))
      this.warn(warningOf('CONTROL_CHARACTER', { ...this.cell(column), text }, hasControl));
    return `<c r="${column.letters}${this.row}" s="${style}" t="inlineStr"><is><t xml:space="preserve">${escapeCell(text)}</t></is></c>`;
  }

  private cell({ name, letters }: Column) {
    return { file: this.file, cell: `${letters}${this.row}`, column: name };
  }

  /** Each warning is given once for each column. */
  private isFirst(code: ErrorCode, { letters }: Column): boolean {
    return !this.told.has(code + letters) && !!this.told.add(code + letters);
  }
}
