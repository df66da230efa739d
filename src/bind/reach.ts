import { definitionOf, type Args, type Definition } from '../udf/definition.js';
import { bindableParams, signatureOf } from '../udf/signature.js';
import { isColumnReference } from './col.js';
import type { Formula } from './formulas.js';
import { looseName } from './names.js';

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
    formulas.filter(({ name }) => !only || only.includes(name)).map((each) => each.definition),
  );
  const unseen = new Set(only ? formulas : []);
  const addNamed = (name: string) => {
    for (const formula of unseen) {
      if (looseName(formula.name) !== looseName(name)) continue;
      unseen.delete(formula);
      found.add(formula.definition);
    }
  };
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
    for (const { name } of bindableParams(signatureOf(definition).params)) addNamed(name);
  }
  return found;
}
