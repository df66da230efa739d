import { colOrCols } from '../bind/col.js';
import { parameterTypes } from '../bind/demands.js';
import type { Formula } from '../bind/formulas.js';
import { reachableUdfs } from '../bind/reach.js';
import { usageError } from '../udf/errors.js';
import { preview } from '../udf/preview.js';
import type { ValueType } from '../udf/record.js';
import { typeText } from '../udf/type-text.js';
import { splitList, type FormulaFlags } from './flags.js';
import { firstFit, NotOfType, parseValue } from './parse-value.js';

const SPELLINGS: Partial<Record<ValueType['kind'], string>> = {
  number: 'Write it as 1234.5, with no thousands marks, and an integer within 2^53.',
  bigint: 'Write digits only.',
  boolean: 'Write true or false.',
  date: 'Write it as 2026-03-04 or 2026-03-04T05:06:07Z.',
  list: 'Write it as a,b,c or as JSON.',
  tuple: 'Write it as a,b or as JSON.',
  opaque: 'No flag can spell that: give it in the formulas file, through .with().',
};

/** The arguments that `--arg` and `--col` spell. */
export function argsOf(
  formulas: readonly Formula[],
  { arg = [], col = [], only }: FormulaFlags,
): Record<string, unknown> {
  const both = arg.find(([name]) => col.some(([other]) => other === name));
  if (both) throw usageError(`${preview(both[0])} is given by both --arg and --col. Keep one.`);
  // Where formulas disagree on a parameter's type, those asked for by name have the first word.
  const ordered = [...formulas.filter(({ name }) => only?.includes(name)), ...formulas];
  const udfs = [...reachableUdfs(ordered, {})].map((definition) => ({
    name: '',
    definition,
    fn: definition.fn,
  }));
  return Object.fromEntries([
    ...arg.map(([name, text]) => [name, constantOf(name, text, parameterTypes(udfs, name))]),
    ...col.map(([name, columns]) => [name, colOrCols(splitList(columns))]),
  ]);
}

function constantOf(name: string, text: string, declared: readonly ValueType[]): unknown {
  const known = declared.filter(({ kind }) => kind !== 'unknown');
  try {
    return firstFit(known.length > 0 ? known : [{ kind: 'unknown' }], (type) => parseValue(text, type));
  } catch (error) {
    if (!(error instanceof NotOfType)) throw error;
    const [type] = known;
    const advice = SPELLINGS[type.kind] ?? 'Write it as JSON.';
    throw usageError(`--arg ${name}: ${preview(text)} is not a ${typeText(type)}. ${advice}`);
  }
}
