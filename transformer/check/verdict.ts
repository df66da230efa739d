import { relisted } from '../../src/bind/problems.js';
import { cellTypes } from '../../src/bind/check-types.js';
import type { Warning } from '../../src/errors/errors.js';
import { asWarning } from '../../src/errors/from-facts.js';
import { looseName } from '../../src/udf/name-index.js';
import { bindableParams, signatureOf } from '../../src/udf/signature.js';
import { tryBinding, type Scenario, type Trial, type VerbCall } from './bind-trial.js';
import type { CheckedProgram } from './checked-program.js';
import { columnOf } from './known-table.js';
import { Listing, mayHaveMore, type KnownColumn } from './known.js';
import { MORE_KEYS, type StandIns } from './stand-ins.js';

export interface Verdict {
  readonly error?: Warning;
  readonly warnings: readonly Warning[];
  /** Why it is not known whether the call binds. */
  readonly skipped?: string;
  readonly outputs?: readonly KnownColumn[];
}

/** Each doubles the scenarios. */
const MAX_OPTIONAL = 8;

/** What a `.with()` cannot be cleared of by the call that later runs it. */
const OWN_FAULTS = ['TYPE_MISMATCH', 'AMBIGUOUS_NAME'];
const BY_TYPES =
  'This takes the declared types at their word. If the rows or the arguments have more, add that to their types.';

/** The names that formulas look for, and those among them that a column could fill. */
function namesSought({ definitions, references }: StandIns) {
  const params = definitions.flatMap((definition) =>
    bindableParams(signatureOf(definition).params).map((param) => {
      const [cell] = cellTypes(definition.mode, { param, source: { kind: 'column', name: '', index: 0 } });
      return { name: param.name, takesColumn: cell !== undefined };
    }),
  );
  return {
    all: new Set([...params.map(({ name }) => name), ...references].map(looseName)),
    columns: new Set([
      ...params.flatMap(({ name, takesColumn }) => (takesColumn ? name : [])),
      ...references,
    ]),
  };
}

/** The most forgiving ways in which the call might run, given which of the optional columns and keys are there. */
function scenariosWith(
  { table }: VerbCall,
  sought: Set<string>,
  present: Set<KnownColumn | string>,
): Scenario[] {
  const omits = (key: string) => !present.has(key);
  const columns = table.columns
    .filter((column) => !column.optional || present.has(column))
    .map(({ name, kindest }) => ({ name, type: kindest }));
  if (!mayHaveMore(table)) return [{ columns, omits }];
  const listed = new Set(table.columns.map(({ name }) => name));
  const unlisted = [...sought].flatMap((name) => (listed.has(name) ? [] : columnOf(name)));
  return [
    { columns, omits },
    { columns: [...columns, ...unlisted], omits },
  ];
}

/** Gives an error or a warning only if it holds with and without each column or key that is not sure to be there. */
function judgeListed(project: CheckedProgram, call: VerbCall, likeliest: Trial): Verdict {
  const { columns } = call.table;
  const open = mayHaveMore(call.table);
  const noRows = open && columns.length === 0 && !call.tableless ? 'its row type is not known' : undefined;
  const sought = namesSought(likeliest.standIns);
  const optional = [...columns.filter((column) => column.optional), ...likeliest.standIns.optionalKeys];
  const isClean = ({ error, warnings }: Trial) => !error && warnings.length === 0;
  if (isClean(likeliest)) {
    // What is optional may be what one caller passes and another does not.
    const barest = scenariosWith(call, sought.columns, new Set()).at(-1)!;
    const mayFail = optional.length > 0 && !isClean(tryBinding(project, call, barest));
    return {
      ...likeliest,
      skipped: noRows ?? (mayFail ? 'it needs a column or an argument that is not always there' : undefined),
    };
  }
  const doubt = open
    ? 'it binds only if the table has more columns than its type lists'
    : 'it depends on what is optional, or on how a column is stored';
  const read = optional.filter((each) =>
    sought.all.has(looseName(typeof each === 'string' ? each : each.name)),
  );
  if (read.length > MAX_OPTIONAL) return { warnings: [], skipped: doubt, outputs: likeliest.outputs };
  const scenarios = Array.from({ length: 2 ** read.length }, (_, omitted) =>
    scenariosWith(call, sought.columns, new Set(read.filter((_, i) => !(omitted & (1 << i))))),
  ).flat();
  const trials = [likeliest, ...scenarios.map((scenario) => tryBinding(project, call, scenario))];
  const passed = trials.filter(({ error }) => !error);
  if (passed.length === 0) {
    if (!open) return likeliest;
    // The scenario with every column that could help has the fault that none of them mends.
    const { code } = trials[2].error!;
    const isForLater = call.verb === 'with' ? !OWN_FAULTS.includes(code) : code === 'UNBOUND_PARAMETER';
    if (call.tableless && isForLater) return { warnings: [] };
    // The error would show a scenario's columns as if they were the table's.
    return { warnings: [], error: asWarning(relisted(trials[2].error!, { columns: undefined })) };
  }
  // With every column there, what is left to doubt is the keys themselves.
  if (call.tableless) return { warnings: trials[2].warnings };
  const [{ warnings, outputs }] = passed;
  const said = passed.map((trial) => new Set(trial.warnings.map(({ message }) => message)));
  return {
    warnings: warnings.filter(({ message }) => said.every((messages) => messages.has(message))),
    outputs,
    skipped: noRows ?? (likeliest.error && doubt),
  };
}

/** Takes declared types at their word. An error that more columns or keys than they list could mend is a warning. */
export function judge(project: CheckedProgram, call: VerbCall): Verdict {
  const { table, unchecked } = call;
  if (unchecked) return { warnings: [], skipped: unchecked };
  const likeliest = tryBinding(project, call, { columns: table.columns, omits: () => false });
  const { outputs, standIns } = likeliest;
  if (standIns.listing === Listing.partial) return { warnings: [], skipped: MORE_KEYS, outputs };
  const trusted = table.listing === Listing.declared ? { ...table, listing: Listing.entering } : table;
  const verdict = judgeListed(project, { ...call, table: trusted }, likeliest);
  if (!verdict.error) return verdict;
  const sure = trusted === table ? verdict : judgeListed(project, call, likeliest);
  if (sure.error && standIns.listing === Listing.seen) return sure;
  return {
    warnings: [{ code: verdict.error.code, message: `${verdict.error.message}\n${BY_TYPES}` }],
    skipped: 'it binds only if its rows or arguments have more than their types list',
    outputs: sure.outputs,
  };
}
