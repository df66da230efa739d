import type { DataType } from 'apache-arrow';
import type { Binding } from '../../bind/bind.js';
import { stepLabel, type Plan } from '../../bind/plan.js';
import { DUCKDB } from '../../engine/translate/duckdb-dialect.js';
import { enginePath, enginePathText } from '../../engine/translate/explain-engines.js';
import { Translator, type Translation } from '../../engine/translate/translator.js';
import { escapeControls } from '../../errors/preview.js';

/** How one formula runs at one place of a query. */
export interface Way {
  readonly plan: Plan;
  readonly place: string;
  readonly translation: Translation;
}

export const outputOf = ({ steps, outputs }: Plan) => steps[outputs[0]];

/** The SQL and the type of a column, by its position among a plan's fields. */
type ColumnAt = (index: number) => { sql: string; type: DataType } | undefined;

export const translatorOf = (binding: Binding, column: ColumnAt): Translator =>
  new Translator(binding, DUCKDB, ({ kind, index }) => (kind === 'column' ? column(index) : undefined));

/** A plan's one output as an expression, with all that it reads. */
export const translate = (binding: Binding, column: ColumnAt): Translation =>
  translatorOf(binding, column).formula(binding.plan.outputs[0]);

/** The expression, and a call of our engine for the rows or the formulas that it cannot answer. */
export function expressionOr(translation: Translation, call: string): string {
  if ('reason' in translation) return call;
  const { sql, fails } = translation;
  return fails ? `CASE WHEN ${fails} THEN ${call} ELSE ${sql} END` : sql;
}

export function waysText(ways: readonly Way[]): string[] {
  const entries = ways.map(({ plan, place, translation }) =>
    [`${stepLabel(outputOf(plan))}, ${place}`, `  DuckDB: ${enginePathText(enginePath(translation))}`]
      .map(escapeControls)
      .join('\n'),
  );
  return [...new Set(entries)];
}
