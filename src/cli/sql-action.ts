import { usageError } from '../errors/errors.js';
import { takesOption } from '../io/check-options.js';
import { isDelimited, namedFormat } from '../io/choose-format.js';
import type { ReadOptions } from '../io/file-options.js';
import { writeStandardOutput } from '../io/standard-output.js';
import { loadDuckDB } from '../sql/duckdb/load-duckdb.js';
import { explainQuery, runQuery } from '../sql/query.js';
import { deliveryOf } from './deliver.js';
import { readOptionsOf, type FormulaFlags, type OutputFlags, type Pair, type ReadFlags } from './flags.js';
import { derivationOf, loadFormulas } from './load-formulas.js';
import { reportWarning } from './report.js';

export interface SqlFlags extends FormulaFlags, ReadFlags, OutputFlags {
  readonly table?: readonly Pair[];
  readonly explain?: boolean;
}

/** Among several tables, `--from` is for those whose extension does not tell, and the other flags for CSV, TSV and workbooks. */
function shareOf(options: ReadOptions, path: string): ReadOptions {
  const format = namedFormat(path, undefined) ?? options.format;
  if (format && format !== 'xlsx' && !isDelimited(format)) return { format, onWarning: options.onWarning };
  const taken = Object.entries(options).filter(([key]) => takesOption(format ?? 'csv', 'reading', key));
  return { ...Object.fromEntries(taken), format };
}

export async function sql(formulasPath: string, query: string, flags: SqlFlags): Promise<void> {
  const { table: tables = [] } = flags;
  if (tables.filter(([, path]) => path === '-').length > 1)
    throw usageError('Only one table can be standard input.');
  const delivery = await deliveryOf(flags);
  loadDuckDB([formulasPath]);
  const { formulas } = await loadFormulas(formulasPath);
  const options = readOptionsOf(flags, reportWarning);
  const names = [...new Set(tables.map(([name]) => name))];
  const sources = names.map((name) => {
    const paths = tables.flatMap(([other, path]) => (other === name ? path : []));
    const path = { paths, outputs: [flags.output ?? '-'] };
    return { name, path, options: names.length > 1 ? shareOf(options, paths[0]) : options };
  });
  const request = { query, sources, job: await derivationOf(formulas, flags, reportWarning) };
  if (flags.explain) await writeStandardOutput(`${await explainQuery(request)}\n`);
  else await delivery.write(runQuery(request, true));
}
