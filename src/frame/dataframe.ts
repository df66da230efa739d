import type { Table } from 'apache-arrow';
import { collectFormulas, formulaOf } from '../bind/formulas.js';
import { tableOf, type ArrowTable } from '../columns/arrow-table.js';
import { countRows, type Batches } from '../columns/batch.js';
import { usageError } from '../errors/errors.js';
import { isObject } from '../errors/option-rules.js';
import { preview } from '../errors/preview.js';
import type { Args } from '../udf/definition.js';
import type { CellOf, ColumnInput } from './column-input.js';
import { checkStep } from './compose.js';
import { concat } from './concat.js';
import { Derivation } from './derivation.js';
import type { AsyncDeriveOptions, DeriveOptions } from './derive-options.js';
import { explode, type Exploded } from './explode.js';
import { batchesFrom, withValues } from './from.js';
import { revealing, withoutGetters } from './getter-columns.js';
import { melt, type Melted, type MeltOptions } from './melt.js';
import { columnChunks, columnIndex, drop, rename, select } from './pick-columns.js';
import { formatTable, INSPECT, terminalWidth } from './print.js';
import type {
  Derived,
  Stacked,
  AnyUdf,
  ColumnName,
  Extended,
  Kept,
  Outputs,
  Renamed,
  ResultOf,
  Simplify,
  Stored,
  UnknownRow,
  Without,
} from './row-types.js';
import { head } from './rows.js';
import { Series } from './series/series.js';
import { toRows } from './to-rows.js';

/** Anything that `DataFrame.from` takes. */
export type TableInput =
  DataFrame<object> | ArrowTable | readonly object[] | Readonly<Record<string, ColumnInput>>;

type RowOf<Frame> = Frame extends DataFrame<infer Row> ? Row : never;

/**
 * An immutable table over Arrow memory. `Row` is the type of one of its rows.
 *
 * @example
 * const sales = DataFrame.from({ price: [12.5, 8], quantity: [2, 3] });
 * sales.derive({ revenue }).show();
 */
export class DataFrame<out Row extends object = UnknownRow> {
  /** @internal */
  readonly batches: Batches;

  /** @internal The batches, with the columns that getters of row objects gave. */
  readonly bindable: Batches;

  /** @internal */
  constructor(batches: Batches) {
    this.bindable = batches;
    this.batches = withoutGetters(batches);
  }

  /**
   * From row objects; a record of arrays, typed arrays or Series; or an Arrow table. Typed arrays
   * and Arrow memory are shared, not copied, so do not write to them afterwards.
   *
   * @example
   * DataFrame.from([{ price: 12.5, quantity: 2 }]);
   */
  static from<Row extends object>(frame: DataFrame<Row>): DataFrame<Row>;
  static from<Row extends object>(
    rows: readonly Row[],
  ): DataFrame<{
    -readonly [Key in keyof Row]-?: Stored<Row[Key] | (object extends Pick<Row, Key> ? null : never)>;
  }>;
  static from<Columns extends { readonly [Key in keyof Columns]: ColumnInput }>(
    columns: Columns,
  ): DataFrame<{ -readonly [Key in keyof Columns]: Stored<CellOf<Columns[Key]>> }>;
  static from<Row extends object = UnknownRow>(table: TableInput): DataFrame<Row>;
  static from(source: unknown): DataFrame<object> {
    return source instanceof DataFrame ? source : new DataFrame(batchesFrom(source));
  }

  /**
   * Stacks tables by column name. A column that one lacks is null there, and types widen without loss.
   *
   * @example
   * DataFrame.concat([january, february]);
   */
  static concat<Frames extends readonly DataFrame<object>[]>(
    frames: Frames,
  ): DataFrame<Simplify<Stacked<RowOf<Frames[number]>>>>;
  static concat<Row extends object = UnknownRow>(tables: readonly TableInput[]): DataFrame<Row>;
  static concat(tables: readonly TableInput[]): DataFrame<object> {
    if (!Array.isArray(tables))
      throw usageError(`concat takes a list of DataFrames, not ${preview(tables)}.`);
    return new DataFrame(concat(tables.map((table: TableInput) => DataFrame.from(table).bindable)));
  }

