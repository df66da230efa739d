import type { Batch } from '../../../columns/batch.js';
import { DataError, type Warning } from '../../../errors/errors.js';
import { asWarning } from '../../../errors/from-facts.js';
import type { ReadRequest } from '../../format.js';
import type { CellType, Column, Layout } from './csv-layout.js';
import { inTerms, problem, type Text } from './csv-problems.js';
import type { BadCell, Typing } from './decode-block.js';
import { diagnose, type Evidence } from './diagnose.js';
import { datesAsDigits, digitsAsDates } from './digit-dates.js';
import { firstTypes } from './first-types.js';
import { arePlainValues, type Resemblance } from './resemblance.js';
import { lookOf } from './survey-rows.js';
import type { Table } from './table.js';

interface Trial extends Resemblance {
  /** The types still to try, narrowest first. */
  rest: CellType[];
  /** The cell that stopped the type that got furthest. */
  furthest?: Evidence & { readonly line: number; readonly type: CellType };
  hasValues: boolean;
}

/** Gives each column the first of its candidate types that holds every cell it is shown. */
export class Inference implements Typing {
  readonly layout: Layout;
  /** Goes up at each change of a type. */
  version = 0;
  private readonly columns: Column[] = [];
  private readonly trials: Trial[] = [];

  constructor(
    private readonly table: Table,
    private readonly request: ReadRequest,
  ) {
    const { options, keepText = false } = request;
    for (const { column, rest, resemblance } of firstTypes(table, request)) {
      this.columns.push(column);
      this.trials.push({ ...resemblance, rest, hasValues: false });
    }
    const { syntax, slack } = table;
    this.layout = {
      syntax,
      slack,
      columns: this.columns,
      keepText,
      nullValues: options.nullValues ?? [],
      rejects: Boolean(request.rejects),
      utf8: table.utf8,
    };
  }

  onBadCell(index: number, cell: BadCell): DataError | undefined {
    const trial = this.trials[index];
    const { type } = this.columns[index];
    const reached = trial.furthest?.line ?? 0;
    // With a date format, dates are tried first, and would get the blame for a cell such as 007.
    const isLikelier =
      cell.line === reached && type === 'number' && ['code', 'number'].includes(lookOf(cell.text));
    if (type !== 'null' && (cell.line > reached || isLikelier))
      trial.furthest = {
        text: cell.text,
        line: cell.line,
        type,
        cells: [],
        nullValues: this.layout.nullValues,
      };
    const next = trial.rest.shift();
    const mayBeTold = next === undefined || (next === 'string' && (trial.plainly || trial.onlyGaps));
    if (mayBeTold) trial.furthest = { ...trial.furthest!, cells: cell.nearby() };
    if (next === undefined) return this.explain(index);
    this.retype(index, next);
    return undefined;
  }

  alternatives(index: number): readonly CellType[] {
    return this.trials[index].rest;
  }

  /** Takes in what a look at the whole column has shown. */
  amend(index: number, change: Partial<Column>): void {
    this.columns[index] = { ...this.columns[index], ...change };
  }

  /** The columns whose types rest on their cells, where none has had a value yet. */
  unseen(): Set<number> {
    const isOpen = ({ origin, type }: Column) =>
      (origin === 'cells' || origin === 'untyped') && type !== 'null' && type !== 'string';
    return new Set(
      this.columns.flatMap((column, index) => (isOpen(column) && !this.trials[index].hasValues ? index : [])),
    );
  }

  /** Those, and the times that `types` calls dates, whose finest cell may come late. */
  unsettled(): Set<number> {
    const isTimed = ({ origin, dates, skipped }: Column, index: number) =>
      origin === 'option' &&
      dates.loose &&
      !skipped &&
      this.table.survey.rows.some(({ cells }) => cells[index]?.includes(':'));
    const timed = this.request.keepText
      ? []
      : this.columns.flatMap((column, index) => (isTimed(column, index) ? index : []));
    return new Set([...this.unseen(), ...timed]);
  }

  observe(batch: Batch): void {
    for (const index of this.unseen())
      this.trials[index].hasValues = batch.columns[index].nullCount < batch.length;
  }

  /** `NA` is null only among values. In a column that has none, it is text. */
  conclude(): void {
    for (const index of this.unseen()) {
      if (this.columns[index].origin === 'cells' || this.request.whole) this.retype(index, 'string');
    }
  }

  warnings(): Warning[] {
    return [
      ...this.keptAsText(),
      ...this.columns.flatMap((column, index) =>
        datesAsDigits(column, index, this.table, this.trials[index].furthest),
      ),
      ...digitsAsDates(this.columns, this.table, this.request.options.dateFormat),
    ];
  }

  /** For each column that was kept as text although it looks like something else. */
  private keptAsText(): Warning[] {
    return this.trials.flatMap(({ plainly, onlyGaps, furthest }, index) => {
      const { type, origin } = this.columns[index];
      if (type !== 'string' || !furthest) return [];
      const isPlain = plainly || (onlyGaps && arePlainValues(furthest.cells));
      // Codes are rightly text, but a formula with no types may have meant to add them up.
      if (lookOf(furthest.text) === 'code' ? origin !== 'untyped' : !isPlain) return [];
      const [place, { text }] = this.diagnosis(index);
      const kept: Text = (terms) => `${inTerms(text, terms)} The column was read as text.`;
      return [asWarning(problem('COLUMN_KEPT_AS_TEXT', place, kept))];
    });
  }

  private explain(index: number): DataError {
    const [place, { code, text, isOneCell }] = this.diagnosis(index);
    return problem(code, place, text, isOneCell);
  }

  private diagnosis(index: number) {
    const column = this.columns[index];
    const { furthest, resembles } = this.trials[index];
    const { line, type } = furthest!;
    const likeliest = resembles === 'date' ? 'ms-utc' : resembles;
    const diagnosis = diagnose(furthest!, type === 'bigint' ? type : (likeliest ?? type), column);
    return [{ file: this.table.file, line, column: column.name }, diagnosis] as const;
  }

  private retype(index: number, type: CellType): void {
    this.amend(index, { type });
    this.version++;
  }
}
