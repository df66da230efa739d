import { typeText } from '../../../columns/declared.js';
import { isNumeric, type CellType, type Column } from './csv-layout.js';
import { inTerms, show } from './csv-problems.js';
import { SIZE_ADVICE, sizeText } from './decimal-text.js';
import { diagnoseDate, invalid, invalidCell, invalidColumn, type Diagnosis } from './diagnose-date.js';
import {
  HEX_CODE,
  lenientStyle,
  normalise,
  parseInteger,
  parseNumber,
  withoutAccounting,
  type NumberStyle,
} from './parse-number.js';
import { setting, typeSetting } from './settings.js';
import { lookOf, SPREADSHEET_ERROR } from './survey-rows.js';

export interface Evidence {
  readonly text: string;
  /** The distinct cells of its column nearby, on which advice is tried. */
  readonly cells: readonly string[];
  readonly nullValues: readonly string[];
}

/** Past these, cells are text and not signs for a missing value. */
const MOST_NULL_VALUES = 8;
const LONGEST_NULL_VALUE = 100;

/** What a cell of this type is, to follow "is not". */
export function wantedText(type: CellType, column: Column): string {
  if (type === 'json') return `JSON of the type ${typeText(column.shape!)}`;
  if (type === 'decimal') return 'a decimal number';
  if (type === 'boolean') return 'true or false';
  return type === 'bigint' ? 'a whole number' : isNumeric(type) ? 'a number' : 'a date';
}

/** Says why a cell is not of a type, and what settles it. */
export function diagnose(evidence: Evidence, type: CellType, column: Column): Diagnosis {
  const found = cause(evidence, type, column);
  return { ...found, text: (terms) => `${show(evidence.text)} ${inTerms(found.text, terms)}` };
}

function cause(evidence: Evidence, type: CellType, column: Column): Diagnosis {
  const text = evidence.text.trim();
  const cells = evidence.cells.filter((cell) => lookOf(cell, evidence.nullValues) !== 'empty');
  const asText =
    column.origin === 'formula'
      ? 'declare the parameter as string'
      : `read the column as text with ${typeSetting(column.name, 'string')}`;
  const isWord = (cell: string) =>
    SPREADSHEET_ERROR.test(cell) || (type !== 'boolean' && lookOf(cell) === 'text');
  const words = [...new Set([evidence.text, ...cells.filter(isWord)])];
  const asNull =
    words.length <= MOST_NULL_VALUES && words.every((word) => word.length <= LONGEST_NULL_VALUE)
      ? `read it as null with ${setting('nullValues', [...evidence.nullValues, ...words])}, `
      : '';
  if (SPREADSHEET_ERROR.test(text)) return invalidCell('is a spreadsheet error', `${asNull}or ${asText}`);
  if (type === 'json') return invalidCell(`is not ${wantedText(type, column)}`, `or ${asText}`);

  const special = isNumeric(type)
    ? numberCause(text, cells, type, column, asText)
    : type === 'boolean'
      ? undefined
      : diagnoseDate(text, cells, column, asText);
  const others =
    column.origin === 'cells' || column.origin === 'untyped' ? ', as other cells of the column are' : '';
  return special ?? invalidCell(`is not ${wantedText(type, column)}${others}`, `${asNull}or ${asText}`);
}

function numberCause(
  text: string,
  cells: readonly string[],
  type: CellType,
  column: Column,
  asText: string,
): Diagnosis | undefined {
  const style = column.numbers;
  const asNumbers = typeSetting(column.name, 'number');
  if (type === 'decimal' && normalise(text, style) !== undefined) {
    return invalid(`is not ${sizeText(column.size!)}. ${SIZE_ADVICE}`);
  }
  const whole = parseInteger(text, { ...style, keepsCodes: false });
  if (whole !== undefined && BigInt.asIntN(64, whole) !== whole)
    return invalid(`does not fit 64 bits. To keep it, ${asText}.`);
  if (whole !== undefined && type === 'number' && !Number.isSafeInteger(Number(whole))) {
    const asBigint =
      column.origin === 'formula'
        ? 'declare the parameter as bigint'
        : `set ${typeSetting(column.name, 'bigint')}`;
    return invalid(`is past 2^53, where a number loses digits. To keep them, ${asBigint}, or ${asText}.`);
  }
  if (parseNumber(text, style) !== undefined) return undefined;
  if (parseNumber(text, { ...style, keepsCodes: false }) !== undefined) {
    if (HEX_CODE.test(text))
      return invalid(
        `may be a code, or a number with an exponent. To keep it, ${asText}; for a number, set ${asNumbers}.`,
      );
    return invalid(
      `would lose its leading ${text[0] === '+' ? 'plus' : 'zero'} as a number. To keep it, ${asText}; to drop it, set ${asNumbers}.`,
    );
  }

  const numbers = cells.filter((cell) => lookOf(cell) === 'number' && !SPREADSHEET_ERROR.test(cell));
  const readsAll = (other: NumberStyle) => numbers.every((cell) => parseNumber(cell, other) !== undefined);
  const marks = (['.', ','] as const).filter((mark) => readsAll(lenientStyle(mark)));
  const [withPoint, withComma] = (['.', ','] as const).map((mark) => parseNumber(text, lenientStyle(mark)));
  if (withPoint === undefined && withComma === undefined) {
    return /[０-９]/.test(text)
      ? { ...invalid(`has full-width digits. Retype the cell, or ${asText}.`), isOneCell: true }
      : undefined;
  }
  const bare = withoutAccounting(text).replace(/\s*%/, '');
  if (bare !== text && !style.accounting) {
    const [sign, reading] = text.includes('%')
      ? ['has a percent sign', 'fractions, 45% as 0.45']
      : [
          /\p{Sc}/u.test(text) ? 'has a currency sign' : 'is a negative number as accountants write it',
          'plain numbers',
        ];
    const needsMark = marks.length > 0 && !readsAll({ ...style, keepsCodes: false, accounting: true });
    const also = needsMark ? ` with ${marks.map((mark) => setting('decimal', mark)).join(' or ')}` : '';
    return invalid(`${sign}. To read such cells as ${reading}, set ${asNumbers}${also}.`);
  }
  const noMark = invalidColumn('no one decimal mark reads', asText);
  const offers = marks.map((mark) => setting('decimal', mark));
  if (withPoint !== undefined && withComma !== undefined && withPoint !== withComma) {
    const readings = marks.map((mark, at) => `${offers[at]} for ${mark === '.' ? withPoint : withComma}`);
    const text = marks.length > 0 ? `has two readings. Set ${readings.join(', or ')}.` : noMark.text;
    return { code: 'AMBIGUOUS_NUMBER', text };
  }
  const mark = withPoint === undefined ? ',' : '.';
  const cause = /^[^\d]?\d*[.,]\d*$/.test(bare)
    ? `a decimal ${mark === ',' ? 'comma' : 'point'}`
    : 'thousands marks';
  if (style.grouped)
    return invalidCell(
      `has ${cause}, which does not fit the decimal mark "${style.decimal}"`,
      `or ${asText}`,
    );
  return marks.length > 0
    ? invalid(`has ${cause}. Name the file's decimal mark with ${offers.join(' or ')}.`)
    : noMark;
}
