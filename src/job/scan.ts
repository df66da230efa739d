import { collectFormulas, formulaOf, type Formula } from '../bind/formulas.js';
import { widenAll } from '../columns/widen-batches.js';
import { usageError } from '../errors/errors.js';
import { refuseWarning, stopsEveryWarning } from '../errors/strict.js';
import { DataFrame } from '../frame/dataframe.js';
import { Derivation } from '../frame/derivation.js';
import type { AsyncDeriveOptions } from '../frame/derive-options.js';
import type {
  AnyUdf,
  ColumnName,
  Derived,
  Kept,
  Outputs,
  ResultOf,
  Simplify,
  UnknownRow,
  Without,
} from '../frame/row-types.js';
import type { ReadOptions, WriteOptions } from '../io/file-options.js';
import type { Args } from '../udf/definition.js';
import { Destination } from './destination.js';
import { collect, Source, type Paths } from './source.js';
import { addedBy, runSteps, writeSteps, type Step } from './steps.js';

type StepOptions<Only extends string = string, Errors extends string = string> = Omit<
  AsyncDeriveOptions<Only, Errors>,
  'into'
>;

/**
 * A file and the steps to run on it, batch by batch. It is immutable, and reads nothing until it is
 * written, collected or iterated; each of those reads the file anew.
 *
 * @example
 * for await (const batch of scan('sales.csv').derive({ revenue })) console.log(batch.numRows);
 */
export class Scan<Row extends object = UnknownRow> implements AsyncIterable<DataFrame<Row>> {
  readonly #path: Paths;
  readonly #options: ReadOptions;
  readonly #steps: readonly (() => Step)[];

  /** @internal */
  constructor(path: Paths, options: ReadOptions, steps: readonly (() => Step)[] = []) {
    this.#path = Array.isArray(path) ? [...path] : path;
    this.#options = options;
    this.#steps = steps;
  }

  /**
   * Adds a column per formula, as `DataFrame.deriveAsync` does. A Series UDF gets whole columns, for
   * which the table is held in memory.
   *
   * @example
   * scan('sales.csv').derive({ revenue, profit }, { taxRate: 0.25 });
   */
  derive<Formulas extends object, const Only extends string = string, const Errors extends string = never>(
    formulas: Formulas,
    args?: Args,
    options?: StepOptions<Only, Errors>,
  ): Scan<Derived<Row, Kept<Outputs<Formulas>, Only, Formulas>, Errors>> {
    return this.#computing('derive', collectFormulas(formulas), args, options);
  }

  /**
   * Adds one column, or replaces the one of that name.
   *
   * @example
   * scan('sales.csv').withColumn('gross', revenue, { shipping: 0 });
   */
  withColumn<Name extends string, F extends AnyUdf, const Errors extends string = never>(
    name: Name,
    udf: F,
    args?: Args,
    options?: Omit<StepOptions<string, Errors>, 'only' | 'supplied'>,
  ): Scan<Derived<Row, Record<Name, ResultOf<F>>, Errors>> {
    if (typeof name !== 'string') throw usageError("withColumn takes the column's name first.");
    return this.#computing('derive', [formulaOf(udf, name)], args, options);
  }

  /**
   * Keeps the rows where the UDF returns true.
   *
   * @example
   * scan('sales.csv').filter(udf((price: number) => price >= 10));
   */
  filter(
    udf: AnyUdf,
    args?: Args,
    options?: Omit<StepOptions, 'only' | 'supplied' | 'errorColumn'>,
  ): Scan<Row> {
    return this.#computing('filter', [formulaOf(udf)], args, options);
  }

  /**
   * Keeps these columns, in this order.
   *
   * @example
   * scan('sales.csv').select('region', 'price');
   */
  select<Name extends ColumnName<Row>>(
    ...names: (Name | readonly Name[])[]
  ): Scan<{ [Key in Name]: Row[Key] }> {
    return this.#then(() => ({ verb: 'select', names: names.flat() as string[] }));
  }

  /**
   * Leaves out these columns.
   *
   * @example
   * scan('sales.csv').drop('packaging', 'labour');
   */
  drop<Name extends ColumnName<Row>>(
    ...names: (Name | readonly Name[])[]
  ): Scan<Simplify<Without<Row, Name>>> {
    return this.#then(() => ({ verb: 'drop', names: names.flat() as string[] }));
  }

  /**
   * Runs the steps into a file, which appears whole or not at all. It may be the one file being read, and
   * is never read as one of many.
   *
   * @example
   * await scan('sales.csv').derive({ revenue }).write('sales.parquet');
   */
  async write(path: string | URL, options: WriteOptions = {}): Promise<void> {
    const destination = await Destination.of(path, options, this.#options.onWarning);
    const steps = this.#begin();
    const place = { paths: this.#path, outputs: [{ path: destination.path, adds: addedBy(steps) }] };
    await Source.with(place, this.#options, (source) => writeSteps(source, steps, destination));
  }

  /**
   * Runs the steps, and holds what is left in memory.
   *
   * @example
   * const large = await scan('sales.csv').filter(isLarge).collect();
   */
  async collect(): Promise<DataFrame<Row>> {
    const read = (source: Source) => collect(runSteps(source, this.#begin(), {}));
    return new DataFrame(widenAll(await Source.with(this.#path, this.#options, read)));
  }

  /** Gives a DataFrame per batch that has rows. Each is yours to keep. */
  async *[Symbol.asyncIterator](): AsyncGenerator<DataFrame<Row>, void, undefined> {
    const source = await Source.open(this.#path, this.#options);
    try {
      for await (const batch of runSteps(source, this.#begin(), {})) {
        if (batch.length > 0) yield new DataFrame([batch]);
      }
    } finally {
      await source.input.close();
    }
  }

  #begin(): Step[] {
    return this.#steps.map((make) => make());
  }

  #then<Next extends object>(make: () => Step): Scan<Next> {
    // Made once now, so that wrong options are refused at the call that has them.
    make();
    return new Scan(this.#path, this.#options, [...this.#steps, make]);
  }

  #computing<Next extends object>(
    verb: 'derive' | 'filter',
    formulas: readonly Formula[],
    args: Args | undefined,
    options: StepOptions = {},
  ): Scan<Next> {
    if (Reflect.get(Object(options), 'into') !== undefined) {
      throw usageError('A scan has no option "into": its length is not known ahead. Use read and derive.');
    }
    const all = { ...options, onWarning: options.onWarning ?? this.#options.onWarning };
    // The file is read for the formulas, so its warnings are errors too.
    const reading = stopsEveryWarning(options.strict)
      ? { ...this.#options, onWarning: refuseWarning }
      : this.#options;
    return new Scan(this.#path, reading, this.#steps).#then(() => ({
      verb,
      derivation: new Derivation(formulas, args, all, { awaits: 'declared' }),
    }));
  }
}
