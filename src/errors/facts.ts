/** For a code with many unrelated wordings, and nothing in them to act on. The problem is the whole message. */
export interface Stated {
  problem: string;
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
  UNKNOWN_COLUMN: Stated;
  UNKNOWN_FORMULA: Stated;
  TYPE_MISMATCH: Stated;
  CYCLE: Stated;
  NOT_A_UDF: Stated;
  NO_FORMULAS: Stated;
  DUPLICATE_FORMULA: Stated;
  DUPLICATE_COLUMN: Stated;
  ASYNC_UDF: Stated;
  NEEDS_WHOLE_COLUMN: Stated;
  UNKNOWN_OUTPUT_TYPE: Stated;
  UNRELIABLE_NAMES: Stated;
  PARAMS_MISMATCH: Stated;
  RECORD_TOO_NEW: Stated;
  NEAR_MISS: Stated;
  UNUSED_ARGUMENT: Stated;
  SIMILAR_COLUMN: Stated;
  SIMILAR_NAME: Stated;
  UNUSED_FIELD: Stated;
  FOLDER_NOT_READ: Stated;
  NESTED_FIELD: Stated;
  UNMARKED_FUNCTION: Stated;
  LOOSE_MATCH: Stated;
  COLUMN_DISPLACED: Stated;
  UNTYPED_TEXT: Stated;
  UNTYPED_NUMBER: Stated;
  LOCAL_TIME: Stated;

  // Running
  UDF_THREW: Stated;
  RESULT_MISMATCH: Stated;
  LENGTH_MISMATCH: Stated;
  UNTYPED_NULL: Stated;
  UNSAFE_INTEGER: Stated;
  INVALID_TEXT: Stated;
  DATE_OUT_OF_RANGE: Stated;
  DUPLICATE_KEY: Stated;
  DIVISION_BY_ZERO: Stated;
  TYPE_CHANGED: Stated;
  UNSUPPORTED_TYPE: Stated;
  LIMIT_EXCEEDED: Stated;
  INVALID_USAGE: Stated;
  INTERNAL: Stated;
  DIGITS_LOST: Stated;
  UNGROUPED_SERIES: Stated;
  TEXT_ORDER: Stated;
  KEYS_MERGED: Stated;
  ROWS_FAILED: Stated;

  // The command
  COMPILE_FAILED: Stated;
  LOAD_FAILED: Stated;
  WORKER_FAILED: Stated;
  GIT_FAILED: Stated;
  THREADS_UNUSED: Stated;

  // Files
  FILE_NOT_FOUND: FileFailure;
  READ_FAILED: { file: string };
  WRITE_FAILED: FileFailure;
  UNSUPPORTED_FORMAT: Stated;
  WRONG_FORMAT: Stated;
  TRUNCATED_FILE: { file: string; evidence: string };
  DAMAGED_FILE: { file: string; format: string; cause: unknown };
  INVALID_JSON: Stated;
  EMPTY_FILE: Stated;
  INVALID_CELL: Stated;
  AMBIGUOUS_NUMBER: Stated;
  AMBIGUOUS_DATE: Stated;
  AMBIGUOUS_DELIMITER: Stated;
  INVALID_ENCODING: Stated;
  RAGGED_ROW: Stated;
  UNCLOSED_QUOTE: Stated;
  INVALID_QUOTE: Stated;
  UNREADABLE_TYPE: Stated;
  ROW_TOO_LONG: Stated;
  TOO_MANY_COLUMNS: Stated;
  TITLE_ROW: Stated;
  UNITS_ROW: Stated;
  TOTALS_ROW: Stated;
  REPEATED_HEADER: Stated;
  NO_HEADER: Stated;
  HEADER_AS_DATA: Stated;
  MERGED_ROWS: Stated;
  COLUMN_KEPT_AS_TEXT: Stated;
  MIXED_DECIMAL_MARKS: Stated;
  AMBIGUOUS_SHEET: Stated;
  UNKNOWN_SHEET: Stated;
  FORMULA_WITHOUT_VALUE: Stated;
  FORMULA_NOT_CALCULATED: Stated;
  ERROR_CELL: Stated;
  MERGED_CELLS: Stated;
  WRITTEN_AS_TEXT: Stated;
  CONTROL_CHARACTER: Stated;
  WOULD_LOSE_SHEETS: Stated;
  METADATA_LOST: Stated;
  NANOSECONDS_DROPPED: Stated;
  REJECTS_COUNTED: Stated;
  FILES_SKIPPED: Stated;
  COLUMNS_DIFFER: Stated;
  FOLDER_DISAGREES: Stated;

  // SQL
  SQL_FAILED: Stated;
  DUCKDB_MISSING: Stated;
  DUCKDB_TOO_OLD: Stated;
  UNKNOWN_SYNTAX: Stated;
  NAME_CLASH: Stated;
  ARGUMENT_COUNT: Stated;
  NAMED_ARGUMENT: Stated;
  SERIES_CALL: Stated;
  UNKNOWN_RETURN_TYPE: Stated;
  IMPURE_UDF: Stated;
  MISPLACED_FORMULA: Stated;
  DEFAULT_BESIDE_COLUMN: Stated;
  INFERRED_TYPE: Stated;
  STORED_COLUMN: Stated;

  // Spark
  SPARK_FAILED: Stated;
  PYTHON_MISSING: Stated;
  SPARK_MISSING: Stated;
  JAVA_MISSING: Stated;
  NODE_MISSING: Stated;
  PACKAGE_MISSING: Stated;
  VERSION_MISMATCH: Stated;
  UNSUPPORTED_PLATFORM: Stated;
  NODE_DIED: Stated;
  FORMULAS_DIFFER: Stated;
  FILES_DIFFER: Stated;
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
