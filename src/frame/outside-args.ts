import { parameterTypes } from '../bind/demands.js';
import type { Formula } from '../bind/formulas.js';
import { reachableUdfs } from '../bind/reachable-udfs.js';
import type { ValueType } from '../columns/value-type.js';
import { ownArgs } from '../udf/args.js';
import type { Args } from '../udf/definition.js';
import { looseName, NameIndex } from '../udf/name-index.js';
import { bindableParams, signatureOf } from '../udf/signature.js';

// Arguments that come from outside a program: from flags, from a file or from Python.

/** Gives the types of the parameters that a key could fill. Those of the UDFs among `args` count too. */
export function typesByKey(
  formulas: readonly Formula[],
  args: Args,
  only: readonly string[] = [],
): (key: string) => ValueType[] {
  // Where formulas disagree on a parameter's type, those asked for by name have the first word.
  const ordered = [...formulas.filter(({ name }) => only.includes(name)), ...formulas];
  const readers = new NameIndex(
    [...reachableUdfs(ordered, args)].flatMap((definition) =>
      bindableParams(signatureOf(definition).params).map(({ name }) => ({
        name: looseName(name),
        definition,
        fn: definition.fn,
      })),
    ),
  );
  return (key) => parameterTypes(readers.find(looseName(key)), key);
}

/** Each key of `over` replaces the key of `under` that it matches, exactly or else loosely. */
export function overlaid(under: Args, over: Args): Args {
  if (Object.keys(over).length === 0) return under;
  const entries = new NameIndex(Object.entries(ownArgs(under)).map(([name, value]) => ({ name, value })));
  const replaced = new Set(Object.keys(over).flatMap((key) => entries.find(key)));
  const kept = entries.items.filter((entry) => !replaced.has(entry));
  return { ...Object.fromEntries(kept.map(({ name, value }) => [name, value])), ...over };
}
