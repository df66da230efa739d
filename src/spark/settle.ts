import { stepLabel, type Plan } from '../bind/plan.js';
import { findingsError, type Finding } from '../bind/problems.js';
import { emptyBatch } from '../columns/null-column.js';
import type { Warning } from '../errors/errors.js';
import type { Derivation } from '../frame/derivation.js';
import type { DeriveOptions } from '../frame/derive-options.js';
import { Warner } from '../frame/warner.js';
import { asBuffer } from '../io/bytes.js';
import { fieldsOf } from '../io/csv/read/csv-layout.js';
import { isTextTwin } from '../io/csv/twin.js';
import { withUnreadKeys } from '../job/many/folder-keys.js';
import { receiveSchema, sendSchema } from './arrow-frames.js';
import type { Channel } from './channel.js';
import { chosenColumns, printBatch, sampleLayout } from './delimited.js';
import { divide } from './divide.js';
import type { Job, Settled } from './job.js';

/** The driver's part: binds, and sends the result's schema, without running a formula. */
export async function settle(
  channel: Channel,
  job: Job,
  derivationOf: (options: DeriveOptions) => Derivation,
): Promise<Settled> {
  const warnings: Warning[] = [];
  const options = { strict: job.options.strict, onWarning: (each: Warning) => warnings.push(each) };
  const derivation = derivationOf(options);
  const layout = job.read && (await sampleLayout(channel, job, derivation, new Warner(options).warn));
  const empty = layout
    ? chosenColumns(emptyBatch(fieldsOf(layout)), job)
    : emptyBatch(receiveSchema(channel).fields);
  const binding = derivation.bind(withUnreadKeys(empty.fields, job.folders ?? []));
  const { plan } = binding;
  checkDistributable(plan);
  const [result] = await derivation.deriveAsync([empty]);
  const fields = result.fields.filter((field) => !isTextTwin(field));
  sendSchema(channel, fields);
  const added = [
    ...plan.outputs.map((index) => plan.steps[index].name),
    job.options.errorColumn ?? [],
  ].flat();
  const division = divide(binding, empty.fields, job);
  return {
    ...division,
    outputs: added.map((output) => fields.findIndex(({ name }) => name === output)),
    layout,
    header: job.write && asBuffer(printBatch(result, job, true)).toString(),
    // Loading the locale is a tenth of this process's time, and only a task needs it.
    environment: division.rest?.only.length === 0 ? {} : localEnvironment(),
    warnings,
  };
}

function checkDistributable({ steps }: Plan): void {
  const findings = steps.flatMap((step): Finding | [] => {
    const label = stepLabel(step);
    if (step.inputs.some(({ role }) => role)) {
      return {
        code: 'NEEDS_WHOLE_COLUMN',
        label,
        text: 'with .over() it takes whole groups, and a Spark task sees only a part of each.',
        fix: 'Compute it with a window function of Spark (Window.partitionBy) and give that column to a row UDF, or leave the formula out with only.',
      };
    }
    if (step.mode === 'series') {
      return {
        code: 'NEEDS_WHOLE_COLUMN',
        label,
        text: 'it takes whole columns, and a Spark task sees only a part of each.',
        fix: 'Compute the aggregate in Spark and give it to a row UDF as a column or an argument, or leave the formula out with only.',
      };
    }
    // A field lacks a type only where its object does, which is reported.
    if (step.type || step.mode === 'field') return [];
    return {
      code: 'UNKNOWN_OUTPUT_TYPE',
      label,
      text: 'Spark needs the type of its result before any row runs.',
      fix: 'Declare one return type, such as (price: number): number, or set the returns option.',
    };
  });
  if (findings.length > 0) throw findingsError(findings);
}

/** `getHours` and `toLocaleString` must not depend on which machine a row lands on. */
function localEnvironment(): Record<string, string> {
  const { timeZone, locale } = new Intl.DateTimeFormat().resolvedOptions();
  return { TZ: process.env.TZ ?? timeZone ?? 'UTC', LC_ALL: `${locale.replaceAll('-', '_')}.UTF-8` };
}