  /** The column names, in order. */
  get columns(): string[] {
    return this.batches[0].fields.map((field) => field.name);
  }

  get numRows(): number {
    return countRows(this.batches);
  }

  /**
   * Adds a column per formula. `formulas` is a record of UDFs, a module, a class or an instance.
   *
   * @example
   * sales.derive({ revenue, profit }, { costs: cols('packaging', 'labour'), taxRate: 0.25 });
   */
  derive<Formulas extends object, const Only extends string = string, const Errors extends string = never>(
    formulas: Formulas,
    args?: Args,
    options?: DeriveOptions<Only, Errors>,
  ): DataFrame<Derived<Row, Kept<Outputs<Formulas>, Only, Formulas>, Errors>> {
    return this.#run(new Derivation(collectFormulas(formulas), args, options), 'derive');
  }

  /**
   * `derive` that also takes async UDFs. Each has a bounded number of calls under way, and results keep row order.
   *
   * @example
   * await orders.deriveAsync({ rate, total }, {}, { signal: AbortSignal.timeout(60_000) });
   */
  async deriveAsync<
    Formulas extends object,
    const Only extends string = string,
    const Errors extends string = never,
  >(
    formulas: Formulas,
    args?: Args,
    options?: AsyncDeriveOptions<Only, Errors>,
  ): Promise<DataFrame<Derived<Row, Kept<Outputs<Formulas>, Only, Formulas>, Errors>>> {
    const derivation = new Derivation(collectFormulas(formulas), args, options, { awaits: 'possible' });
    const batches = await derivation.deriveAsync(derivation.cut(this.bindable));
    derivation.finish();
    return new DataFrame(batches);
  }

  /**
   * Adds one column, or replaces the one of that name: from a UDF, or from a value for each row.
   *
   * @example
   * sales.withColumn('gross', revenue, { shipping: 0 }).withColumn('rank', [2, 1]);
   */
  withColumn<Name extends string, Values extends ColumnInput>(
    name: Name,
    values: Values,
  ): DataFrame<Extended<Row, Record<Name, Stored<CellOf<Values>>>>>;
  withColumn<Name extends string, F extends AnyUdf, const Errors extends string = never>(
    name: Name,
    udf: F,
    args?: Args,
    options?: Omit<DeriveOptions<string, Errors>, 'only' | 'supplied'>,
  ): DataFrame<Derived<Row, Record<Name, ResultOf<F>>, Errors>>;
  withColumn(name: string, source: unknown, args?: Args, options?: DeriveOptions): DataFrame<object> {
    if (typeof name !== 'string')
      throw usageError(`withColumn takes the column's name first, not ${preview(name)}.`);
    if (isObject(source) && Symbol.iterator in source)
      return new DataFrame(withValues(this.bindable, name, source));
    return this.#run(new Derivation([formulaOf(source, name)], args, options), 'derive');
  }

  /**
   * Keeps the rows where the UDF returns true. A null drops the row.
   *
   * @example
   * sales.filter(udf((price: number, floor: number) => price >= floor), { floor: 10 });
   */
  filter(
    udf: AnyUdf,
    args?: Args,
    options?: Omit<DeriveOptions, 'only' | 'supplied' | 'into' | 'errorColumn'>,
  ): DataFrame<Row> {
    return this.#run(new Derivation([formulaOf(udf)], args, options), 'filter');
  }

