import { Field, type Data, type DataType } from 'apache-arrow';
import type { Binding } from '../bind/bind.js';
import type { Batch } from '../engine/batch.js';
import { FailureTally } from '../engine/failures.js';
import { runPlan } from '../engine/run.js';
import type { Derivation } from '../frame/derivation.js';
import { SERIES_CODEC } from '../frame/series.js';
import { DataError, UdfError } from '../udf/errors.js';
import type { Database } from './database.js';
import { decoderOf } from './decode.js';
import { duck } from './duckdb.js';
import { encoderOf } from './encode.js';
import { quoted } from './identifiers.js';

export const argumentName = (index: number): string => `argument #${index + 1}`;

export interface Scalar {
  /** For messages. */
  readonly name: string;
  readonly returns: DataType;
  /** DuckDB may not fold, repeat or reorder calls of a volatile function. */
  readonly volatile: boolean;
  compute(chunk: Batch): Data;
}

/**
 * Gives the function's private name, quoted. It takes any arguments, nulls included, so that
 * DuckDB casts and skips nothing and our own rules decide.
 */
export function registerScalar(database: Database, { name, returns, volatile, compute }: Scalar): string {
  const result = encoderOf(returns, name);
  const [scalar, privateName] = [duck.create_scalar_function(), database.privateName()];
  duck.scalar_function_set_name(scalar, privateName);
  duck.scalar_function_set_varargs(scalar, duck.create_logical_type(duck.Type.ANY));
  duck.scalar_function_set_special_handling(scalar);
  duck.scalar_function_set_return_type(scalar, result.logical);
  if (volatile) duck.scalar_function_set_volatile(scalar);
  duck.scalar_function_set_function(
    scalar,
    database.guard(duck.scalar_function_set_error, (_, chunk, output) => {
      const length = duck.data_chunk_get_size(chunk);
      const columns = Array.from({ length: duck.data_chunk_get_column_count(chunk) }, (_, i) => {
        const vector = duck.data_chunk_get_vector(chunk, i);
        return decoderOf(duck.vector_get_column_type(vector), `${argumentName(i)} of ${name}`).read(
          vector,
          length,
        );
      });
      const fields = columns.map(({ type }, i) => new Field(argumentName(i), type, true));
      result.write(output, compute({ fields, length, columns }));
    }),
  );
  duck.register_scalar_function(database.connection, scalar);
  duck.destroy_scalar_function_sync(scalar);
  return quoted(privateName);
}

/** Where the rows that fail are counted, if they are not to stop the query. */
export const tallyOf = ({ options, tally }: Derivation): FailureTally | undefined =>
  options.onError === 'null' ? tally : undefined;

/**
 * Runs a plan of one output on one chunk.
 * @param rows The table's number for each row of the chunk. The arguments of a call belong to no table.
 */
export function runChunk(
  binding: Binding,
  chunk: Batch,
  tally?: FailureTally,
  rows?: ArrayLike<number>,
): Data {
  const renumbered = (message: string) =>
    message.replace(/ on row (\d+)/, (_, row) => (rows ? ` on row ${rows[row]}` : ''));
  const own = tally && new FailureTally();
  try {
    const [[data]] = runPlan(binding, [chunk], {
      series: SERIES_CODEC,
      firstRow: 0,
      tally: own,
      into: new Map(),
    });
    for (const { formula, count, first } of own?.take() ?? [])
      tally!.add(formula, count, () => renumbered(first));
    return data;
  } catch (error) {
    if (!(error instanceof UdfError || error instanceof DataError) || error.row === undefined) throw error;
    const [message, row] = [renumbered(error.message), rows?.[error.row]];
    if (error instanceof DataError) throw new DataError(error.code, message, { column: error.column, row });
    const { formula, args, cause } = error;
    throw new UdfError(error.code, message, { formula, args, row, ...('cause' in error && { cause }) });
  }
}
