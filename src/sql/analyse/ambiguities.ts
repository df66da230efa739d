import type { Formula } from '../../bind/formulas.js';
import type { BindError } from '../../errors/errors.js';
import { bindError } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import { folded } from '../identifiers.js';
import type { Column, Use } from './relations.js';

export function distinct(alike: readonly Column[]): readonly Column[] {
  if (alike.length < 2) return alike;
  const problem = `SQL cannot tell the columns ${alike.map(({ name }) => preview(name)).join(' and ')} apart. Rename one first.`;
  throw bindError('AMBIGUOUS_NAME', { problem });
}

/** Refuses a column that a formula would hide on some rows and not on others. */
export function checkSides({ inputs, plan }: Use, hidden?: Column): void {
  const names = new Set(plan.steps.map(({ name }) => folded(name)));
  const mixed = hidden?.mixed ? hidden : inputs.find(({ mixed, name }) => mixed && names.has(folded(name)));
  if (!mixed) return;
  const name = preview(mixed.name);
  const problem = `${name} is a stored column on only some sides of a set operation, and a formula has its name.\nSelect ${name} by name on each side.`;
  throw bindError('AMBIGUOUS_NAME', { problem });
}

export function twoMeanings(formula: Formula, { name, table }: Column): BindError {
  const problem = `SQL cannot tell the formula ${preview(formula.name)} from the column ${preview(name)}${table ? ` of the table ${preview(table.name)}` : ''}.\nUse only one of them, by its exact name, or rename the formula.`;
  return bindError('AMBIGUOUS_NAME', { problem });
}

export function appliedTwice(formula: Formula, name: string): BindError {
  const problem = `The formula ${preview(formula.name)} would be applied twice, since the query that lists ${name} has applied it already.\nUse that column as it is, or pass the stored one on with *.`;
  return bindError('AMBIGUOUS_NAME', { problem });
}

export function leftOut({ name }: Formula, column: Column): BindError {
  const alias = column.relation?.alias ?? 'ALIAS';
  const problem = `${name} could read the ${column.name} that ${alias} left out, or the one that it is joined to.\nWrite ${alias}.${name} for the first, or pass the columns in a call: ${name}(…).`;
  return bindError('AMBIGUOUS_NAME', { problem });
}
