import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type {
  Connection,
  DataChunk,
  Database as Instance,
  PreparedStatement,
  Result,
  Value,
} from '@duckdb/node-bindings';
import { Field, type DataType } from 'apache-arrow';
import { emptyData } from '../../columns/arrow-table.js';
import type { Batch, Batches } from '../../columns/batch.js';
import { BindError } from '../../errors/errors.js';
import { autoUdfError } from '../../errors/from-facts.js';
import { distinctNames, literal } from '../identifiers.js';
import { decoderOf } from './from-vectors.js';
import { duck } from './load-duckdb.js';

/** DuckDB downloads nothing, and keeps no copy of the files that it scans. */
const settings = () => ({
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
  enable_external_file_cache: 'false',
  temp_directory: join(tmpdir(), `autoudf-sql-${randomUUID()}`),
});

/** Gives the value of `$name`. */
export type Parameters = (name: string) => Value;

/** A database in memory, for one query. DuckDB cannot forget a function, so none is shared. */
export class Database {
  readonly #failures: unknown[] = [];
  #names = 0;

  private constructor(
    readonly instance: Instance,
    readonly connection: Connection,
  ) {}

  /** The caller closes it, and calls `confine` before any of a user's text is bound. */
  static async open(): Promise<Database> {
    const config = duck.create_config();
    for (const [name, value] of Object.entries(settings())) duck.set_config(config, name, value);
    const instance = await duck.open(':memory:', config);
    const database = new Database(instance, await duck.connect(instance));
    await database.run(`SET TimeZone = 'UTC'; SET Calendar = 'gregorian'; SET parquet_metadata_cache = true`);
    return database;
  }

  close(): void {
    duck.disconnect_sync(this.connection);
    duck.close_sync(this.instance);
  }

  /** From now on DuckDB opens no file but these and its own spill. That cannot be undone. */
  confine(paths: readonly string[]): Promise<void> {
    return this.run(`SET allowed_paths = [${paths.map(literal).join()}]; SET enable_external_access = false`);
  }

  /** A name for a function that only our own views and macros call. */
  privateName(): string {
    return `autoudf ${this.#names++}`;
  }

  /** Only text crosses DuckDB, so what a callback throws is kept here, to be thrown by the query. */
  guard<Info, Rest extends unknown[]>(
    setError: (info: Info, message: string) => void,
    callback: (info: Info, ...rest: Rest) => void,
  ): (info: Info, ...rest: Rest) => void {
    return (info, ...rest) => {
      try {
        callback(info, ...rest);
      } catch (error) {
        setError(info, `autoudf failure ${this.#failures.push(error) - 1}`);
      }
    };
  }

  async run(statements: string): Promise<void> {
    await duck.query(this.connection, statements).catch((error) => this.#fail(error));
  }

  async select(query: string, parameters?: Parameters): Promise<Batches> {
    const batches: Batch[] = [];
    for await (const batch of this.results(query, parameters)) batches.push(batch);
    return batches;
  }

  /** At least one batch. With `streams`, the query runs only as far as they are asked for. */
  async *results(query: string, parameters?: Parameters, streams = false): AsyncGenerator<Batch> {
    const statement = await this.#prepare(query, parameters);
    let isRunning = false;
    try {
      const execute = streams ? duck.execute_prepared_streaming : duck.execute_prepared;
      const result = await execute(statement).catch((error) => this.#fail(error));
      isRunning = streams;
      this.#throwHidden();
      const { fields, read } = readerOf(result);
      let count = 0;
      for (; ; count++) {
        const chunk = streams
          ? await duck.fetch_chunk(result)
          : count < duck.result_chunk_count(result) && duck.result_get_chunk(result, count);
        if (!chunk || duck.data_chunk_get_size(chunk) === 0) break;
        yield read(chunk);
      }
      isRunning = false;
      if (duck.result_return_type(result) === duck.ResultType.INVALID)
        await this.#failLate(query, parameters);
      this.#throwHidden();
      if (count === 0) yield { fields, length: 0, columns: fields.map(({ type }) => emptyData(type)) };
    } finally {
      if (isRunning) await this.#stop();
      duck.destroy_prepare_sync(statement);
    }
  }

  /** The names and types of a query's columns, without running it. A type that Arrow lacks is absent. */
  async columnsOf(query: string): Promise<{ name: string; type?: DataType }[]> {
    const statement = await this.#prepare(query);
    const columns = Array.from({ length: duck.prepared_statement_column_count(statement) }, (_, i) => {
      const name = duck.prepared_statement_column_name(statement, i);
      try {
        return {
          name,
          type: decoderOf(duck.prepared_statement_column_logical_type(statement, i), name).type,
        };
      } catch {
        return { name };
      }
    });
    duck.destroy_prepare_sync(statement);
    return columns;
  }

  /** DuckDB's threads may be waiting for ours to run a UDF, so it must not be ours that waits for them to stop. */
  async #stop(): Promise<void> {
    duck.interrupt(this.connection);
    await duck.query(this.connection, 'SELECT 1').catch(() => {});
  }

  async #prepare(query: string, parameters?: Parameters): Promise<PreparedStatement> {
    const statement = await duck.prepare(this.connection, query).catch((error) => this.#fail(error));
    try {
      for (let i = 1; parameters && i <= duck.nparams(statement); i++)
        duck.bind_value(statement, i, parameters(duck.parameter_name(statement, i)));
      return statement;
    } catch (error) {
      duck.destroy_prepare_sync(statement);
      throw error;
    }
  }

  /** TRY(…) hides any error, but a call that cannot bind is a fault of the query and not of a row. */
  #throwHidden(): void {
    const hidden = this.#failures.find((failure) => failure instanceof BindError);
    if (hidden) throw hidden;
  }

  /**
   * A stream that fails just ends, and the bindings cannot ask why. Unless the failure was one of
   * ours, only running the query again, with its rows thrown away, brings the message.
   */
  async #failLate(query: string, parameters?: Parameters): Promise<never> {
    if (this.#failures.length > 0 && !/\btry\b/i.test(query)) throw this.#failures.at(-1);
    await this.select(`EXPLAIN ANALYZE ${query}`, parameters);
    const problem = 'DuckDB stopped before the end of the result, and gave no reason.';
    throw autoUdfError('SQL_FAILED', { problem });
  }

  #fail(cause: Error): never {
    const ours = Number(/autoudf failure (\d+)/.exec(cause.message)?.[1]);
    throw ours in this.#failures
      ? this.#failures[ours]
      : autoUdfError('SQL_FAILED', { cause, problem: cause.message });
  }
}

function readerOf(result: Result) {
  const names = distinctNames(
    Array.from({ length: duck.column_count(result) }, (_, i) => duck.column_name(result, i)),
  );
  const decoders = names.map((name, i) => decoderOf(duck.column_logical_type(result, i), name));
  const fields = names.map((name, i) => new Field(name, decoders[i].type, true));
  const read = (chunk: DataChunk): Batch => {
    const length = duck.data_chunk_get_size(chunk);
    const columns = decoders.map(({ read }, i) => read(duck.data_chunk_get_vector(chunk, i), length));
    return { fields, length, columns };
  };
  return { fields, read };
}
