import { momentOf } from '../../../columns/iso-8601.js';
import { dateRewriter, type Rewrite } from '../../date-format.js';
import type { Column } from './csv-layout.js';
import { show, type CsvCode, type Text } from './csv-problems.js';
import { orderOf, orderShown, rewriterOf, type DateStyle } from './loose-dates.js';
import { setting, typeSetting } from './settings.js';
import { lookOf } from './survey-rows.js';

export interface Diagnosis {
  readonly code: CsvCode;
  /** The cause and the fix, to follow the place. */
  readonly text: Text;
  /** The cure is to correct this cell. */
  readonly isOneCell?: boolean;
}

export const invalid = (text: Text): Diagnosis => ({ code: 'INVALID_CELL', text });

/** @param otherwise The other ways out. */
export const invalidCell = (cause: string, otherwise: string): Diagnosis => ({
  ...invalid(({ fixCell }) => `${cause}. ${fixCell}, ${otherwise}.`),
  isOneCell: true,
});

export const invalidColumn = (cause: string, otherwise: string): Diagnosis =>
  invalid(({ fixCell }) => `is in a column that ${cause}. ${fixCell}s, or ${otherwise}.`);

const DAY_FORMATS = [
  ...['DD/MM/YYYY', 'MM/DD/YYYY', 'YYYY/MM/DD', 'DD/MM/YY', 'MM/DD/YY'].flatMap((format) =>
    ['/', '.', '-'].map((mark) => format.replaceAll('/', mark)),
  ),
  ...['DD MMM YYYY', 'DD-MMM-YYYY', 'DD MMM YY', 'DD-MMM-YY', 'MMM DD, YYYY', 'MMM DD YYYY', 'YYYYMMDD'],
];
const TIME_FORMATS = ['', ' HH:mm', ' HH:mm:ss', ' HH:mm:ss.SSS', ' hh:mm A', ' hh:mm:ss A'];

const FORMATS = DAY_FORMATS.flatMap((day) => TIME_FORMATS.map((time) => day + time));

const reads = (rewrite: Rewrite | undefined, text: string) => momentOf(rewrite?.(text) ?? text) !== undefined;

function readsAll(style: DateStyle, dates: readonly string[]): boolean {
  const rewrite = rewriterOf(style);
  return dates.every((date) => reads(rewrite, date));
}

/** Whether one of the formats that advice offers would read them all. */
export function shareFormat(dates: readonly string[]): boolean {
  const others = dates.filter((date) => !/^\d{4}-\d\d-\d\d/.test(date));
  return others.length === 0 || FORMATS.some((format) => readsAll({ format }, others));
}

/** Offers only what reads all of `cells`, the column's dates. */
export function diagnoseDate(
  text: string,
  cells: readonly string[],
  column: Column,
  asText: string,
): Diagnosis | undefined {
  const asDates = typeSetting(column.name, 'date');
  const moment = momentOf(rewriterOf(column.dates)?.(text) ?? text);
  if (moment) {
    const fix = column.origin !== 'option' && !column.type.startsWith('ns') ? `set ${asDates}` : asText;
    return invalid(
      `has a time, offset or precision that the column's other dates do not. To keep it, ${fix}.`,
    );
  }
  const dates = [text, ...cells.filter((cell) => lookOf(cell) === 'date')].concat(column.dates.witness ?? []);
  const { loose } = column.dates;
  const strict = FORMATS.filter((format) => readsAll({ format }, dates));
  const fitsDay = (format: string) => dateRewriter(format)(text.replace(/[ T]\d\d?:.*/, '')) !== undefined;
  const formats =
    strict.length > 0
      ? strict
      : DAY_FORMATS.filter((format) => fitsDay(format) && readsAll({ format, loose: true }, dates));
  const offers = formats.map(
    (format) =>
      setting('dateFormat', column.hasOwnFormat ? { [column.name]: format } : format) +
      (strict.length > 0 || loose ? '' : ` with ${asDates}`),
  );
  const century = /[^Y]YY( |$)/.test(formats[0] ?? '') ? centuryNote(dates, formats[0], asText) : '';
  if (offers.length > 0) {
    const isAmbiguous =
      offers.length > 1 || FORMATS.filter((format) => readsAll({ format }, [text])).length > 1;
    const cause = offers.length > 1 ? 'may have its day or its month first' : 'is a date in another format';
    return {
      code: isAmbiguous ? 'AMBIGUOUS_DATE' : 'INVALID_CELL',
      text: `${cause}. Set ${offers.join(' or ')}.${century}`,
    };
  }

  const [dayFirst, monthFirst] = ['day', 'month'].map((order) =>
    dates.find((date) => orderShown(date) === order),
  );
  if (dayFirst && monthFirst)
    return invalidColumn(
      `has both ${show(dayFirst)} and ${show(monthFirst)}, so no one format reads it`,
      asText,
    );
  const order = dayFirst ? 'day' : monthFirst ? 'month' : orderOf(column.dates.format);
  if (!loose && readsAll({ ...column.dates, loose: true, order }, dates))
    return invalid(`is a date in another format. Set ${asDates}.`);
  if (/^\d{5}(\.\d+)?$/.test(text))
    return invalid(
      "looks like a spreadsheet's serial number for a date. Format the column as dates, and save it again.",
    );
  if (lookOf(text) !== 'date') return undefined;
  const anyOrder = (['day', 'month'] as const).flatMap((first) =>
    ['', 'DD/MM/YY', 'MM/DD/YY'].map((format) =>
      rewriterOf({ loose: true, order: first, format: format || undefined }),
    ),
  );
  const broken = dates.find((date) => !anyOrder.some((rewrite) => reads(rewrite, date)));
  const cause = broken === text ? 'is not' : broken && `is in a column where ${show(broken)} is not`;
  if (!cause) return invalidColumn('no one date format reads', asText);
  const otherwise = `set the dateFormat option (--date-format), or ${asText}`;
  return invalidCell(`${cause} a date of the calendar in a known format`, otherwise);
}

/** Shows the cell's own year and the latest, which is the likeliest to be a century out. */
function centuryNote(dates: readonly string[], format: string, asText: string): string {
  const rewrite = rewriterOf({ format, loose: true })!;
  const years = dates.map((date) => parseInt(rewrite(date) ?? date, 10));
  const shown = [...new Set([years[0], years.reduce((a, b) => Math.max(a, b))])];
  const examples = shown.map((year) => `${String(year).slice(2)} becomes ${year}`).join(' and ');
  return ` YY is a year from 1969 to 2068, so ${examples}. For other years, ${asText}.`;
}
