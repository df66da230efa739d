import { InvalidArgumentError, Option, type Command } from 'commander';
import { splitList } from '../columns/types/list.js';
import { READ_OPTIONS } from '../io/check-options.js';
import type { ColumnType } from '../io/csv/csv-options.js';
import { FORMAT_NAMES, type FormatName, type ReadOptions, type WriteOptions } from '../io/file-options.js';

// Parsed flags are plain data, so that they can be sent to another thread or process.

export type Pair = readonly [name: string, value: string];

export interface FormulaFlags {
  readonly arg?: readonly Pair[];
  readonly args?: string;
  readonly col?: readonly Pair[];
  readonly only?: readonly string[];
  readonly supplied?: readonly string[];
  readonly strict?: boolean;
  readonly strictAll?: boolean;
  readonly errorColumn?: string;
  readonly onError?: 'throw' | 'null';
}

export interface ReadFlags extends Omit<ReadOptions, 'format' | 'onWarning' | 'types'> {
  readonly from?: FormatName;
  readonly types?: readonly Pair[];
}

export interface OutputFlags extends Pick<WriteOptions, 'escapeFormulas'> {
  readonly outDecimal?: WriteOptions['decimal'];
  readonly outBom?: boolean;
  readonly output?: string;
  readonly to?: FormatName;
  readonly outDelimiter?: string;
}

/** For a flag that takes `NAME=VALUE` and may be repeated. */
export function addPair(text: string, earlier: readonly Pair[] = []): Pair[] {
  return addPairAt(text, text.indexOf('='), earlier);
}

function addPairAt(text: string, at: number, earlier: readonly Pair[]): Pair[] {
  if (at < 1) throw new InvalidArgumentError('Write a name, then =, then its value.');
  const name = text.slice(0, at);
  if (earlier.some(([other]) => other === name))
    throw new InvalidArgumentError('That name was given already.');
  return [...earlier, [name, text.slice(at + 1)]];
}

/** A second file would otherwise take the place of the first in silence. */
export function oneFile(path: string, earlier?: string): string {
  if (earlier === undefined) return path;
  throw new InvalidArgumentError('Give one file. A module can import several, and export them as one.');
}

const addItems = (text: string, earlier: readonly string[] = []) => [...earlier, ...splitList(text)];
/** A column's name may hold `=`, and a type or a format never does. */
const addByColumn = (earlier: readonly Pair[], text: string) =>
  addPairAt(text, text.lastIndexOf('='), earlier);
const addTypes = (text: string, earlier: readonly Pair[] = []) =>
  splitList(text).reduce(addByColumn, earlier);

function addDateFormat(text: string, earlier?: ReadFlags['dateFormat']): ReadFlags['dateFormat'] {
  if (earlier !== undefined && text.includes('=') === (typeof earlier === 'string'))
    throw new InvalidArgumentError('Give one format for the file, or write each as COLUMN=FORMAT.');
  return text.includes('=') ? Object.fromEntries(addByColumn(Object.entries(earlier ?? {}), text)) : text;
}

function headerRows(text: string): boolean | number {
  if (text === 'true' || text === 'false') return text === 'true';
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give true, false or a number of rows.');
}

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    const range = most === Number.MAX_SAFE_INTEGER ? 'up' : `to ${most}`;
    throw new InvalidArgumentError(`Give a whole number from ${least} ${range}.`);
  };
}

/** A tab is hard to type in a shell. */
const delimiter = (text: string) => (text === '\\t' || text === 'tab' ? '\t' : text);

const choice = (flags: string, description: string, choices: readonly string[]) =>
  new Option(flags, description).choices(choices);

