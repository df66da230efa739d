import { extname } from 'node:path';
import { usageError } from '../errors/errors.js';
import { dataError, type Message } from '../errors/from-facts.js';
import { asBuffer } from './bytes.js';
import { FORMAT_NAMES, type FormatName } from './file-options.js';
import type { FileFormat } from './format.js';
import type { OpenInput } from './input.js';

const LOADERS: Readonly<Record<FormatName, () => Promise<FileFormat>>> = {
  csv: async () => (await import('./csv/csv-format.js')).csv,
  tsv: async () => (await import('./csv/csv-format.js')).tsv,
  json: async () => (await import('./json/json-format.js')).json,
  jsonl: async () => (await import('./json/json-format.js')).jsonl,
  arrow: async () => (await import('./arrow/arrow-format.js')).arrow,
  parquet: async () => (await import('./parquet/parquet-format.js')).parquet,
  xlsx: async () => (await import('./xlsx/xlsx-format.js')).xlsx,
};

const EXTENSIONS = new Map<string, FormatName>([
  ...FORMAT_NAMES.map((name) => [`.${name}`, name] as const),
  ['.txt', 'csv'],
  ['.tab', 'tsv'],
  ['.ndjson', 'jsonl'],
  ['.arrows', 'arrow'],
  ['.feather', 'arrow'],
  ['.ipc', 'arrow'],
  ['.pq', 'parquet'],
  ['.xlsm', 'xlsx'],
]);

const SPREADSHEET = /^\.(xlsb?|ods|numbers)$/;
const EXPORT = 'Export it as CSV or Parquet.';
const UNPACK = 'Unpack it first: of the compressed forms, only gzip is read.';

