import { asBuffer } from '../../bytes.js';
import type { CsvReadOptions } from '../csv-options.js';
import { delimiterByte, DELIMITERS, nameNeedsQuotes, TAB, withMarks, type Syntax } from '../syntax.js';
import type { BlockReader } from './blocks.js';
import { Cells } from './cells.js';
import { doubtProblem, ifLine } from './choices.js';
import { show, type Block } from './csv-problems.js';
import { headerRows } from './header.js';
import { COMMENTS } from './uneven-rows.js';

const HEAD_BYTES = 1 << 16;
const HEAD_ROWS = 50;

/** Moves the reader to the header, and finds how the file separates and quotes its cells. */
export async function readDialect(
  reader: BlockReader,
  options: CsvReadOptions,
  usual: string,
): Promise<Syntax> {
  const declared = await skipPreamble(reader, options);
  const head = await reader.peekLines(HEAD_BYTES);
  const named = options.delimiter ?? declared;
  refuseComments(head, options, named ?? usual);
  const delimiter = delimiterByte(named ?? detectDelimiter(head, options, usual));
  const syntax = withMarks({ delimiter }, options);
  const cells = new Cells().scan(head.bytes, syntax, HEAD_ROWS);
  // With no header to go by, a first row of one cell may just be short.
  const telling = headerRows(options) || (options.ragged ? cells.rows : 1);
  const widths = Array.from({ length: Math.min(telling, cells.rows) }, (_, row) => cells.width(row));
  return {
    ...syntax,
    keepsBlankRows: (options.names?.length ?? Math.max(...widths)) === 1,
    quotesAll: quotesAll(cells, delimiter),
    doubtsQuotes: delimiter === TAB && options.quote === undefined,
  };
}

/** Returns the delimiter that a `sep=` line declares. */
async function skipPreamble(
  reader: BlockReader,
  { skipRows = 0, comment }: CsvReadOptions,
): Promise<string | undefined> {
  let declared: string | undefined;
  for (;;) {
    const { bytes, line } = await reader.peekLines(1);
    const text = asBuffer(bytes).toString();
    const separator = /^("?)sep=([^\w"\r\n])\1[\s,;|]*$/i.exec(text)?.[2];
    const isRow = separator === undefined && text.trim() !== '' && !(comment && text.startsWith(comment));
    if (text === '' || (line > skipRows && isRow)) return declared;
    declared ??= separator;
    reader.skip(bytes.length);
  }
}

/** How each delimiter would split the first rows. */
function readingsOf(head: Block, options: CsvReadOptions, usual: string) {
  const cells = new Cells();
  return [...new Set([usual, ...DELIMITERS])].map((delimiter) => {
    cells.scan(head.bytes, withMarks({ delimiter: delimiterByte(delimiter) }, options), HEAD_ROWS);
    const widths = Array.from({ length: cells.rows }, (_, row) => cells.width(row));
    const agreeing = widths.filter((width) => width === widths[0]).length;
    const clean = agreeing === widths.length && cells.fault?.kind !== 'text-after';
    return { delimiter, widths, agreeing, clean };
  });
}

/** A first line that starts with # would choose the delimiter, though the table below it has another width. */
function refuseComments(head: Block, options: CsvReadOptions, usual: string): void {
  const isChosen = options.skipRows === head.line - 1 || options.header !== undefined || options.names;
  if (head.bytes[0] !== '#'.charCodeAt(0) || options.comment !== undefined || isChosen) return;
  const asHeader = readingsOf(head, options, usual).slice(0, options.delimiter === undefined ? undefined : 1);
  if (asHeader.some(({ clean, widths }) => clean && widths[0] > 1)) return;
  const below = readingsOf(head, { ...options, ...COMMENTS.options }, usual);
  const isTable = ({ widths, agreeing }: (typeof below)[number], at: number) =>
    widths[0] > 1 && agreeing >= 0.8 * widths.length && widths[0] !== asHeader[at].widths[0];
  if (!asHeader.some((_, at) => isTable(below[at], at))) return;
  throw doubtProblem('TITLE_ROW', head, {
    cause: 'this looks like a comment above the header.',
    choices: [COMMENTS, { when: ifLine(head.line, 'is the header'), options: { skipRows: head.line - 1 } }],
  });
}

function detectDelimiter(head: Block, options: CsvReadOptions, usual: string): string {
  const readings = readingsOf(head, options, usual);
  const inHeader = readings.filter(({ widths }) => widths[0] > 1);
  const clean = inHeader.filter((reading) => reading.clean);
  if (usual === '\t' && inHeader[0]?.delimiter === usual) return usual;
  if (clean.length > 1 && clean[0].widths.length > 1) {
    const found = clean.map(({ delimiter }) => delimiter);
    throw doubtProblem('AMBIGUOUS_DELIMITER', head, {
      cause: `both ${show(found[0])} and ${show(found[1])} split the rows evenly.`,
      choices: found
        .reverse()
        .map((delimiter) => ({ when: `it is ${show(delimiter)}`, options: { delimiter } })),
    });
  }
  const [best] = (clean.length > 0 ? clean : inHeader).sort(
    (a, b) => b.agreeing - a.agreeing || b.widths[0] - a.widths[0],
  );
  if (best || usual === '\t') return best?.delimiter ?? usual;

  // One column, or a title above a table. The table's delimiter lets the header check tell which.
  const table = readings.find(({ widths }) => {
    const last = widths.at(-1) ?? 0;
    const even = widths.filter((width) => width === last).length;
    return last > 1 && even >= 2 && even === widths.length - widths.indexOf(last);
  });
  return table?.delimiter ?? usual;
}

function quotesAll(cells: Cells, delimiter: number): boolean {
  if (cells.rows === 0) return false;
  const names = cells.texts(0);
  const trailing = names.at(-1) === '' ? 1 : 0;
  for (let row = 0; row < cells.rows; row++) {
    for (let column = 0; column < Math.min(cells.width(row), names.length - trailing); column++) {
      if (!cells.isQuoted(cells.slot(row, column))) return false;
    }
  }
  return names.some((name) => !nameNeedsQuotes(name, delimiter));
}
