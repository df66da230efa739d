/**
 * Titles, units and totals: rows that belong to a report and not to its data. None is skipped on a
 * guess. Strong signs of one stop the job, and weak ones give a warning.
 */
import type { DataError } from '../../../errors/errors.js';
import { asWarning } from '../../../errors/from-facts.js';
import type { ReadRequest } from '../../format.js';
import { doubtProblem, ifLine, type Choice } from './choices.js';
import { lineName, problem, show } from './csv-problems.js';
import type { Header } from './header.js';
import { lenientStyle, parseNumber } from './parse-number.js';
import { setting } from './settings.js';
import { countLooks, type Survey, type SurveyRow } from './survey-rows.js';

export interface Suspicion {
  readonly error: DataError;
  readonly strong: boolean;
}

export function raise(
  suspicion: Suspicion | undefined,
  request: ReadRequest,
  strong = suspicion?.strong,
): void {
  if (!suspicion) return;
  if (strong) throw suspicion.error;
  request.warn(asWarning(suspicion.error));
}

const isFilled = (cell: string | undefined) => cell !== undefined && cell !== '';
const extentOf = (row: SurveyRow) => row.cells.findLastIndex(isFilled) + 1;

export function suspectTitle(header: Header, survey: Survey): Suspicion | undefined {
  const rows = survey.rows.slice(0, 30);
  const width = rows.map(extentOf).sort((a, b) => a - b)[Math.floor(rows.length * 0.7)] ?? 0;
  const named = header.cells.slice(0, width).filter(isFilled).length;
  // A data frame's index is a first column with no name.
  if (named + (header.cells[0] === '' ? 1 : 0) >= width) return undefined;
  if (header.cells.length < width && named > width / 2) return undefined;

  const isFull = (row: SurveyRow) => extentOf(row) >= width && row.cells.slice(1, width).every(isFilled);
  const first = rows.findIndex(isFull);
  if (first < 0 || (header.cells.length < width && first === rows.length - 1)) return undefined;
  if (named > 1 && rows[first].looks.some((look) => look !== 'text' && look !== 'empty')) return undefined;

  const line = survey.lines[first];
  const asHeader: Choice = {
    when: (terms) => `the header is on ${lineName(terms, line)}`,
    options: { skipRows: line - 1 },
  };
  const choices: Choice[] = [asHeader];
  if (first === 0 && named > 1) {
    const asBoth: Choice = {
      when: ({ unit, numberOf }) =>
        `${unit}s ${numberOf(header.line)} and ${numberOf(line)} are both of the header`,
      options: { header: 2 },
    };
    // Names that repeat need the groups above them.
    const names = rows[0].cells.filter(isFilled);
    choices.splice(new Set(names).size < names.length ? 0 : 1, 0, asBoth);
  }
  const alone = header.cells.length === 1;
  if (!alone)
    choices.push({ when: ifLine(header.line, 'is the header'), options: { skipRows: header.line - 1 } });
  const error = doubtProblem('TITLE_ROW', header, {
    cause: `this looks like a title, since it names ${named} of ${width} columns.`,
    choices,
    otherwise: alone
      ? 'If the file has one column, set the delimiter option (--delimiter) to a character that it does not use.'
      : undefined,
  });
  return { error, strong: true };
}

/** `columns` are those that nobody has said are text. */
export function suspectUnits(
  header: Header,
  survey: Survey,
  columns: readonly number[],
  headerRows: number,
): Suspicion | undefined {
  const [first, ...below] = survey.rows;
  if (below.length === 0 || first.looks.some((look) => look !== 'text' && look !== 'empty')) return undefined;
  const odd = columns.filter((column) => {
    const { text, number, date } = countLooks(below, column);
    return first.looks[column] === 'text' && text === 0 && number + date > 0;
  });
  if (odd.length === 0) return undefined;

  const line = survey.lines[0];
  const alone = first.cells.length > 1 && first.cells.filter(isFilled).length === 1;
  const error = doubtProblem(
    'UNITS_ROW',
    { file: header.file, line, column: header.cells[odd[0]] },
    {
      cause: `this looks like a row of units or a second header: it has ${show(first.cells[odd[0]])} where the rows below have values.`,
      choices: [
        { when: ifLine(line, 'can be left out'), options: { skipAfterHeader: 1 } },
        { when: ifLine(line, 'is part of the header'), options: { header: headerRows + 1 } },
        ...(headerRows === 1
          ? [{ when: ifLine(line, 'alone is the header'), options: { skipRows: line - 1 } }]
          : []),
        { when: ifLine(line, 'is data'), options: { skipAfterHeader: 0 } },
      ],
    },
  );
  return { error, strong: alone || (odd.length > 1 && below.length > 1) };
}

