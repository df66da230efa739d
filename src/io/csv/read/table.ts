import type { ValueType } from '../../../columns/value-type.js';
import { asWarning, dataError, type Message } from '../../../errors/from-facts.js';
import type { ReadRequest } from '../../format.js';
import type { ColumnType, CsvReadOptions } from '../csv-options.js';
import { type KnownHeader, type Syntax } from '../syntax.js';
import { findUtf8 } from './bad-text.js';
import { BlockReader } from './blocks.js';
import { checkReadOptions } from './check-read-options.js';
import { findRepeatedNames, nameColumns, withRowNames } from './column-names.js';
import type { ColumnName } from './csv-layout.js';
import { show, type Block } from './csv-problems.js';
import { scratch } from './decode-block.js';
import { readDialect } from './dialect.js';
import { openSource } from './encoding.js';
import { headerRows, readHeader, type Header } from './header.js';
import { findRepeats } from './joined-rows.js';
import { checkEnding, ENDING_ROWS, withoutFooter } from './last-rows.js';
import { marksOf, warnOfKeptCommas, type Marks } from './marks.js';
import { suspectHeader, suspectNoHeader } from './missing-header.js';
import { raise, suspectTitle, suspectUnits } from './stray-rows.js';
import { countLooks, takeSurvey, type Survey } from './survey-rows.js';

export interface Tuning {
  /** The format's own delimiter. */
  readonly delimiter: string;
  /** The size of the first block, which settles a stream's types. */
  readonly sampleBytes: number;
  /** The size of the other blocks, on which no result depends. */
  readonly blockBytes: number;
}

/** What the top of a file tells, with what the caller asks of its columns. */
export interface Table {
  readonly file: string;
  readonly syntax: Syntax;
  readonly columns: readonly ColumnName[];
  readonly slack: number;
  readonly marks: readonly Marks[];
  readonly survey: Survey;
  /** Text outside ASCII from the top of the file, if that is UTF-8. */
  readonly utf8: string | undefined;
  readonly types: ReadonlyMap<string, ColumnType>;
  /** The columns that have a format of their own. */
  readonly dateFormats: ReadonlyMap<string, string>;
  readonly demands: ReadonlyMap<string, ValueType>;
  /** The columns whose values are used, if not all. */
  readonly wanted: ReadonlySet<string> | undefined;
}

/** Yields the data rows in at least one block. Each is good only until the next is asked for. */
export async function* readBlocks(request: ReadRequest, tuning: Tuning): AsyncGenerator<[Block, Table]> {
  const { input, options } = request;
  checkReadOptions(options);
  const reader = new BlockReader(await openSource(input, options.encoding), input.name);
  try {
    const syntax = await readDialect(reader, options, tuning.delimiter);
    const header = await readHeader(reader, syntax, options);
    const footer = options.skipFooter ?? 0;
    let table: Table | undefined;
    for (let last = false; !last;) {
      const first = table === undefined;
      const rows = await reader.peekRows(
        first ? tuning.sampleBytes : tuning.blockBytes,
        syntax,
        footer + ENDING_ROWS,
      );
      last = rows.last;
      const block = last ? withoutFooter(rows, syntax, footer) : rows;
      table ??= describe(block, header, syntax, request);
      if (last && options.skipFooter !== 0) checkEnding(block, table, first, request);
      yield [block, table];
      reader.skip(rows.bytes.length);
    }
  } finally {
    await reader.close();
  }
}

