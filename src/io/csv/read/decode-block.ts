import type { Data } from 'apache-arrow';
import type { DataError } from '../../../errors/errors.js';
import { asWarning } from '../../../errors/from-facts.js';
import type { ReadBatch } from '../../format.js';
import type { Memory } from './arena.js';
import { findBadText } from './bad-text.js';
import { Cells } from './cells.js';
import { ColumnDecoder } from './column-decoder.js';
import { isColumnsDoubt } from './column-doubts.js';
import { fieldsOf, hasTwin, type CellType, type Layout } from './csv-layout.js';
import { inTerms, lineAt, problem, show, type Block } from './csv-problems.js';
import { diagnose, wantedText } from './diagnose.js';
import { findMergedRows, findRepeats, reorderedProblem, repeatWarning } from './joined-rows.js';
import { SetAside } from './set-aside.js';
import { nextUneven, quoteProblem, raggedProblem, unevenText } from './uneven-rows.js';

/** A cell that is not of its column's type. */
export interface BadCell {
  readonly text: string;
  readonly line: number;
  /** The distinct cells of its column in the block. To be asked at once, if at all. */
  readonly nearby: () => string[];
}

/** Says what each column is, and what follows when a cell disagrees. */
export interface Typing {
  readonly layout: Layout;
  /** Either changes the column's type in `layout`, or returns the error. */
  onBadCell(index: number, cell: BadCell, file: string): DataError | undefined;
  /** The types that a column may yet take. A row is rejected only if its cell is of none of them. */
  alternatives?(index: number): readonly CellType[];
}

/** Shared by all that scan a whole block, none of which waits while it uses it. */
export const scratch = new Cells();

/**
 * Of several faults it reports the first in the file, so the error does not depend on where blocks are cut.
 * With `only`, the other columns are left blank, and the batch serves just to learn their types.
 */
export function decodeBlock(
  block: Block,
  typing: Typing,
  memory: Memory,
  only?: ReadonlySet<number>,
): ReadBatch {
  const { layout } = typing;
  const cells = memory.cells ?? scratch;
  const aside = layout.rejects ? new SetAside(block, cells) : undefined;
  const { faults, doubts } = scanBlock(block, layout, cells, aside);
  for (;;) {
    const decoder = new ColumnDecoder(cells, cells.rows, layout, memory);
    const columns = layout.columns.map((_, index): Data => {
      if (only && !only.has(index)) return decoder.blank();
      const excuse = aside && ((row: number) => reject(row, index, typing, decoder, aside));
      for (;;) {
        const result = decoder.decode(index, layout.columns[index], excuse);
        if (typeof result !== 'number') return result;
        const error = typing.onBadCell(index, badCell(block, cells, result, index), block.file);
        if (!error) continue;
        faults.push(error);
        return decoder.blank();
      }
    });
    if (faults.length > 0) throw faults.reduce((first, other) => (other.line! < first.line! ? other : first));
    // Rejected rows are rare, so their block is decoded again without them.
    if (aside?.remove()) continue;

    for (const [index, column] of layout.columns.entries()) {
      if (hasTwin(column, layout)) columns.push(only ? decoder.blank() : decoder.text(index, false));
    }
    return {
      fields: fieldsOf(layout),
      length: cells.rows,
      columns,
      ...(aside && { rejected: aside.rows(), textOf: aside.texts() }),
      ...(doubts.length > 0 && { warnings: doubts.map((doubt) => asWarning(doubt)) }),
    };
  }
}

function reject(
  row: number,
  index: number,
  typing: Typing,
  decoder: ColumnDecoder,
  aside: SetAside,
): boolean {
  const column = typing.layout.columns[index];
  const fits = (type: CellType) => type === 'string' || decoder.fits(row, index, { ...column, type });
  if (typing.alternatives?.(index).some(fits)) return false;
  const text = aside.cells.text(aside.cells.slot(row, index));
  if (isColumnsDoubt(text.trim(), column)) return false;
  aside.add(row, {
    column: column.name,
    code: 'INVALID_CELL',
    reason: `${show(text)} is not ${wantedText(column.type, column)}.`,
  });
  return true;
}

function badCell(block: Block, cells: Cells, row: number, index: number): BadCell {
  const textAt = (other: number) => cells.text(cells.slot(other, index));
  return {
    text: textAt(row),
    line: lineAt(block, cells.bounds[cells.slot(row, index)]),
    nearby: () => [...new Set(Array.from({ length: cells.rows }, (_, other) => textAt(other)))],
  };
}

/** For a stream, whose types cannot change once a batch is out. */
export function fixedTyping(layout: Layout): Typing {
  return {
    layout,
    onBadCell(index, cell, file) {
      const column = layout.columns[index];
      const evidence = { text: cell.text, cells: cell.nearby(), nullValues: layout.nullValues };
      const { code, text, isOneCell } = diagnose(evidence, column.type, column);
      const note =
        column.origin === 'cells' || column.origin === 'untyped'
          ? " A stream takes each column's type from its first rows."
          : '';
      const place = { file, line: cell.line, column: column.name };
      return problem(code, place, (terms) => inTerms(text, terms) + note, isOneCell);
    },
  };
}

/** Leaves in `cells` the sound rows of data before the first fault, each with a cell for every column. */
export function scanBlock(
  block: Block,
  layout: Layout,
  cells: Cells,
  aside?: SetAside,
): { faults: DataError[]; doubts: DataError[] } {
  const { syntax, slack } = layout;
  const grid = { syntax, slack, width: layout.columns.length };
  const badText = findBadText(block, layout.utf8);
  cells.scan(badText ? block.bytes.subarray(0, badText.at) : block.bytes, syntax);
  let fault =
    badText && cells.fault?.kind !== 'text-after'
      ? badText.error
      : cells.fault && quoteProblem(block, cells.fault, grid);

  const merged = findMergedRows(block, cells);
  const repeats = findRepeats(cells, syntax.header);
  const { same, reordered } = repeats;
  const doubts = [merged ?? [], repeatWarning(block, cells, repeats) ?? []].flat();
  if (reordered !== undefined) {
    fault = reorderedProblem(block, cells, reordered);
    cells.rows = reordered;
  }
  cells.drop(same);

  for (let row = nextUneven(cells, grid); row < cells.rows; row = nextUneven(cells, grid, row + 1)) {
    if (aside) aside.add(row, { code: 'RAGGED_ROW', reason: unevenText(cells.width(row), grid.width) });
    else [fault, cells.rows] = [raggedProblem(block, cells, row, grid), row];
  }
  aside?.remove();
  if (syntax.padTo) cells.pad(syntax.padTo);
  return { faults: fault ? [fault] : [], doubts };
}
