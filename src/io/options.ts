import type { Warning } from '../udf/errors.js';
import type { CsvReadOptions, CsvWriteOptions } from './csv/options.js';

export type FormatName = 'csv' | 'tsv' | 'json' | 'jsonl' | 'arrow' | 'parquet';

export interface ReadOptions extends CsvReadOptions {
  /** By default, the file's extension decides. */
  readonly format?: FormatName;
  /** By default, warnings go to `console.warn`. */
  readonly onWarning?: (warning: Warning) => void;
}

export interface WriteOptions extends CsvWriteOptions {
  /** By default, the file's extension decides. */
  readonly format?: FormatName;
}
