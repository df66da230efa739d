/** What a sheet shows to be amiss, and its text as CSV would not. */
import { DataType, type Field } from 'apache-arrow';
import type { Warning } from '../../errors/errors.js';
import type { Facts } from '../../errors/facts.js';
import { dataError, factsOf, warningOf, type Message } from '../../errors/from-facts.js';
import { show } from '../csv/read/csv-problems.js';
import { setting, typeSetting } from '../csv/read/settings.js';
import { oncePerCode, type ReadRequest } from '../format.js';
import { addressText } from './cell-address.js';
import { KIND, NO_VALUE, type Sheet } from './sheet-cells.js';
import type { SheetSurvey } from './sheet-survey.js';

export interface UsedColumn {
  readonly name: string;
  /** In the sheet. */
  readonly column: number;
  /** It is text by the word of an option or a formula, or since all its cells are. */
  readonly isText: boolean;
}

export interface Reading {
  readonly file: string;
  /** How messages name the sheet. */
  readonly name: string;
  readonly sheet: Sheet;
  readonly survey: SheetSurvey;
  readonly request: ReadRequest;
  readonly used: readonly UsedColumn[];
  /** The warnings that the CSV has given. */
  readonly told: readonly Warning[];
}

type SheetCell = Facts['ERROR_CELL']['at'];

const CALCULATE = 'Open the workbook in a spreadsheet and save it';

const cellOf = ({ name }: Reading, row: number, one: UsedColumn): SheetCell => ({
  sheet: name,
  cell: addressText({ row, column: one.column }),
  column: one.name,
});
const placeOf = ({ sheet, cell, column }: SheetCell) => `${sheet}, cell ${cell}, column ${show(column)}`;
const asNull = (nullValues: readonly string[], text: string) =>
  `read such cells as null with ${setting('nullValues', [...nullValues, text])}`;

const noValue: Message<'FORMULA_WITHOUT_VALUE'> = ({ at, nullValues }) =>
  `${placeOf(at)}: the formula has no stored value. ${CALCULATE}, or ${asNull(nullValues, NO_VALUE)}.`;
const errorCell: Message<'ERROR_CELL'> = ({ at, text, nullValues }) =>
  `${placeOf(at)}: ${show(text)} is a spreadsheet error, and was read as text. Fix the cell, or ${asNull(nullValues, text)}.`;
const mixedKinds = ({ at, otherRow, hasText }: { at: SheetCell; otherRow: number; hasText: boolean }) =>
  `${placeOf(at)}: this is a number and row ${otherRow} has ${hasText ? 'text' : 'another kind of value'}, so the column was read as text. If that is right, set ${typeSetting(at.column, 'string')}.`;
const notCalculated: Message<'FORMULA_NOT_CALCULATED'> = ({ at }) =>
  `${placeOf(at)}: the formula's stored value is 0, and the workbook says that it is yet to be calculated. ${CALCULATE}.`;
const mergedCells: Message<'MERGED_CELLS'> = ({ sheet, range, count }) =>
  `${sheet}: the cells ${range} are merged${count > 1 ? `, as are ${count - 1} more ranges` : ''}. Only the first of them holds the value, ` +
  'and the rest were read as empty. If it is meant for each, unmerge the cells and fill them.';

export function refuseMissingValues(reading: Reading): void {
  const { nullValues = [] } = reading.request.options;
  for (const one of reading.used) {
    const line = reading.survey.columns[one.column]?.noValue;
    if (!line) continue;
    const place = { file: reading.file, line, column: one.name, at: cellOf(reading, line, one) };
    throw dataError('FORMULA_WITHOUT_VALUE', { ...place, nullValues }, noValue);
  }
}

/** The first doubt of each kind, given the types that the columns were read as. */
export function sheetDoubts(reading: Reading, fields: readonly Field[]): Warning[] {
  const { file, sheet, survey, used, told, request } = reading;
  const { nullValues = [] } = request.options;
  const doubts: Warning[] = [];
  const add = oncePerCode((doubt) => doubts.push(doubt));

  for (const one of used) {
    const { error, first = {} } = survey.columns[one.column] ?? {};
    const isUnexplained =
      DataType.isUtf8(fields[one.column - survey.left].type) &&
      !told.some((warning) => factsOf(warning, 'COLUMN_KEPT_AS_TEXT').column === one.name);
    const [otherRow, numberRow] = [first[KIND.text] ?? first[KIND.other], first[KIND.number]];
    if (isUnexplained && error) {
      const at = cellOf(reading, error.row, one);
      add(warningOf('ERROR_CELL', { at, text: error.text, nullValues }, errorCell));
    } else if (isUnexplained && otherRow && numberRow && !one.isText && !request.keepText) {
      const [at, hasText] = [cellOf(reading, numberRow, one), !!first[KIND.text]];
      add(warningOf('COLUMN_KEPT_AS_TEXT', { file, column: one.name, at, otherRow, hasText }, mixedKinds));
    }
    const zero = sheet.placeholders.get(one.column)?.find((row) => row >= survey.top && row <= survey.bottom);
    if (zero) add(warningOf('FORMULA_NOT_CALCULATED', { at: cellOf(reading, zero, one) }, notCalculated));
  }

  const merged = sheet.merges.filter(
    ([first, last]) =>
      last.row >= survey.top &&
      first.row <= survey.bottom &&
      used.some(({ column }) => column >= first.column && column <= last.column),
  );
  if (merged.length > 0) {
    const range = merged[0].map(addressText).join(':');
    add(warningOf('MERGED_CELLS', { sheet: reading.name, range, count: merged.length }, mergedCells));
  }
  return doubts;
}
