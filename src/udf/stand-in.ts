import { UNKNOWN, type ValueType } from '../columns/value-type.js';
import { define, type Definition, type UdfOptions } from './definition.js';
import { versionOf } from './record.js';
import { declaredResult, resultType } from './result-type.js';

/** A UDF that gives its one parameter as it is. It has a record, so every path runs it as any other. */
export function passingOn(name: string, declared: ValueType, returns?: UdfOptions['returns']): Definition {
  const signature = {
    params: [{ name, type: declared.kind === 'unknown' ? UNKNOWN : { ...declared, null: true as const } }],
    returns: declared,
  };
  const code = { functions: [{ params: [0], body: ['return', ['local', 0]] as const, line: 0 }] };
  return define({
    fn: (value: unknown) => value,
    mode: 'row',
    options: { returns, nulls: declared.kind === 'unknown' ? 'pass' : undefined },
    record: { autoudf: versionOf(signature), ...signature, pure: true, code },
    args: [],
  });
}

const standIns = new WeakMap<Definition, Map<string, Definition>>();

/**
 * Takes a value of a formula's name and type from elsewhere: a supplied one, or the result of a what-if.
 * @param isField Whether the name is that of a field of the UDF's result.
 */
export function standInFor(definition: Definition, name: string, isField: boolean): Definition {
  const known = standIns.get(definition) ?? standIns.set(definition, new Map()).get(definition)!;
  const key = `${isField} ${name}`;
  if (!known.has(key)) {
    const field = isField ? name : undefined;
    known.set(key, passingOn(name, declaredResult(definition, field), resultType(definition, field)));
  }
  return known.get(key)!;
}
