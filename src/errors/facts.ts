/** For a code with many unrelated wordings, and nothing in them to act on. The problem is the whole message. */
export interface Stated {
  problem: string;
}

interface InFile {
  file: string;
}

interface InColumn extends InFile {
  column: string;
}

interface AtLine extends InFile {
  line: number;
  column?: string;
}

interface AtSheetCell {
  /** `sheet` names the file too, and `cell` is an address such as B7. */
  at: { sheet: string; cell: string; column: string };
}

/** `label` names the formula, with its place in the source. */
export interface OfFormula {
  label: string;
}

/** `param` is the parameter as it is declared, and `name` its name alone. */
export interface OfParam extends OfFormula {
  param: string;
  name: string;
}

/** `source` is an argument, a column or a formula, as in `the column "price"`. */
interface BesideSource extends OfParam {
  source: string;
}

/** A problem that is told within a longer message. */
export interface Refused extends Stated {
  fix: string;
}

type Untyped = OfFormula & { name: string; what: string; fix: string };

interface OfCall {
  /** `shown` has each argument as `name = value`. A Series UDF under `over` fails on a row's group. */
  call: OfFormula & { shown: readonly string[]; isGroup: boolean };
  row?: number;
}

interface FileFailure {
  file: string;
  cause: unknown;
}

/** Every code, in the order of docs/errors.md, with the facts that all of its messages have. */
export interface Facts {
  // Binding
  UNBOUND_PARAMETER: Stated;
  AMBIGUOUS_NAME: Stated;
  UNKNOWN_COLUMN: { column: string };
  UNKNOWN_FORMULA: { action: string; name: string; near?: string; names: readonly string[] };
  TYPE_MISMATCH: Stated;
  CYCLE: { names: readonly string[] };
  NOT_A_UDF: Stated;
  NO_FORMULAS: Stated;
  DUPLICATE_FORMULA: { name: string };
  DUPLICATE_COLUMN: { column?: string };
  ASYNC_UDF: { formula: string };
  NEEDS_WHOLE_COLUMN: Refused;
  UNKNOWN_OUTPUT_TYPE: Refused;
  UNRELIABLE_NAMES: Refused;
  PARAMS_MISMATCH: Refused;
  RECORD_TOO_NEW: Refused;
  NEAR_MISS: BesideSource & { fix: string };
  UNUSED_ARGUMENT: OfFormula & { key: string };
  SIMILAR_COLUMN: BesideSource & { fix: string };
  SIMILAR_NAME: BesideSource;
  UNUSED_FIELD: OfFormula & { param: string; source: string; field: string; key: string };
  FOLDER_NOT_READ: OfParam & { folder: string; pass: string };
  NESTED_FIELD: BesideSource & { fix: string };
  UNMARKED_FUNCTION: { names: readonly string[] };
  LOOSE_MATCH: BesideSource;
  COLUMN_DISPLACED: OfFormula & { name: string; source: string };
  UNTYPED_TEXT: Untyped;
  UNTYPED_NUMBER: Untyped;
  LOCAL_TIME: OfFormula & { method: string; source: string; isText: boolean };

  // Running
  UDF_THREW: OfCall & { cause: unknown };
  RESULT_MISMATCH: OfCall & Refused;
  LENGTH_MISMATCH: { length: number; rows: number };
  UNTYPED_NULL: Untyped | Stated;
  UNSAFE_INTEGER: Stated;
  INVALID_TEXT: Stated;
  DATE_OUT_OF_RANGE: Stated;
  DUPLICATE_KEY: Stated;
  DIVISION_BY_ZERO: { operator: string; zero: number | bigint; row: number };
  TYPE_CHANGED: { column?: string };
  UNSUPPORTED_TYPE: Stated;
  LIMIT_EXCEEDED: Stated;
  INVALID_USAGE: Stated;
  INTERNAL: Stated;
  DIGITS_LOST: { column: string } | OfFormula;
  UNGROUPED_SERIES: OfFormula & { param: string };
  TEXT_ORDER: OfFormula & { column: string; pair: readonly unknown[] };
  KEYS_MERGED: { column: string; pair: readonly string[] };
  ROWS_FAILED: { formula: string; count: number; first: string };

  // The command
  COMPILE_FAILED: Stated;
  LOAD_FAILED: { place: string; cause: unknown };
  WORKER_FAILED: { cause: unknown };
  GIT_FAILED: { command: string; said: string };
  THREADS_UNUSED: { obstacle: string };

