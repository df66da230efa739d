import { colOrCols } from '../bind/col.js';
import type { Formula } from '../bind/formulas.js';
import { typeText } from '../columns/declared.js';
import { fromJson, JsonMisfit, LongNumber, parseValue } from '../columns/parse-value.js';
import { kindRules } from '../columns/type-rules.js';
import { firstFit, NotOfType } from '../columns/types/contract.js';
import { splitList } from '../columns/types/list.js';
import { UNKNOWN, type ValueType } from '../columns/value-type.js';
import { usageError } from '../errors/errors.js';
import { preview } from '../errors/preview.js';
import { pathText } from '../errors/path-text.js';
import { overlaid, typesByKey } from '../frame/outside-args.js';
import type { Args } from '../udf/definition.js';
import type { FileArgs } from './args-file.js';
import type { FormulaFlags } from './flags.js';

/** The arguments that text spells: `--arg` and `--col`, over those of a JSON file. A module's lie under them all. */
export function argsOf(
  formulas: readonly Formula[],
  { arg = [], col = [], only }: FormulaFlags,
  { path, json, exported }: FileArgs,
): Args {
  const both = arg.find(([name]) => col.some(([other]) => other === name));
  if (both) throw usageError(`${preview(both[0])} is given by both --arg and --col. Keep one.`);
  const declared = typesByKey(formulas, exported, only);
  const typesOf = (name: string) => {
    const known = declared(name).filter(({ kind }) => kind !== 'unknown');
    return known.length > 0 ? known : [UNKNOWN];
  };
  const flags: Args = Object.fromEntries([
    ...arg.map(([name, text]) => [name, constantOf(name, text, typesOf(name))]),
    ...col.map(([name, columns]) => [name, colOrCols(splitList(columns))]),
  ]);
  return Object.fromEntries(
    Object.entries(overlaid(json, flags)).map(([name, value]) => [
      name,
      Object.hasOwn(flags, name) ? value : jsonConstantOf(path, name, value, typesOf(name)),
    ]),
  );
}

function constantOf(name: string, text: string, types: readonly ValueType[]): unknown {
  try {
    return firstFit(types, (type) => parseValue(text, type));
  } catch (error) {
    if (!(error instanceof NotOfType)) throw error;
    throw usageError(`--arg ${name}: ${misfitText(text, types[0])}`);
  }
}

function jsonConstantOf(file: string, name: string, json: unknown, types: readonly ValueType[]): unknown {
  let first: JsonMisfit | undefined;
  for (const type of types) {
    try {
      return fromJson(json, type, { path: [name] });
    } catch (error) {
      if (!(error instanceof JsonMisfit)) throw error;
      first ??= error;
    }
  }
  throw usageError(`${file}: ${pathText(first!.path)}: ${misfitText(first!.value, first!.type)}`);
}

function misfitText(value: unknown, type: ValueType): string {
  const isLong = value instanceof LongNumber;
  if (isLong && ['number', 'unknown'].includes(type.kind))
    return `${value.text} has more digits than a number holds. Round it, or declare a Decimal or a bigint.`;
  return `${isLong ? value.text : preview(value)} is not a ${typeText(type)}. ${kindRules(type).spelling}`;
}