function describe(block: Block, found: Header, plain: Syntax, request: ReadRequest): Table {
  const { options } = request;
  const { file } = block;
  const { survey, repeatable, doubt } = surveyBelow(block, found, plain, options);
  const header = withRowNames(found, survey, options, (error) => request.warn(asWarning(error)));
  // Whoever says where the header is has the last word, unless it cannot be one.
  if (headerRows(options) === 1 && !options.names) {
    if (options.skipRows !== header.line - 1 || header.cells.length === 1)
      raise(suspectTitle(header, survey), request);
    else if (options.skipRows > 0 && header.cells.filter(Boolean).length === 1)
      raise(suspectTitle(header, survey), request, false);
  }

  const naming = nameColumns(header, survey, options);
  const warning = doubt ?? findRepeatedNames(header, naming);
  if (warning) request.warn(asWarning(warning));
  const names = naming.columns.map(({ name }) => name);
  const types = byColumn('types', options.types, names, file);
  const dateFormats = byColumn(
    'dateFormat',
    typeof options.dateFormat === 'object' ? options.dateFormat : {},
    names,
    file,
  );
  let demands: ReadonlyMap<string, ValueType> = new Map();
  try {
    demands = request.demands?.(names) ?? demands;
  } finally {
    // Also when formulas do not bind, since a second header is a likely cause of that.
    const isText = (name: string) => (types.get(name) ?? demands.get(name)?.kind) === 'string';
    const open = names.flatMap((name, index) => (isText(name) ? [] : [index]));
    if (options.skipAfterHeader === undefined && headerRows(options) > 0)
      raise(suspectUnits(header, survey, open, headerRows(options)), request);
  }
  const syntax: Syntax = {
    ...plain,
    keepsBlankRows: plain.keepsBlankRows && names.length === 1,
    padTo: options.ragged ? names.length : undefined,
    header: repeatable,
  };
  const marks = marksOf(survey, names, syntax, request);
  if (request.keepText && demands.size > 0) warnOfKeptCommas(marks, names, demands, request);
  return {
    file,
    syntax,
    ...naming,
    marks,
    survey,
    utf8: findUtf8(Buffer.from(header.cells.join())) ?? findUtf8(block.bytes),
    types,
    dateFormats,
    demands,
    wanted: request.wanted?.(names),
  };
}

/** Only a sure header of several names is looked for again, since a row of data may well come twice. */
function surveyBelow(block: Block, header: Header, syntax: Syntax, options: CsvReadOptions) {
  let met = false;
  const take = (repeatable?: KnownHeader) => {
    const scan = (rows: number) => {
      const cells = scratch.scan(block.bytes, syntax, rows);
      const { same, reordered = cells.rows } = findRepeats(cells, repeatable);
      met ||= same.length > 0 || reordered < cells.rows;
      cells.rows = reordered;
      cells.drop(same);
      return cells;
    };
    return takeSurvey(block, scan, options.nullValues ?? []);
  };
  const names = header.cells;
  const isSure = headerRows(options) === 1 && !options.names && names.filter(Boolean).length > 1;
  const others = take(isSure ? { names } : undefined);
  const valued = [...names.keys()].filter((column) => {
    const { text, empty } = countLooks(others.rows, column);
    return text === 0 && empty < others.rows.length;
  });
  const repeatable = isSure ? { names, valued } : undefined;
  const survey = met ? take(repeatable) : others;
  if (options.header !== undefined) return { survey, repeatable };
  const doubt = options.names
    ? suspectHeader(block.file, survey, options.names)
    : suspectNoHeader(header, others);
  return doubt ? { survey: take(), doubt } : { survey, repeatable };
}

const optionNamesNoColumn: Message<
  'UNKNOWN_COLUMN',
  { file: string; option: string; names: readonly string[] }
> = ({ file, column, option, names }) =>
  `The ${option} option names ${show(column)}, which is not a column of ${file}. Columns: ${names.slice(0, 50).map(show).join(', ')}`;

function byColumn<T>(
  option: string,
  given: Readonly<Record<string, T>> = {},
  names: readonly string[],
  file: string,
): Map<string, T> {
  const entries = Object.entries(given).map(([key, value]) => {
    const matches = names.includes(key)
      ? [key]
      : names.filter((name) => name.toLowerCase() === key.toLowerCase());
    if (matches.length === 1) return [matches[0], value] as const;
    throw dataError('UNKNOWN_COLUMN', { file, column: key, option, names }, optionNamesNoColumn);
  });
  return new Map(entries);
}
