import type { Field } from 'apache-arrow';
import type { Binding } from '../../bind/bind.js';
import { columnSources } from '../../bind/plan.js';
import { refuse } from '../body/refusal.js';
import { countOperations, printTerm } from './print-term.js';
import { SPARK } from './spark-dialect.js';
import { constant, firstOf, sql, type Branch } from './sql-term.js';
import { failing, type Check } from './translate-step.js';
import { Translator, type Declined } from './translator.js';

export interface SparkSetting {
  /** The SQL for the input column at a position. */
  column(index: number): string;
  /** Whether a row that fails must be counted, rather than end the job. */
  readonly countsFailures: boolean;
}

/** Marks the two ends of an error of ours in Spark's report. See failure_of in python/autoudf/_command.py. */
const [HEAD, TAIL] = ['AutoUdfError: ', '\nIn a Spark expression.'];

/**
 * For all the outputs together. Spark writes them into one Java method, at about 28 bytes an operation,
 * and the JVM only interprets a method of over 8,000 bytes. Past that, sending the rows to Node is faster.
 */
const MAX_OPERATIONS = 250;

const text = (words: string) => SPARK.decode(constant(words));

function raising(check: Check, { countsFailures }: SparkSetting): Branch {
  const { outcome } = check;
  if (typeof outcome === 'string') refuse(outcome);
  if (countsFailures) refuse('may fail on a row, and failed rows are to be counted');
  const message = sql`concat(${text(`${HEAD}[${outcome.code}] `)}, ${outcome.message}, ${text(TAIL)})`;
  return [failing(check), sql`raise_error(${message})`];
}

/**
 * By step, with SQL for the outputs. Spark runs a Python function on every row or on none, so no row can be handed to Node:
 * an expression either raises our engine's error itself, or is not used.
 */
export function sparkExpressions(
  binding: Binding,
  fields: readonly Field[],
  setting: SparkSetting,
): ({ sql?: string } | Declined)[] {
  const translator = new Translator(binding, SPARK, ({ kind, index }) =>
    kind === 'column' ? { sql: setting.column(index), type: fields[index].type } : undefined,
  );
  const { steps, outputs } = binding.plan;
  let room = MAX_OPERATIONS;
  const ways = steps.map((_, index): { sql?: string } | Declined =>
    translator.compose(index, ({ whole, checks }) => {
      const branches = checks.map((check) => raising(check, setting));
      if (!outputs.includes(index)) return {};
      const term = firstOf(branches, whole);
      const size = countOperations(term, SPARK);
      if (size > room) refuse('would make the expressions of this step too large for Spark to run fast');
      const sql = printTerm(term, SPARK);
      room -= size;
      return { sql };
    }),
  );
  // A step that is no output runs where its readers do.
  for (const [index, { name, inputs }] of [...steps.entries()].reverse()) {
    if (!('reason' in ways[index])) continue;
    for (const { kind, index: read } of inputs.flatMap(({ source }) => columnSources(source)))
      if (kind === 'formula' && !outputs.includes(read) && !('reason' in ways[read]))
        ways[read] = { reason: `is read by ${name}, which goes to Node` };
  }
  return ways;
}
