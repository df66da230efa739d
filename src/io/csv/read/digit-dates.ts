import type { Warning } from '../../../errors/errors.js';
import { asWarning, warningOf, type Message } from '../../../errors/from-facts.js';
import type { CsvReadOptions } from '../csv-options.js';
import { isDateIn } from './column-doubts.js';
import { isDateType, isNumeric, type Column } from './csv-layout.js';
import { problem, show, type Text } from './csv-problems.js';
import { setting, typeSetting } from './settings.js';
import type { Table } from './table.js';

const isGuess = ({ origin }: Pick<Column, 'origin'>) => origin === 'cells' || origin === 'untyped';

const fitsNumbers: Message<
  'AMBIGUOUS_DATE',
  { guessed: readonly string[]; column: string; format: string }
> = ({ file, guessed, column, format }) =>
  `${file}: the date format also fits numbers, and made dates of ${guessed.map(show).join(', ')}. ` +
  `Give it to just the columns of dates, as in ${setting('dateFormat', { [column]: format })}.`;

/** A format such as `YYYYMMDD` for the whole file also reads order numbers and prices. With one such column, that is the one meant. */
export function digitsAsDates(
  columns: readonly Column[],
  { file, survey }: Table,
  format: CsvReadOptions['dateFormat'],
): Warning[] {
  if (typeof format !== 'string') return [];
  const dated = columns.filter(
    ({ type }, index) =>
      isDateType(type) && survey.rows.some(({ cells }) => /^\d+$/.test(cells[index] ?? '')),
  );
  const guessed = dated.filter(isGuess);
  if (dated.length < 2 || guessed.length === 0) return [];
  const { name } = dated.find((column) => !isGuess(column)) ?? dated[0];
  const facts = { file, guessed: guessed.map(({ name }) => name), column: name, format };
  return [warningOf('AMBIGUOUS_DATE', facts, fitsNumbers)];
}

/** Where one cell keeps a column from being such dates, it would pass for numbers. */
export function datesAsDigits(
  { name, type, origin, dates }: Column,
  index: number,
  { file, survey }: Table,
  misfit: { readonly text: string; readonly line: number } | undefined,
): Warning[] {
  if (!misfit || dates.format === undefined || !isNumeric(type) || !isGuess({ origin })) return [];
  const cells = survey.rows.flatMap(({ cells, looks }) =>
    looks[index] === 'empty' ? [] : (cells[index] ?? []),
  );
  if (2 * cells.filter((cell) => isDateIn(dates, cell)).length < Math.max(cells.length, 1)) return [];
  const { format } = dates;
  const text: Text = ({ fixCell }) =>
    `${show(misfit.text)} is no date in the format ${show(format)}, as most cells of the column are, so it was read as numbers. ${fixCell}, or if they are numbers, set ${typeSetting(name, 'number')}.`;
  return [asWarning(problem('AMBIGUOUS_DATE', { file, line: misfit.line, column: name }, text))];
}
