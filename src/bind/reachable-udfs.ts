import { definitionOf, type Args, type Definition } from '../udf/definition.js';
import { looseName } from '../udf/name-index.js';
import { bindableParams, signatureOf } from '../udf/signature.js';
import { isColumnReference } from './col.js';
import { columnsAdded, type Formula } from './formulas.js';

/**
 * Every UDF that a call could run on any table, those given as arguments included.
 * @param only The outputs that are kept. Any formula that one of them could name counts too.
 */
export function reachableUdfs(
  formulas: readonly Formula[],
  args: Args,
  only?: readonly string[],
): Set<Definition> {
  const found = new Set(
    formulas
      .filter((each) => !only || [each.name, ...columnsAdded(each)].some((name) => only.includes(name)))
      .map((each) => each.definition),
  );
  const byName = new Map<string, Definition[]>();
  for (const formula of formulas) {
    for (const key of columnsAdded(formula).map(looseName))
      byName.set(key, [...(byName.get(key) ?? []), formula.definition]);
  }
  const addNamed = (name: string) => byName.get(looseName(name))?.forEach((each) => found.add(each));
  const addGiven = (dictionary: Args) => {
    for (const value of Object.values(dictionary)) {
      const definition = definitionOf(value);
      if (definition) found.add(definition);
      else if (isColumnReference(value)) value.names.forEach(addNamed);
    }
  };
  addGiven(args);
  for (const definition of found) {
    definition.args.forEach(addGiven);
    if (definition.whatIf) {
      addNamed(definition.whatIf.name);
      addGiven(definition.whatIf.changes);
    }
    Object.values(definition.over ?? {})
      .flat()
      .forEach(addNamed);
    for (const { name } of bindableParams(signatureOf(definition).params)) addNamed(name);
  }
  return found;
}