export function addFormulaFlags(command: Command): Command {
  return command
    .optionsGroup('Formulas:')
    .option('--arg <name=value>', "a constant, parsed by the parameter's type (repeatable)", addPair)
    .option('--col <name=column,…>', 'fill a parameter from these columns (repeatable)', addPair)
    .option('--args <file>', "arguments from JSON, or from a module's default export", oneFile)
    .option('--only <a,b>', 'the formulas to keep; the rest run only if these need them', addItems)
    .option(
      '--supplied <a,b>',
      'formulas whose values a column or an argument of the same name gives',
      addItems,
    )
    .option('--strict', 'make a near-miss name an error')
    .option('--strict-all', 'make every warning an error')
    .option('--error-column <name>', 'a row that fails gives null, and this column says why')
    .addOption(choice('--on-error <action>', 'what a row that fails does', ['throw', 'null']));
}

export function addReadFlags(command: Command): Command {
  return command
    .optionsGroup('Reading:')
    .addOption(choice('--from <format>', 'by default, from the extension', FORMAT_NAMES))
    .option('--sheet <name>', 'the sheet of a workbook, if several have values')
    .option('--columns <a,b>', 'read only these columns, in this order', addItems)
    .option('--encoding <label>', 'such as windows-1252; UTF-8 and UTF-16 are detected')
    .option('--delimiter <character>', 'by default, detected; write tab for a tab', delimiter)
    .addOption(choice('--decimal <mark>', 'the decimal mark', ['.', ',']))
    .option('--date-format <format>', 'such as DD/MM/YYYY, or column=format (repeatable)', addDateFormat)
    .option('--header <rows>', 'true, false, or how many rows the header has', headerRows)
    .option('--no-header', 'the first row is data')
    .option('--names <a,b>', 'names for a file with no header; with --header, new names', addItems)
    .option('--quote <character>', 'by default "; write none for no quoting', (text) =>
      text === 'none' ? '' : text,
    )
    .option('--escape <character>', 'makes text of the quote or delimiter after it')
    .option('--comment <text>', 'skip lines that start with this')
    .option('--ragged', 'short rows end in nulls')
    .option('--skip-rows <n>', 'lines to skip above the header', wholeNumber(0))
    .option('--skip-after-header <n>', 'rows to skip below the header', wholeNumber(0))
    .option('--skip-footer <n>', 'rows to skip at the end', wholeNumber(0))
    .option('--null-values <a,b>', 'cells that mean null', addItems)
    .option('--types <column=type,…>', 'string, number, bigint, boolean or date', addTypes);
}

export function addOutputFlags(command: Command): Command {
  const when = ['computed', 'always', 'never'];
  return command
    .optionsGroup('Writing:')
    .option('-o, --output <file>', 'written whole or not at all; - is standard output')
    .addOption(choice('--to <format>', 'by default, from the extension', FORMAT_NAMES))
    .option('--out-delimiter <character>', 'for csv and tsv', delimiter)
    .addOption(choice('--out-decimal <mark>', 'the decimal mark, for csv and tsv', ['.', ',']))
    .option('--out-bom', 'start csv or tsv with a byte-order mark, for Excel')
    .addOption(choice('--escape-formulas <when>', "put ' before text that a spreadsheet would run", when));
}

export function readOptionsOf(flags: ReadFlags, onWarning: ReadOptions['onWarning']): ReadOptions {
  const named = Object.entries(flags).filter(([key]) => Object.hasOwn(READ_OPTIONS, key));
  const types = flags.types && (Object.fromEntries(flags.types) as Record<string, ColumnType>);
  return { ...Object.fromEntries(named), format: flags.from, types, onWarning };
}

export function writeOptionsOf(flags: OutputFlags): WriteOptions {
  const { to, outDelimiter, outDecimal, outBom, escapeFormulas } = flags;
  return { format: to, delimiter: outDelimiter, decimal: outDecimal, bom: outBom, escapeFormulas };
}

export function deriveOptionsOf({ only, supplied, strict, strictAll, onError, errorColumn }: FormulaFlags) {
  return { only, supplied, strict: strictAll ? ('all' as const) : strict, onError, errorColumn };
}
