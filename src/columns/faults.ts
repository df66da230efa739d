import type { DataType } from 'apache-arrow';
import type { CodeFor, Stated } from '../errors/facts.js';
import { preview } from '../errors/preview.js';
import { typeName } from './type-names.js';

/** A cell that cannot be handed over as asked. Whoever catches it knows the row and the column. */
export class CellFault extends Error {
  constructor(
    readonly code: CodeFor<Stated & { column: string }>,
    problem: string,
    readonly fix: string,
  ) {
    super(problem);
  }
}

export const UNTYPED_NULL = 'UNTYPED_NULL';

export function untypedNull(): CellFault {
  const fix =
    "Declare its type (number gives a null result, number | null gets the null), with the transformer on, or set the option nulls: 'skip' or 'pass'.";
  return new CellFault(UNTYPED_NULL, 'holds a null, and the type of the parameter is unknown', fix);
}

/** A value that its column cannot hold. Whoever catches it knows where the value came from. */
export class ValueFault extends Error {
  /** @param fix Absent where the value is simply of another type than its column. */
  constructor(
    readonly value: unknown,
    problem: string,
    readonly fix?: string,
  ) {
    super(`${preview(value)} ${problem}`);
  }
}

export function misfit(value: unknown, type: DataType | string, fix?: string): ValueFault {
  const name = typeof type === 'string' ? type : typeName(type);
  return new ValueFault(value, `does not fit a column of type ${name}`, fix);
}
