/** The binder takes a call's arguments for columns, and would advise on them as such. */
import type { DataType } from 'apache-arrow';
import { columnSources, itemType, stepLabel, type Plan } from '../../bind/plan.js';
import { fittingType } from '../../columns/declared.js';
import { typeName } from '../../columns/type-names.js';
import type { Kind } from '../../columns/value-type.js';
import { bindError } from '../../errors/from-facts.js';
import { paramText } from '../../udf/param-text.js';

const HOW_TO_WRITE: Partial<Record<Kind, string>> = {
  number: 'Write a number without quotes, or CAST(… AS DOUBLE)',
  bigint: 'Write a whole number without quotes, or CAST(… AS BIGINT)',
  decimal: 'Write a number without quotes, or CAST(… AS DECIMAL(38, 10))',
  string: 'Write text in single quotes, or CAST(… AS VARCHAR)',
  boolean: 'Write true, false or a condition',
  date: "Write DATE '2026-01-31', or CAST(… AS TIMESTAMP)",
  binary: 'Write encode(…) for the bytes of text',
  list: 'Write a list in brackets, as [a, b], with items of that type',
  tuple: 'Write a list in brackets, as [a, b], with items of those types',
  struct: 'Write a struct in braces, as {name: value}, with fields of those types',
};

/** Throws if an argument does not fit a parameter for which SQL has a way to write a value. */
export function checkArguments({ steps: [step] }: Plan, types: readonly DataType[]): void {
  for (const { param, source } of step.inputs) {
    for (const [i, { index }] of columnSources(source).entries()) {
      const type = types[index];
      const wanted = param.rest ? itemType(param.type, i, columnSources(source).length) : param.type;
      const way = wanted && HOW_TO_WRITE[wanted.kind];
      // A rest parameter also takes one list of all its values.
      if (!way || fittingType(wanted, type) || fittingType(param.type, type)) continue;
      const finding = `${paramText(param)}   does not fit argument ${index + 1}, which is ${typeName(type)}.`;
      const problem = `Cannot call ${stepLabel(step)}\n  ${finding}\nDuckDB casts nothing on the way in. ${way}.`;
      throw bindError('TYPE_MISMATCH', { problem });
    }
  }
}
