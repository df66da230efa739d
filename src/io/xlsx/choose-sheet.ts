import type { Facts } from '../../errors/facts.js';
import { dataError, type Message } from '../../errors/from-facts.js';
import { show } from '../csv/read/csv-problems.js';
import { setting } from '../csv/read/settings.js';
import { MAX_SHEET_BYTES } from './sheet-limits.js';
import type { SheetEntry, Workbook } from './workbook.js';

const MOST_OFFERS = 20;

/** Each is read only as far as its first value. */
export async function filledSheets({ parts, sheets }: Workbook): Promise<SheetEntry[]> {
  const filled: SheetEntry[] = [];
  for (const sheet of sheets) {
    let [inData, found] = [false, false];
    const open = (name: string) => {
      inData ||= name === 'sheetData';
      found ||= inData && (name === 'v' || name === 'is' || name === 'f');
    };
    const close = (name: string) => void (inData &&= name !== 'sheetData');
    await parts.visit(sheet.path, { open, close, isDone: () => found }, MAX_SHEET_BYTES);
    if (found) filled.push(sheet);
  }
  return filled;
}

function offers(sheets: Facts['UNKNOWN_SHEET']['sheets']): string {
  const lines = sheets
    .slice(0, MOST_OFFERS)
    .map(
      ({ name, hidden }) =>
        `\n  ${setting('sheet' as never, name as never)}${hidden ? ', which is hidden' : ''}`,
    );
  const rest = sheets.length - lines.length;
  return `Set one of:${lines.join('')}${rest > 0 ? `\n  and ${rest} more` : ''}`;
}

const hasNoSheet: Message<'EMPTY_FILE'> = ({ file }) =>
  `${file} has no sheet of cells. Save the table in a worksheet.`;

const noSuchSheet: Message<'UNKNOWN_SHEET'> = ({ file, name, sheets }) =>
  `${file} has no sheet ${show(name)}. ${offers(sheets)}`;

const severalSheets: Message<'AMBIGUOUS_SHEET'> = ({ file, sheets }) =>
  `${file} has ${sheets.length} sheets with values. ${offers(sheets)}`;

/** The sheet of this name, in any case as in Excel, or else the only one that has values. */
export async function chooseSheet(workbook: Workbook, name: string | undefined): Promise<SheetEntry> {
  const { sheets } = workbook;
  const { file } = workbook.parts;
  if (sheets.length === 0) throw dataError('EMPTY_FILE', { file }, hasNoSheet);
  if (name !== undefined) {
    const named = sheets.find((sheet) => sheet.name.toLowerCase() === name.toLowerCase());
    if (named) return named;
    throw dataError('UNKNOWN_SHEET', { file, name, sheets }, noSuchSheet);
  }
  const filled = sheets.length > 1 ? await filledSheets(workbook) : sheets;
  if (filled.length <= 1) return filled[0] ?? sheets[0];
  throw dataError('AMBIGUOUS_SHEET', { file, sheets: filled }, severalSheets);
}
