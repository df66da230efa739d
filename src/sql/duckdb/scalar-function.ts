import type { DataChunk } from '@duckdb/node-bindings';
import { Field, type Data, type DataType } from 'apache-arrow';
import type { Binding } from '../../bind/bind.js';
import { argumentName } from '../../bind/problems.js';
import type { Batch } from '../../columns/batch.js';
import { isFloat64 } from '../../columns/families.js';
import { runPlan } from '../../engine/run-plan.js';
import { DataError, UdfError } from '../../errors/errors.js';
import { setRow } from '../../errors/from-facts.js';
import { SERIES_CODEC } from '../../frame/series/series.js';
import { quoted } from '../identifiers.js';
import type { Reports } from '../reports.js';
import type { Database } from './database.js';
import { decoderOf, type Decoder } from './from-vectors.js';
import { duck } from './load-duckdb.js';
import { encoderOf } from './to-vectors.js';

export interface Scalar {
  /** For messages. */
  readonly name: string;
  readonly returns: DataType;
  /** DuckDB may not fold, repeat or reorder calls of a volatile function. */
  readonly volatile: boolean;
  compute(chunk: Batch): Data;
}

/** The arguments at one place in the query, whose types are the same in every chunk. */
interface Layout {
  readonly fields: readonly Field[];
  readonly decoders: readonly Decoder[];
}

function layoutOf(chunk: DataChunk, name: string): Layout {
  const decoders = Array.from({ length: duck.data_chunk_get_column_count(chunk) }, (_, i) =>
    decoderOf(
      duck.vector_get_column_type(duck.data_chunk_get_vector(chunk, i)),
      `${argumentName(i)} of ${name}`,
    ),
  );
  return { decoders, fields: decoders.map(({ type }, i) => new Field(argumentName(i), type, true)) };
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
  duck.scalar_function_set_init(scalar, (info) => duck.scalar_function_init_set_state(info, {}));
  duck.scalar_function_set_function(
    scalar,
    database.guard(duck.scalar_function_set_error, (info, chunk, output) => {
      const length = duck.data_chunk_get_size(chunk);
      const site = duck.scalar_function_get_state(info) as { layout?: Layout };
      const { fields, decoders } = (site.layout ??= layoutOf(chunk, name));
      const columns = decoders.map(({ read, peek = read }, i) =>
        peek(duck.data_chunk_get_vector(chunk, i), length),
      );
      result.write(output, compute({ fields, length, columns }));
    }),
  );
  duck.register_scalar_function(database.connection, scalar);
  duck.destroy_scalar_function_sync(scalar);
  return quoted(privateName);
}

const numbers = new Float64Array(2048);

function reusedFor({ plan }: Binding, rows: number): Map<number, Float64Array> {
  const [output] = plan.outputs;
  const fits = isFloat64(plan.steps[output].type) && rows <= numbers.length;
  return new Map(fits ? [[output, numbers.subarray(0, rows)]] : []);
}

/**
 * Runs a plan of one output on one chunk. The next run may overwrite the result.
 * @param rows The table's number for each row of the chunk. The arguments of a call belong to no table.
 */
export function runChunk(
  binding: Binding,
  chunk: Batch,
  { tally, warn }: Pick<Reports, 'tally' | 'warn'>,
  rows?: ArrayLike<number>,
): Data {
  const inTable = (error: DataError | UdfError) => {
    if (error.row !== undefined) setRow(error, rows?.[error.row]);
    return error;
  };
  const count = tally?.counting(binding.plan);
  try {
    const [[data]] = runPlan(binding, [chunk], {
      series: SERIES_CODEC,
      firstRow: 0,
      warn,
      onFailure: count && ((step, row, error, reason) => count(step, row, () => inTable(error()), reason)),
      into: reusedFor(binding, chunk.length),
    });
    return data;
  } catch (error) {
    throw error instanceof UdfError || error instanceof DataError ? inTable(error) : error;
  }
}
