/** Rows that do not split into the header's columns, and the ways of writing CSV under which they would. */
import type { DataError } from '../../../errors/errors.js';
import { QUOTE, withMarks, type Syntax } from '../syntax.js';
import { Cells } from './cells.js';
import { doubtProblem, type Choice } from './choices.js';
import { lineAt, lineName, show, type Block } from './csv-problems.js';
import type { QuoteFault } from './scanned.js';

export interface Grid {
  readonly syntax: Syntax;
  readonly width: number;
  /** How many empty cells may follow a row's last column. */
  readonly slack: number;
}

/** The first row from `from` on that does not fit, or the number of rows. */
export function nextUneven(cells: Cells, { syntax, width, slack }: Grid, from = 0): number {
  const { firsts, rows } = cells;
  for (let row = from; row < rows; row++) {
    const found = (firsts[row + 1] - firsts[row]) >> 1;
    if (found === width || (found < width && syntax.padTo)) continue;
    if (found < width || found > width + slack) return row;
    for (let column = width; column < found; column++)
      if (!cells.isEmpty(cells.slot(row, column))) return row;
  }
  return rows;
}

export function unevenText(found: number, width: number): string {
  return `this row has ${found} ${found === 1 ? 'cell' : 'cells'}, and the header has ${width}.`;
}

const MOST_NOTES = 10;

export function raggedProblem(block: Block, cells: Cells, row: number, grid: Grid): DataError {
  const found = cells.width(row);
  const at = cells.rowStart(row);
  const line = lineAt(block, at);
  const choices = dialectChoices(block, at, grid);
  const left = cells.rows - row;
  const isLast = block.footer !== undefined && left <= MOST_NOTES && !cells.fault;
  if (
    isLast &&
    row > 0 &&
    Array.from({ length: left }).every((_, k) => nextUneven(cells, grid, row + k) === row + k)
  )
    choices.push({
      when: (terms) => `the data ends above ${lineName(terms, line)}`,
      options: { skipFooter: block.footer! + left },
    });
  if (found < grid.width) choices.push({ when: 'short rows end in nulls', options: { ragged: true } });
  const delimiter = show(String.fromCharCode(grid.syntax.delimiter));
  const isLong = found > grid.width;
  return doubtProblem(
    'RAGGED_ROW',
    { file: block.file, line },
    {
      cause: unevenText(found, grid.width) + (isLong ? ` Quote any cell that holds ${delimiter}.` : ''),
      choices,
      otherwise: isLong
        ? 'If there are more columns, name them all with the options names, header and ragged.'
        : 'Add the missing cells.',
    },
  );
}

/** The header has no `width` to keep to. */
export function quoteProblem(block: Block, fault: QuoteFault, grid: Grid | Pick<Grid, 'syntax'>): DataError {
  const [code, cause] =
    fault.kind === 'unclosed'
      ? (['UNCLOSED_QUOTE', 'a quote opens here and is never closed.'] as const)
      : ([
          'INVALID_QUOTE',
          'a quote opens here, and either it is not closed or text follows the closing quote.',
        ] as const);
  const quote = String.fromCharCode(grid.syntax.unusual?.quote ?? QUOTE);
  return doubtProblem(
    code,
    { file: block.file, line: lineAt(block, fault.at) },
    {
      cause,
      choices: dialectChoices(block, fault.at, grid),
      otherwise: `Quote the whole cell, and write each ${quote} inside it as ${quote}${quote}.`,
    },
  );
}

export const COMMENTS: Choice = { when: 'lines that start with # are comments', options: { comment: '#' } };
export const NO_QUOTES: Choice = { when: 'quotes are plain text in this file', options: { quote: '' } };

const DIALECTS: readonly Choice[] = [
  COMMENTS,
  { when: 'a backslash escapes the character after it', options: { escape: '\\' } },
  { when: "cells are quoted with '", options: { quote: "'" } },
  NO_QUOTES,
];

/** The first two must get past the fault. Another quote changes every row, so it must suit them all. */
function dialectChoices(block: Block, faultAt: number, grid: Grid | Pick<Grid, 'syntax'>): Choice[] {
  const cells = new Cells();
  const hasSingleQuotes = block.bytes.includes("'".charCodeAt(0), faultAt);
  return DIALECTS.filter(({ options }) => {
    if (options.quote === "'" && !hasSingleQuotes) return false;
    cells.scan(block.bytes, withMarks(grid.syntax, options));
    const row = 'width' in grid ? nextUneven(cells, grid) : cells.rows;
    const stop = row < cells.rows ? cells.rowStart(row) : cells.fault?.at;
    return stop === undefined || (options.quote === undefined && stop > faultAt);
  });
}