  // Files
  FILE_NOT_FOUND: FileFailure;
  READ_FAILED: InFile;
  WRITE_FAILED: FileFailure;
  UNSUPPORTED_FORMAT: Stated;
  WRONG_FORMAT: InFile;
  TRUNCATED_FILE: InFile;
  DAMAGED_FILE: { file: string; format: string; cause: unknown };
  INVALID_JSON: AtLine;
  EMPTY_FILE: InFile;
  INVALID_CELL: AtLine & { isOneCell?: boolean };
  AMBIGUOUS_NUMBER: { column?: string };
  AMBIGUOUS_DATE: InFile;
  AMBIGUOUS_DELIMITER: AtLine;
  INVALID_ENCODING: InFile;
  RAGGED_ROW: AtLine;
  UNCLOSED_QUOTE: AtLine;
  INVALID_QUOTE: AtLine;
  UNREADABLE_TYPE: InColumn & { type: string };
  ROW_TOO_LONG: AtLine;
  TOO_MANY_COLUMNS: AtLine;
  TITLE_ROW: AtLine;
  UNITS_ROW: AtLine;
  TOTALS_ROW: AtLine;
  REPEATED_HEADER: AtLine;
  NO_HEADER: AtLine;
  HEADER_AS_DATA: AtLine;
  MERGED_ROWS: AtLine;
  COLUMN_KEPT_AS_TEXT: InFile & { column?: string };
  MIXED_DECIMAL_MARKS: { column: string };
  AMBIGUOUS_SHEET: InFile & { sheets: readonly { name: string; hidden: boolean }[] };
  UNKNOWN_SHEET: Facts['AMBIGUOUS_SHEET'] & { name: string };
  FORMULA_WITHOUT_VALUE: AtSheetCell & { nullValues: readonly string[] };
  FORMULA_NOT_CALCULATED: AtSheetCell;
  ERROR_CELL: AtSheetCell & { text: string; nullValues: readonly string[] };
  MERGED_CELLS: { sheet: string; range: string; count: number };
  WRITTEN_AS_TEXT: InColumn & { cell: string; text: string; limit: string };
  CONTROL_CHARACTER: InColumn & { cell: string; text: string };
  WOULD_LOSE_SHEETS: InFile & { sheets: number };
  METADATA_LOST: Stated;
  NANOSECONDS_DROPPED: InColumn;
  REJECTS_COUNTED: { series: string; count: number };
  FILES_SKIPPED: { why: string; files: readonly string[] };
  COLUMNS_DIFFER: InFile & { names: readonly string[]; count: number };
  FOLDER_DISAGREES: InColumn & { own: string; value: string };

  // SQL
  SQL_FAILED: Stated;
  DUCKDB_MISSING: Stated;
  DUCKDB_TOO_OLD: { version: string; fix: string };
  UNKNOWN_SYNTAX: { what: string };
  NAME_CLASH: { name: string; formula: string; fix: string };
  ARGUMENT_COUNT: Stated;
  NAMED_ARGUMENT: Stated;
  SERIES_CALL: Stated;
  UNKNOWN_RETURN_TYPE: Stated;
  IMPURE_UDF: Stated;
  MISPLACED_FORMULA: { name: string; problem: string };
  DEFAULT_BESIDE_COLUMN: Stated;
  INFERRED_TYPE: Stated;
  STORED_COLUMN: Stated;

  // Spark
  SPARK_FAILED: Stated;
  PYTHON_MISSING: { python: string };
  SPARK_MISSING: Stated;
  JAVA_MISSING: Stated;
  NODE_MISSING: Stated;
  PACKAGE_MISSING: Stated;
  VERSION_MISMATCH: Stated;
  UNSUPPORTED_PLATFORM: Stated;
  NODE_DIED: Stated;
  FORMULAS_DIFFER: Stated;
  FILES_DIFFER: InFile & { problem: string; detail: string };
  UNSUPPORTED_VALUE: Stated;
  OUTPUT_NOT_REPLACEABLE: Stated;
}

/**
 * The code of any error or warning of this release.
 *
 * @example
 * const harmless: ErrorCode[] = ['NO_HEADER', 'TOTALS_ROW'];
 */
export type ErrorCode = keyof Facts;

/** The codes that need no more than these facts. */
export type CodeFor<Known> = { [Code in ErrorCode]: Known extends Facts[Code] ? Code : never }[ErrorCode];
