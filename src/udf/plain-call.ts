import { preview } from '../errors/preview.js';
import { asDeclared, constantFits } from '../columns/declared.js';
import { usageError } from '../errors/errors.js';
import type { Refused } from '../errors/facts.js';
import { bindError, type Message } from '../errors/from-facts.js';
import { isObject } from '../errors/option-rules.js';
import { COLUMN_REFERENCE } from './args.js';
import { definitionOf, type Definition } from './definition.js';
import { Unreadable } from './getters.js';
import { looseName, NameIndex } from './name-index.js';
import { parseParams } from './parse-source.js';
import type { ParamRecord } from './record.js';
import { bindableParams, signatureOf } from './signature.js';

const cannotApply = ({ problem, fix }: Refused) =>
  `Cannot apply the arguments of .with(): ${problem}.\n${fix}`;

type Complete = (given: readonly unknown[]) => readonly unknown[];

/** What `.with()` gives each parameter that it names. */
function ownValues({ args }: Definition, params: readonly ParamRecord[]): Map<ParamRecord, unknown> {
  const scopes = args.map(
    (each) =>
      new NameIndex(Object.entries(each).map(([name, value]: [string, unknown]) => ({ name, value }))),
  );
  const values = new Map<ParamRecord, unknown>();
  for (const param of params) {
    const isFree = ({ name, value }: { name: string; value: unknown }) =>
      value !== undefined && !params.some((other) => other !== param && other.name === name);
    const [found, other] =
      scopes.map((scope) => scope.find(param.name, isFree)).find((all) => all.length > 0) ?? [];
    if (other)
      throw bindError('AMBIGUOUS_NAME', {
        problem: `${param.name} matches both ${found.name} and ${other.name} of .with(). Remove one.`,
      });
    if (found)
      values.set(
        param,
        constantFits(param.type, found.value) ? asDeclared(param.type, found.value) : found.value,
      );
  }
  return values;
}

/** A UDF among the arguments may have a use for any key, and is never run by a plain call. */
function warnOfIdleKeys({ args, record, fn }: Definition, params: readonly ParamRecord[]): void {
  const entries = args.flatMap((each) => Object.entries(each));
  if (entries.some(([, value]) => definitionOf(value))) return;
  const names = new Set(params.map(({ name }) => looseName(name)));
  for (const [key, value] of entries) {
    if (value !== undefined && !names.has(looseName(key)))
      console.warn(
        `autoudf: ${idleKeyMessage({ label: record?.name ?? fn.name, key, params: params.map(({ name }) => name) })}`,
      );
  }
}

export const idleKeyMessage: Message<'UNUSED_ARGUMENT', { params: readonly string[] }> = ({
  label,
  key,
  params,
}) =>
  `${label}: no parameter takes ${preview(key)}, which .with() gives it. Rename the key to one of its parameters (${params.join(', ')}), or leave it out.`;

/** For a plain call of a copy made by `.with()`: its arguments fill whatever the call leaves out. */
export function completer(definition: Definition): Complete {
  const { params, refusal } = signatureOf(definition);
  if (refusal) {
    const count = parseParams(String(definition.fn))?.length ?? definition.fn.length;
    return (given) => {
      if (given.length >= count) return given;
      throw bindError(refusal.code, { problem: refusal.reason, fix: refusal.fix }, cannotApply);
    };
  }
  const own = ownValues(definition, bindableParams(params));
  warnOfIdleKeys(definition, bindableParams(params));
  const fill = (param: ParamRecord, given: unknown, isLeftOut: boolean): unknown => {
    const value = own.get(param);
    if (given !== undefined) return given;
    if (value instanceof Unreadable) throw value.error;
    if (!definitionOf(value) && !(isObject(value) && COLUMN_REFERENCE in value)) return value;
    if (!isLeftOut) return undefined;
    throw usageError(
      `.with() fills ${param.name} from a row, and a plain call has none. Pass ${param.name}, or use evaluate.`,
    );
  };
  return (given) => {
    const values = [...given];
    params.forEach((param, i) => {
      if (param.rest) {
        if (given.length <= i && own.has(param))
          values.splice(i, 0, ...(fill(param, undefined, true) as unknown[]));
      } else if (param.name !== '') {
        values[i] = fill(param, given[i], i >= given.length);
      } else {
        const object: Record<string, unknown> = Object(given[i]);
        const filled = (param.properties ?? []).filter((each) => own.has(each));
        const entries = filled.map((each) => [
          each.name,
          { value: fill(each, object[each.name], !(each.name in object)) },
        ]);
        values[i] = filled.length > 0 ? Object.create(object, Object.fromEntries(entries)) : given[i];
      }
    });
    return values;
  };
}
