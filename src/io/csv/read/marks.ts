import type { Warning } from '../../../errors/errors.js';
import { warningOf, type Message } from '../../../errors/from-facts.js';
import type { ReadRequest } from '../../format.js';
import type { Syntax } from '../syntax.js';
import { show } from './csv-problems.js';
import { lenientStyle, parseNumber, type NumberStyle } from './parse-number.js';
import { setting } from './settings.js';
import type { Survey, SurveyRow } from './survey-rows.js';

/** What points and commas mean in a column's numbers. */
export interface Marks extends Pick<NumberStyle, 'decimal' | 'grouped' | 'doubtsPoint' | 'proven'> {
  /** The column seems to have decimal commas, and yet they are not read as such. */
  readonly unreadCommas?: boolean;
}

/** A decimal comma is taken unasked only among semicolons, since elsewhere `1,2` is as often a list. */
export function marksOf(
  survey: Survey,
  names: readonly string[],
  syntax: Syntax,
  { options: { decimal }, hasSurePoints }: ReadRequest,
): Marks[] {
  if (decimal) return names.map(() => ({ decimal, grouped: true, doubtsPoint: false }));
  const proven = names.map((_, column) => provenDecimal(survey.rows, column));
  const semicolons = syntax.delimiter === ';'.charCodeAt(0);
  const [points, commas] = [proven.includes('.'), proven.includes(',')];
  return proven.map((mark, column) => {
    if (semicolons && commas && !points)
      return { decimal: ',', grouped: false, doubtsPoint: false, proven: mark };
    const doubtsPoint = mark !== '.' && !hasSurePoints?.(column) && (commas || (semicolons && !points));
    const hasComma = ({ cells, looks }: SurveyRow) =>
      looks[column] === 'number' && cells[column].includes(',');
    const unreadCommas = mark === ',' || (semicolons && !points && survey.rows.some(hasComma));
    return { decimal: '.', grouped: false, doubtsPoint, unreadCommas, proven: mark };
  });
}

const keptCommas: Message<'MIXED_DECIMAL_MARKS', { file: string }> = ({ file, column }) =>
  `${file}: the column ${show(column)} seems to have decimal commas, and computed numbers get a point. ` +
  `Set ${setting('decimal', ',')} to give them a comma too, or ${setting('decimal', '.')} to keep the point.`;

/** Kept text such as `12,5` would stand beside a computed `1.234`. */
export function warnOfKeptCommas(
  marks: readonly Marks[],
  names: readonly string[],
  demands: ReadonlyMap<string, unknown>,
  request: ReadRequest,
): void {
  const name = names.find((other, column) => marks[column].unreadCommas && !demands.has(other));
  if (name === undefined) return;
  request.warn(warningOf('MIXED_DECIMAL_MARKS', { file: request.input.name, column: name }, keptCommas));
}

const keptMarks: Message<'MIXED_DECIMAL_MARKS', { file: string }> = ({ file, column }) =>
  `${file}: the column ${show(column)} keeps its points and commas, which may not suit the output's decimal mark, since not all its cells are plainly numbers. ` +
  `If they are numbers, name the input's mark with ${setting('decimal', '.')} or ${setting('decimal', ',')}.`;

/** For a column that is left out when the output's decimal mark is put in. */
export function marksKept(column: string, where: string): Warning {
  return warningOf('MIXED_DECIMAL_MARKS', { file: where, column }, keptMarks);
}

/** The decimal mark that a column of numbers proves, as `1,5` does and `1,500` does not. */
function provenDecimal(rows: readonly SurveyRow[], column: number): '.' | ',' | undefined {
  const [point, comma] = [lenientStyle('.'), lenientStyle(',')];
  const marks = new Set<'.' | ','>();
  let others = 0;
  for (const { cells, looks } of rows) {
    if (looks[column] === 'text') others++;
    if (looks[column] !== 'number' || !/[.,]/.test(cells[column])) continue;
    const [withPoint, withComma] = [point, comma].map(
      (style) => parseNumber(cells[column], style) !== undefined,
    );
    if (withPoint !== withComma) marks.add(withPoint ? '.' : ',');
  }
  return marks.size === 1 && others <= rows.length / 2 ? [...marks][0] : undefined;
}