  #run<Result extends object>(derivation: Derivation, verb: 'derive' | 'filter'): DataFrame<Result> {
    const batches = derivation[verb](derivation.cut(this.bindable));
    derivation.finish();
    return new DataFrame(batches);
  }

  /**
   * Keeps these columns, in this order.
   *
   * @example
   * sales.select('region', 'revenue');
   */
  select<Name extends ColumnName<Row>>(
    ...names: (Name | readonly Name[])[]
  ): DataFrame<{ [Key in Name]: Row[Key] }> {
    return new DataFrame(select(revealing(this.bindable, names.flat()), names.flat() as string[]));
  }

  /**
   * Leaves out these columns.
   *
   * @example
   * sales.drop('packaging', 'labour');
   */
  drop<Name extends ColumnName<Row>>(
    ...names: (Name | readonly Name[])[]
  ): DataFrame<Simplify<Without<Row, Name>>> {
    return new DataFrame(drop(this.bindable, names.flat() as string[]));
  }

  /**
   * Renames columns, from old name to new.
   *
   * @example
   * passengers.rename({ Sex: 'gender' });
   */
  rename<const Mapping extends { readonly [Name in keyof Mapping]: Name extends keyof Row ? string : never }>(
    mapping: Mapping,
  ): DataFrame<Simplify<Renamed<Row, Mapping>>> {
    return new DataFrame(rename(revealing(this.bindable, Object.keys(mapping)), mapping));
  }

  /**
   * Wide to long: a row for each cell of the `values` columns, which are all the others unless told.
   *
   * @example
   * sales.melt({ id: 'region', values: ['q1', 'q2'], variableName: 'quarter', valueName: 'revenue' });
   */
  melt<
    Id extends ColumnName<Row> = never,
    Values extends ColumnName<Row> = ColumnName<Row>,
    Variable extends string = 'variable',
    Value extends string = 'value',
  >(
    options: MeltOptions<Id, Values, Variable, Value> = {},
  ): DataFrame<Melted<Row, Id, Values, Variable, Value>> {
    return new DataFrame(melt(this.batches, options));
  }

  /**
   * A row for each item of a list, or for each entry of a map, as `key` and `value`. An empty one gives a null.
   *
   * @example
   * orders.explode('items');
   */
  explode<Name extends ColumnName<Row>>(column: Name): DataFrame<Exploded<Row, Name>> {
    return new DataFrame(explode(revealing(this.bindable, [column]), column));
  }

  /**
   * Calls a function with this frame and any further arguments, so that steps read left to right.
   *
   * @example
   * people.pipe(offset, 2, -0.5).pipe(addBmi);
   */
  pipe<Rest extends unknown[], Result>(
    step: (frame: DataFrame<Row>, ...args: Rest) => Result,
    ...args: Rest
  ): Result {
    return checkStep('pipe', step)(this, ...args);
  }

  /**
   * `pipe` under its PySpark name, for a step that gives a DataFrame.
   *
   * @example
   * people.transform(offsetBy(2, -0.5)).transform(addBmi);
   */
  transform<Result extends object>(step: (frame: DataFrame<Row>) => DataFrame<Result>): DataFrame<Result> {
    const result: unknown = checkStep('transform', step)(this);
    if (result instanceof DataFrame) return result;
    throw usageError(
      `A step of transform must return a DataFrame, not ${preview(result)}. For other results, use pipe.`,
    );
  }

  /** The first rows: five, unless told. */
  head(count = 5): DataFrame<Row> {
    return new DataFrame(head(this.bindable, count));
  }

  /**
   * One column, not copied.
   *
   * @example
   * sales.column('price').toArray();
   */
  column<Name extends ColumnName<Row>>(name: Name): Series<Exclude<Row[Name], null>> {
    const batches = revealing(this.bindable, [name]);
    return new Series(name, columnChunks(batches, columnIndex(batches[0].fields, name)));
  }

  /** Plain objects, with `null` for a missing cell and `bigint` for a 64-bit integer. */
  toRows(): Row[] {
    return toRows(this.batches) as Row[];
  }

  /** An Arrow table over the same memory. */
  toArrow(): Table {
    return tableOf(this.batches);
  }

  /** Prints the first rows as a table that fits the terminal: twenty, unless told. */
  show(count?: number): void {
    console.log('%s', formatTable(this.batches, count, terminalWidth()));
  }

  toString(): string {
    return formatTable(this.batches);
  }

  /** @internal */
  [INSPECT](): string {
    return formatTable(this.batches, undefined, terminalWidth());
  }
}
