import { dataError, type Message } from '../../../errors/from-facts.js';
import type { CsvReadOptions } from '../csv-options.js';
import type { Syntax } from '../syntax.js';
import { findBadText } from './bad-text.js';
import type { BlockReader } from './blocks.js';
import { Cells } from './cells.js';
import { lineAt, problem } from './csv-problems.js';
import { quoteProblem } from './uneven-rows.js';

const MAX_COLUMNS = 100_000;

export interface Header {
  readonly file: string;
  readonly line: number;
  /** Empty where a column has no name. A file with no header has none. */
  readonly cells: readonly string[];
  /** How many of the cells are just separators at the end. */
  readonly trailing: number;
  /** Every cell is quoted. */
  readonly quoted: boolean;
}

export function headerRows({ header, names }: CsvReadOptions): number {
  return Number(header ?? !names);
}

const hasNoRows: Message<'EMPTY_FILE', { count: number }> = ({ file, count }) =>
  `${file} is empty: it has no ${count > 0 ? 'header' : 'rows'}. Export it again, or check the skipRows option (--skip-rows) if it is set.`;

const endsInHeader: Message<'EMPTY_FILE', { count: number }> = ({ file, count }) =>
  `${file} ends inside its header of ${count} rows. Check the header option (--header).`;

/** Reads the header, and moves the reader past it and the rows that are to be skipped below it. */
export async function readHeader(
  reader: BlockReader,
  syntax: Syntax,
  options: CsvReadOptions,
): Promise<Header> {
  const cells = new Cells();
  const nextRow = async (moves = true) => {
    for (;;) {
      const block = await reader.peekRows(1, syntax);
      cells.scan(block.bytes, syntax, 1);
      // More of the file tells more of its code page.
      if (findBadText({ ...block, bytes: block.bytes.subarray(0, cells.end) }))
        throw findBadText(await reader.peekLines(cells.end + (1 << 16)))!.error;
      if (cells.fault) throw quoteProblem(block, cells.fault, { syntax });
      if (moves || cells.rows === 0) reader.skip(cells.end);
      if (cells.rows > 0 || block.last) return block;
    }
  };

  const count = headerRows(options);
  const block = await nextRow(count > 0);
  const { file } = block;
  if (cells.rows === 0 && (count > 0 || !options.names))
    throw dataError('EMPTY_FILE', { file, count }, hasNoRows);
  const line = cells.rows > 0 ? lineAt(block, cells.rowStart(0)) : block.line;
  const rows: Row[] = [];
  for (let row = 0; row < Math.max(count, 1) && cells.rows > 0; row++) {
    if (cells.width(0) > MAX_COLUMNS) {
      const text = `the header has ${cells.width(0)} columns, and the limit is ${MAX_COLUMNS}.`;
      throw problem('TOO_MANY_COLUMNS', { file, line }, text);
    }
    if (count > 0) rows.push(rowOf(cells));
    if (row + 1 < count) await nextRow();
  }
  if (rows.length < count) throw dataError('EMPTY_FILE', { file, count }, endsInHeader);
  for (let row = 0; row < (options.skipAfterHeader ?? 0) && cells.rows > 0; row++) await nextRow();

  const names = rows.map((row) => row.names).reduceRight(underGroups, []);
  const named = Math.max(1, ...rows.map((row) => row.named));
  return {
    file,
    line,
    cells: names,
    trailing: Math.max(names.length - named, 0),
    quoted: rows.every((row) => row.quoted),
  };
}

interface Row {
  readonly names: string[];
  /** How many cells there are up to the last that is not just a separator. */
  readonly named: number;
  readonly quoted: boolean;
}

function rowOf(cells: Cells): Row {
  const isQuoted = (column: number) => cells.isQuoted(cells.slot(0, column));
  const names = cells.texts(0).map((name, column) => (isQuoted(column) ? name : name.trim()));
  const last = names.findLastIndex(
    (name, column) => name !== '' || (isQuoted(column) && !cells.syntax.quotesAll),
  );
  return { names, named: last + 1, quoted: names.every((_, column) => isQuoted(column)) };
}

/**
 * Joins a header's row to the names below it. A merged cell is saved as one name and then blanks, and
 * nothing says where it ends, so it is carried on only over names that need it to be told apart.
 */
function underGroups(names: string[], groups: string[]): string[] {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  let group = '';
  return Array.from({ length: Math.max(names.length, groups.length) }, (_, column) => {
    const name = names[column] ?? '';
    group = groups[column] || (name !== '' && counts.get(name)! > 1 ? group : '');
    return [group, name].filter(Boolean).join(' ');
  });
}
