import type { ValueType } from '../../columns/value-type.js';
import { DataError, type Warning } from '../../errors/errors.js';
import { csv } from '../csv/csv-format.js';
import { checkReadOptions } from '../csv/read/check-read-options.js';
import { CSV_TERMS, errorIn, show, warningIn, type Terms } from '../csv/read/csv-problems.js';
import { quietly } from '../csv/read/look-ahead.js';
import { readBlocks, type Table } from '../csv/read/table.js';
import { type ReadBatch, type ReadRequest, type RowText } from '../format.js';
import { chooseSheet } from './choose-sheet.js';
import { SheetAsCsv } from './sheet-as-csv.js';
import { KIND, readSheet } from './sheet-cells.js';
import { refuseMissingValues, sheetDoubts, type UsedColumn } from './sheet-doubts.js';
import { surveySheet, type SheetSurvey } from './sheet-survey.js';
import { openWorkbook } from './workbook.js';

const TEXT: ValueType = { kind: 'string' };

export async function* readXlsx(request: ReadRequest): AsyncGenerator<ReadBatch> {
  const { options } = request;
  const file = request.input.name;
  checkReadOptions(options);
  const workbook = await openWorkbook(request.input);
  const entry = await chooseSheet(workbook, options.sheet);
  const sheet = await readSheet(workbook, entry);
  const survey = surveySheet(sheet, options);
  const name = `${file}, sheet ${show(entry.name)}`;
  const input = new SheetAsCsv(name, sheet, survey, options);
  const terms: Terms = { ...CSV_TERMS, unit: 'row', numberOf: (line) => input.rowAt(line) };
  const told: Warning[] = [];
  const asCsv: ReadRequest = {
    ...request,
    input,
    options: { ...options, encoding: 'utf-8', delimiter: ',' },
    whole: true,
    hasSurePoints: (index) => !survey.columns[survey.left + index]?.hasDoubtfulText,
    warn(warning) {
      told.push(warning);
      request.warn(warningIn(terms, warning));
    },
  };
  try {
    const table = await tableOf(asCsv);
    const used = table ? usedColumns(table, survey, request) : [];
    const demands = new Map(table?.demands);
    for (const { name, column, isText } of used) {
      if (isText && !demands.has(name)) demands.set(name, TEXT);
      if (declared(demands.get(name)) === 'decimal') input.exact.add(column);
    }
    const reading = { file, name, sheet, survey, request, used, told };
    refuseMissingValues(reading);
    let first = true;
    for await (const batch of csv.read(table ? { ...asCsv, demands: () => demands } : asCsv)) {
      if (first) for (const doubt of sheetDoubts(reading, batch.fields)) request.warn(doubt);
      first = false;
      yield inSheetRows(batch, input);
    }
  } catch (error) {
    if (!(error instanceof DataError) || error.file !== name) throw error;
    const line = error.line && input.rowAt(error.line);
    throw errorIn(terms, error, { file, line, column: error.column });
  }
}

/** A rejected row is told by its row of the sheet, and not by its line of the CSV. */
function inSheetRows(batch: ReadBatch, input: SheetAsCsv): ReadBatch {
  const { rejected, textOf } = batch;
  if (!rejected || !textOf) return batch;
  const placed = <Row extends RowText>(row: Row) => ({ ...row, line: input.rowAt(row.line) });
  return { ...batch, rejected: rejected.map(placed), textOf: (row) => placed(textOf(row)) };
}

/** The header, and what formulas ask of it. A fault is left for the real pass, which tries its advice. */
async function tableOf(request: ReadRequest): Promise<Table | undefined> {
  const tuning = { delimiter: ',', sampleBytes: 1 << 20, blockBytes: 1 << 20 };
  try {
    for await (const [, table] of readBlocks(quietly(request), tuning)) return table;
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
  }
  return undefined;
}

const declared = (type: ValueType | undefined) => (type?.kind === 'series' ? type.item : type)?.kind;

/** A column of text cells stays text, however they read, unless a formula or an option says otherwise. */
function usedColumns(table: Table, survey: SheetSurvey, { options }: ReadRequest): UsedColumn[] {
  const parsesText = options.decimal !== undefined || typeof options.dateFormat === 'string';
  return table.columns.flatMap(({ name }, index) => {
    if (table.wanted?.has(name) === false && !table.demands.has(name)) return [];
    const column = survey.left + index;
    const kinds = Object.keys(survey.columns[column]?.first ?? {}).join();
    const asked = table.types.get(name) ?? declared(table.demands.get(name));
    const staysText = kinds === KIND.text && !parsesText && !table.dateFormats.has(name);
    return { name, column, isText: asked ? asked === 'string' : staysText };
  });
}