/** Matched against the first bytes, read as Latin-1. None can begin a header that a person wrote. */
/* eslint-disable no-control-regex */
const OWN_MAGIC: readonly (readonly [RegExp, FormatName])[] = [
  [/^PAR1[\0-\x08\x15]/, 'parquet'],
  [/^(ARROW1\0\0|\xff{4})/, 'arrow'],
  [/^(\xef\xbb\xbf)?\s*(\[\s*(\{|\]\s*$)|\{\s*")/, 'json'],
];
const ZIP = /^PK\x03\x04/;
const FOREIGN_MAGIC: readonly (readonly [RegExp, string, string])[] = [
  [
    /^\xd0\xcf\x11\xe0/,
    'an .xls workbook, or one with a password',
    'Save it as .xlsx with no password, or as CSV.',
  ],
  [/^\x28\xb5\x2f\xfd/, 'compressed with Zstandard', UNPACK],
  [/^BZh\d1AY&SY/, 'compressed with bzip2', UNPACK],
  [/^\xfd7zXZ\0/, 'compressed with xz', UNPACK],
  [/^\x04\x22\x4d\x18/, 'compressed with LZ4', UNPACK],
  [/^\x1f\x8b/, 'compressed with gzip twice', 'Unpack it once.'],
  [/^PARE[^\t\n\r -~]/, 'encrypted Parquet', 'Decrypt it first.'],
  [/^FEA1\0/, 'Feather version 1', 'Save it as Feather version 2.'],
  [/^Obj\x01/, 'an Avro file', EXPORT],
  [/^SQLite format 3\0/, 'an SQLite database', EXPORT],
  [/^%PDF-/, 'a PDF document', EXPORT],
];
/* eslint-enable no-control-regex */

export function loadFormat(name: FormatName): Promise<FileFormat> {
  return LOADERS[name]();
}

export function isDelimited(name: FormatName): boolean {
  return name === 'csv' || name === 'tsv';
}

/** Whether the file alone gives the types of its columns, whatever formulas declare. */
export function hasOwnTypes(name: FormatName): boolean {
  return name === 'arrow' || name === 'parquet';
}

export function isBinary(name: FormatName): boolean {
  return hasOwnTypes(name) || name === 'xlsx';
}

export function isGzipPath(path: string): boolean {
  return /\.gz$/i.test(path);
}

export function extensionOf(path: string): string {
  return extname(isGzipPath(path) ? path.slice(0, -3) : path).toLowerCase();
}

/** The format asked for, or else that of the extension. */
export function namedFormat(path: string, asked: FormatName | undefined): FormatName | undefined {
  if (asked !== undefined && !FORMAT_NAMES.includes(asked)) {
    throw usageError(`There is no format ${JSON.stringify(asked)}. Use ${FORMAT_NAMES.join(', ')}.`);
  }
  const extension = extensionOf(path);
  if (asked === undefined && SPREADSHEET.test(extension)) {
    const problem = `${path}: ${extension} workbooks are neither read nor written. Use .xlsx or CSV, which every spreadsheet opens and saves.`;
    throw dataError('UNSUPPORTED_FORMAT', { file: path, problem });
  }
  return asked ?? EXTENSIONS.get(extension);
}

function unknownFormat(path: string, flag: string): Error {
  return usageError(
    `The name ${path} does not tell its format. Set the format option (${flag}) to one of ${FORMAT_NAMES.join(', ')}.`,
  );
}

export function outputFormat(path: string, asked: FormatName | undefined): FormatName {
  const format = namedFormat(path, asked) ?? (path === '-' || path.startsWith('/dev/') ? 'csv' : undefined);
  if (!format) throw unknownFormat(path, '--to');
  if (asked === undefined && extensionOf(path) === '.xlsm')
    throw dataError('UNSUPPORTED_FORMAT', {
      file: path,
      problem: `${path}: workbooks with macros are not written. Use .xlsx.`,
    });
  if (isBinary(format) && isGzipPath(path)) {
    throw usageError(`${path}: gzip is for the text formats. Leave .gz off the name of a ${format} file.`);
  }
  return format;
}

const isEmpty: Message<'EMPTY_FILE'> = ({ file }) => `${file} is empty. Check the program that wrote it.`;

const noWorkbook: Message<'WRONG_FORMAT'> = ({ file }) =>
  `${file} is not an .xlsx workbook. If it is text, rename it, or set the format option (--from csv).`;

const misnamed: Message<'WRONG_FORMAT', { seen: string; named: string }> = ({ file, seen, named }) =>
  `${file} holds ${seen}, not ${named}. Rename it, or set the format option (--from ${seen}).`;

/** The name decides, and the first bytes must not contradict it. With no telling name, they decide. */
export function inputFormat(input: OpenInput, asked: FormatName | undefined): FormatName {
  const file = input.name;
  const named = namedFormat(file, asked);
  const head = asBuffer(input.head).toString('latin1');
  for (const [magic, what, advice] of FOREIGN_MAGIC) {
    if (!magic.test(head)) continue;
    throw dataError('UNSUPPORTED_FORMAT', { file, problem: `${file} is ${what}. ${advice}` });
  }
  if (ZIP.test(head)) {
    if (named === 'xlsx' || (!named && extensionOf(file) === '')) return 'xlsx';
    const problem = `${file} is a zip archive or an .xlsx workbook. Unpack it, or for a workbook set the format option (--from xlsx).`;
    throw dataError('UNSUPPORTED_FORMAT', { file, problem });
  }
  const seen = OWN_MAGIC.find(([magic]) => magic.test(head))?.[1];
  if (!named) {
    if (seen || extensionOf(file) === '') return seen ?? 'csv';
    throw unknownFormat(file, '--from');
  }
  if (named === 'xlsx' && !seen) {
    if (head === '') throw dataError('EMPTY_FILE', { file }, isEmpty);
    throw dataError('WRONG_FORMAT', { file }, noWorkbook);
  }
  // A header can look like JSON, so a format that was asked for outranks that sign.
  const fits = !seen || seen === named || (seen === 'json' && (named === 'jsonl' || asked !== undefined));
  if (fits) return named;
  throw dataError('WRONG_FORMAT', { file, seen, named }, misnamed);
}
