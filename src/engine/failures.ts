import { stepLabel, type Plan, type Step } from '../bind/plan.js';
import { mention } from '../bind/problems.js';
import { isDecimal } from '../columns/exact-decimal.js';
import { CellFault, UNTYPED_NULL, ValueFault } from '../columns/faults.js';
import { DataError, UdfError, type Warning } from '../errors/errors.js';
import type { Facts, Refused } from '../errors/facts.js';
import { dataError, udfError, warningOf, type Message } from '../errors/from-facts.js';
import { isObject } from '../errors/option-rules.js';
import { escapeControls, preview } from '../errors/preview.js';
import { paramText } from '../udf/param-text.js';
import type { ParamRecord } from '../udf/record.js';
import type { Context, OnFailure } from './context.js';
import type { Cell, Stage } from './stages.js';

/** The rows of one formula that failed under `onError: 'null'`. */
export interface FailedRows {
  readonly formula: string;
  readonly count: number;
  /** The message of the first failure. */
  readonly first: string;
}

/** Counts failed rows by formula. Tallies made apart, in row order, can be added up. */
export class FailureTally {
  readonly #byFormula = new Map<string, { formula: string; count: number; first: string }>();

  add(formula: string, count: number, first: () => string): void {
    const known = this.#byFormula.get(formula);
    if (known) known.count += count;
    else this.#byFormula.set(formula, { formula, count, first: first() });
  }

  counting({ steps }: Plan): OnFailure {
    return (step, _, error) => this.add(steps[step].name, 1, () => error().message);
  }

  /** Empties the tally. */
  take(): FailedRows[] {
    const failed = [...this.#byFormula.values()];
    this.#byFormula.clear();
    return failed;
  }
}

const rowsFailed: Message<'ROWS_FAILED'> = ({ formula, count, first }) =>
  `${formula} failed on ${count === 1 ? '1 row, which is' : `${count} rows, which are`} null. The first failure:\n${first}`;

export function failedRowsWarning(failed: FailedRows): Warning {
  return { ...warningOf('ROWS_FAILED', failed, rowsFailed), count: failed.count };
}

export const isPromise = (value: unknown): value is PromiseLike<unknown> =>
  isObject(value) && typeof Reflect.get(value, 'then') === 'function';

/** A fault of the formula rather than of one row, which `onError: 'null'` must not hide. */
function isFatal(error: unknown): boolean {
  return error instanceof CellFault
    ? error.code === UNTYPED_NULL
    : error instanceof ValueFault && isPromise(error.value);
}

interface CellFacts extends Refused {
  readonly label: string;
  readonly row: number | undefined;
  readonly param: ParamRecord;
  readonly source: Cell['source'];
}

const cannotRun = ({ label, row, param, source, problem, fix }: CellFacts) =>
  `${label} cannot run${row === undefined ? '' : ` on row ${row}`}\n  ${paramText(param)}   ${mention(source)} ${problem}.\n${fix}`;

export function cellError(
  step: Step,
  { input: { param }, source }: Cell,
  row: number | undefined,
  { code, message: problem, fix }: CellFault,
): DataError {
  const place = { label: stepLabel(step), column: source.name, row };
  return dataError(code, { ...place, param, source, problem, fix }, cannotRun);
}

type Call = Facts['RESULT_MISMATCH']['call'];

const failedOn = ({ label, isGroup }: Call, row: number | undefined) =>
  `${label} failed${row === undefined ? '' : ` on ${isGroup ? 'the group of ' : ''}row ${row}`}`;

const calledWith = ({ shown }: Call) => (shown.length > 0 ? `\n  called with ${shown.join(', ')}` : '');

const threw: Message<'UDF_THREW'> = ({ call, row, cause }) =>
  `${failedOn(call, row)}: ${thrownText(cause)}${calledWith(call)}\nHandle that case in the function: it may return null where there is no answer.`;
const gavePromise: Message<'ASYNC_UDF', { call: Call; row?: number }> = ({ call, row }) =>
  `${failedOn(call, row)}: it returned a promise.\nDeclare the function async, and use await df.deriveAsync(…), scan or autoudf run.`;
const gaveMisfit: Message<'RESULT_MISMATCH'> = ({ call, row, problem, fix }) =>
  `${failedOn(call, row)}: its result ${problem}.${calledWith(call)}\n${fix}`;

/** For a function that threw, or whose result its column cannot hold. */
export function callError(
  step: Step,
  row: number | undefined,
  error: unknown,
  values: readonly unknown[],
): UdfError {
  const entries = step.inputs
    .filter(({ role }) => !role)
    .map(({ param }, i) => [param.name, values[i]] as const);
  const shown = entries.map(([name, value]) => `${name} = ${preview(value)}`);
  const isGroup = step.mode === 'series' && !(error instanceof ValueFault);
  const call = { label: stepLabel(step), isGroup, shown };
  const facts = { formula: step.name, row, args: Object.fromEntries(entries), call };
  if (!(error instanceof ValueFault)) return udfError('UDF_THREW', { ...facts, cause: error }, threw);
  if (isPromise(error.value)) {
    // Nobody else holds this promise, and its rejection would end the process after the real error.
    error.value.then(undefined, () => {});
    return udfError('ASYNC_UDF', facts, gavePromise);
  }
  const fix =
    error.fix ??
    (isDecimal(error.value)
      ? "It is a Decimal. Store it as one, with returns: 'decimal(38,18)' or the like, or convert it: toNumber(), toFixed()."
      : 'Return values of one type, or null; the returns option sets the type of the column.');
  return udfError('RESULT_MISMATCH', { ...facts, problem: error.message, fix }, gaveMisfit);
}

export const thrownText = (error: unknown): string =>
  error instanceof Error ? `${error.name}: ${escapeControls(error.message)}` : preview(error);

function reasonOf(cell: Cell, error: unknown): string {
  if (error instanceof CellFault) return `${mention(cell.source)} ${error.message}`;
  return error instanceof ValueFault ? `its result ${error.message}` : thrownText(error);
}

/**
 * Gives a function that throws, or reports the row and returns. Its `cell` is the position, among the task's
 * cells, of the last one that was being read.
 */
export function failureHandler(stage: Stage, { onFailure }: Pick<Context, 'onFailure'>, firstRow: number) {
  return (t: number, i: number, error: unknown, args: readonly unknown[], cell: number): void => {
    const { index, step, cells } = stage.tasks[t];
    const row = firstRow + i;
    const describe = () =>
      error instanceof CellFault
        ? cellError(step, cells[cell], row, error)
        : callError(step, row, error, args);
    if (!onFailure || isFatal(error)) throw describe();
    onFailure(index, row, describe, () => reasonOf(cells[cell], error));
  };
}
