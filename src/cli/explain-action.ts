import { widenAll } from '../columns/widen-batches.js';
import { runPlanAsync } from '../engine/run-plan.js';
import { usageError } from '../errors/errors.js';
import type { Derivation } from '../frame/derivation.js';
import { explainBinding, explainBriefly } from '../frame/explain/explain.js';
import { modelInputs } from '../frame/explain/model-inputs.js';
import { noSuchRow, rowRun, type Trace } from '../frame/explain/trace-row.js';
import { writeOutput } from '../io/output.js';
import { collect, Source } from '../job/source.js';
import { readOptionsOf, type FormulaFlags, type ReadFlags } from './flags.js';
import { derivationOf, loadFormulas } from './load-formulas.js';
import { mermaidOf } from './mermaid.js';
import { reportWarning } from './report.js';

export interface ExplainFlags extends FormulaFlags, ReadFlags {
  readonly json?: boolean;
  readonly mermaid?: boolean;
  readonly row?: number;
  readonly brief?: boolean;
}

/** The first batch, or the one that holds the row. A row of a Series UDF takes them all. */
async function batchesFor(source: Source, derivation: Derivation, row: number | undefined) {
  const batches = source.batches({ demands: (names) => derivation.demands(names) });
  if (row !== undefined && derivation.mayNeedWholeColumns())
    return { table: widenAll(await collect(batches)), firstRow: 0 };
  let firstRow = 0;
  for await (const batch of batches) {
    if (row === undefined || row < firstRow + batch.length) return { table: [batch], firstRow };
    firstRow += batch.length;
  }
  throw noSuchRow(row!, firstRow);
}

async function print(text: string): Promise<void> {
  await writeOutput('-', [Buffer.from(`${text}\n`)]);
}

export async function explain(
  formulasPath: string,
  paths: readonly string[],
  flags: ExplainFlags,
): Promise<void> {
  const { formulas } = await loadFormulas(formulasPath);
  // The text and the JSON list the plan's warnings themselves.
  const derivation = await derivationOf(formulas, flags, flags.mermaid ? reportWarning : () => {});
  if (paths.length === 0) {
    if (flags.row !== undefined || flags.mermaid) throw usageError('--row and --mermaid need an input.');
    const inputs = modelInputs(derivation);
    return print(flags.json ? JSON.stringify(inputs, null, 2) : String(inputs));
  }
  await Source.with({ paths, outputs: ['-'] }, readOptionsOf(flags, reportWarning), async (source) => {
    const { table, firstRow } = await batchesFor(source, derivation, flags.row);
    const [{ fields, length }] = table;
    const binding = derivation.bind(fields);
    let trace: Trace | undefined;
    if (flags.row !== undefined) {
      const one = rowRun(binding, table, flags.row, firstRow);
      trace = one.trace(await runPlanAsync(...one.run));
    }
    const plan = flags.brief
      ? explainBriefly(binding, trace)
      : explainBinding(binding, fields, length, trace);
    await print(flags.json ? JSON.stringify(plan, null, 2) : flags.mermaid ? mermaidOf(plan) : String(plan));
  });
}