const TOTAL =
  /^((grand|sub)[ -]?)?(totals?|totale|totaal|totalt|total général|sum|suma|summa|summe|somme|gesamt(summe|ergebnis)?|insgesamt|razem|итого|всего|合計|合计|总计|總計|총계|합계)\s*(\(.*\))?\s*:?$/i;

const labelOf = (row: SurveyRow) =>
  row.cells.findIndex((cell) => cell.length < 40 && TOTAL.test(cell.trim()));
/** In a list of words in lower case, "total" and "sum" are words like the rest. */
const isListed = (row: SurveyRow, column: number, rows: readonly SurveyRow[]) =>
  rows.length > 2 &&
  [row, ...rows].every(({ cells }) => !/\p{Lu}/u.test(cells[column] ?? '')) &&
  /\p{Ll}/u.test(row.cells[column]);
const hasNumber = (row: SurveyRow) => row.looks.includes('number');

/** A row in the midst of the data that calls itself a total. */
export function suspectSubtotal(file: string, survey: Survey): Suspicion | undefined {
  const at = survey.rows.findIndex((row) => labelOf(row) >= 0 && hasNumber(row));
  if (at < 0 || at === survey.rows.length - 1) return undefined;
  if (isListed(survey.rows[at], labelOf(survey.rows[at]), survey.rows)) return undefined;
  const text =
    `this row looks like a total, and is read as data. Filter such rows out, ` +
    `or set ${setting('skipFooter', 0)} if they are data.`;
  return { error: problem('TOTALS_ROW', { file, line: survey.lines[at] }, text), strong: false };
}

export interface Ending {
  readonly file: string;
  readonly line: number;
  readonly row: SurveyRow;
  /** How many rows there are from this one to the end. */
  readonly fromEnd: number;
  /** The rows above it: all of them if `complete`, or else the file's first. */
  readonly above: readonly SurveyRow[];
  readonly complete: boolean;
  readonly decimal: '.' | ',';
}

export function suspectTotals(ending: Ending): Suspicion | undefined {
  const { row, above, complete } = ending;
  if (above.length === 0 || !hasNumber(row)) return undefined;
  const style = lenientStyle(ending.decimal);
  const valueOf = (source: SurveyRow, column: number) =>
    source.looks[column] === 'number' ? (parseNumber(source.cells[column], style) ?? 0) : 0;
  const numeric = row.looks.flatMap((look, column) => (look === 'number' ? [column] : []));
  const sums = numeric.filter((column) => {
    const terms = above.map((source) => valueOf(source, column)).filter((value) => value !== 0);
    const sum = terms.reduce((a, b) => a + b, 0);
    const value = valueOf(row, column);
    if (terms.length < 2 || sum === 0) return false;
    return complete ? Math.abs(value - sum) <= 1e-9 * Math.abs(sum) : value / sum >= 1;
  });

  const label = labelOf(row);
  const leads = label >= 0 && label === row.cells.findIndex(isFilled);
  // Where "Total" also stands further up, it may be a category like any other.
  const recurs = label >= 0 && above.some((source) => labelOf(source) === label);
  const hasGap = row.cells.some(
    (cell, column) => cell === '' && above.every(({ cells }) => isFilled(cells[column])),
  );
  const allSums = sums.length === numeric.length;
  const addsUp =
    (allSums && hasGap) || (complete && above.length > 2 && sums.length > 1 && (allSums || hasGap));
  if (!addsUp && (label < 0 || recurs)) return undefined;
  const filled = row.cells.every(isFilled);
  if (label >= 0 && sums.length === 0 && filled && isListed(row, label, above)) return undefined;
  // A sum is no less than its terms, though the row may still hold averages.
  const isSmall =
    filled &&
    numeric.every((column) => above.some((source) => valueOf(source, column) > valueOf(row, column)));

  const sign =
    label >= 0 ? `it says ${show(row.cells[label])}` : 'its numbers look like sums of their columns';
  const error = doubtProblem(
    'TOTALS_ROW',
    { file: ending.file, line: ending.line },
    {
      cause: `this looks like a row of totals, since ${sign}.`,
      choices: [
        { when: ifLine(ending.line, 'holds totals'), options: { skipFooter: ending.fromEnd } },
        { when: ifLine(ending.line, 'is data'), options: { skipFooter: 0 } },
      ],
    },
  );
  const strong = label >= 0 ? (leads && !isSmall) || sums.length > 0 : complete && hasGap && sums.length > 1;
  return { error, strong };
}
