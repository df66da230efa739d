import type { Warning } from '../errors/errors.js';
import { warningOf, type Message } from '../errors/from-facts.js';
import { listNames } from '../errors/preview.js';
import { definitionOf } from '../udf/definition.js';
import { looseName, NameIndex } from '../udf/name-index.js';
import { standInFor } from '../udf/stand-in.js';
import { OPTION } from './advice.js';
import { isColumnReference } from './col.js';
import { isNearMiss } from './names.js';
import { namedFormulas } from './order.js';
import { mention, nodeLabel } from './problems.js';
import { paramNamesOf, type Node, type Supply } from './resolve.js';
import { usageOf, type ResolvedCall } from './resolved-call.js';

/** The formulas whose values an argument or a column of their name may supply. `true` is for all that may. */
export type Supplied = boolean | readonly string[];

const readsOwnName = ({ name, definition, parent }: Node) =>
  !parent && paramNamesOf(definition).some((param) => looseName(param) === looseName(name));

/** A supplied formula becomes one that passes on its own name, and so binds by the usual rule. */
export const supplying =
  (supplied: Supplied = false): Supply =>
  (formulas, columns, args) => {
    if (!supplied) return formulas;
    const allowed = new Set(
      supplied === true
        ? formulas.filter((node) => !readsOwnName(node))
        : namedFormulas(formulas, supplied, 'supply'),
    );
    const names = new Set(formulas.map(({ name }) => name));
    const given = new NameIndex([...args.items, ...columns]);
    const isGiven = (name: string) =>
      given.find(name, (each) => each.name === name || !names.has(each.name)).length > 0;
    return formulas.map((node): Node => {
      const { kind, name, definition, parent } = node;
      if (!allowed.has(node) || !isGiven(name)) return node;
      return {
        kind,
        name,
        definition: standInFor(definition, name, parent !== undefined),
        scopes: [args],
        enclosing: [],
        supplants: node,
      };
    });
  };

/** An earlier run's output has a column for every formula, and then none would run. */
export function suppliedColumnsDoubt({ nodes, advice }: ResolvedCall): Warning[] {
  const names = nodes.flatMap(({ supplants, inputs, within }) =>
    supplants && !within && !inputs![0].argument ? inputs![0].columns[0].name : [],
  );
  if (names.length === 0) return [];
  const problem = `These columns stand in for the formulas of their names, which do not run: ${listNames(names)}. If that is meant, list them: ${OPTION[advice]('supplied', names.slice(0, 3))}. If they are an earlier run's output, drop them.`;
  return [warningOf('STORED_COLUMN', { problem })];
}

const notSupplied: Message<'NEAR_MISS'> = ({ label, source, fix }) =>
  `${label} is computed, since nothing supplies it, while ${source} goes unused. If that was meant, ${fix}.`;

/** A listed formula runs, though a column or an argument misses its name only by a slip. */
export function missedSupplies(call: ResolvedCall, supplied: readonly string[]): Warning[] {
  const { resolver } = call;
  const { used } = usageOf(call);
  const unused = [...resolver.callScope.items, ...resolver.columns.items].filter(
    (each) => each.kind !== 'formula' && !used.has(each),
  );
  return resolver.formulas.flatMap((node) => {
    const { name, supplants, inputs } = node;
    const near =
      supplied.includes(name) && inputs && !supplants && unused.find((each) => isNearMiss(name, each.name));
    if (!near) return [];
    const facts = {
      label: nodeLabel(node),
      param: name,
      name,
      source: mention(near),
      fix: `spell it ${name}`,
    };
    return warningOf('NEAR_MISS', facts, notSupplied);
  });
}

const keptBeside: Message<'COLUMN_DISPLACED', { option: string }> = ({ label, name, source, option }) =>
  `${label} is computed and kept, while any formula that reads ${name} gets ${source}. To make that the formula's value, add ${option}. Otherwise rename one of the two.`;

/** Other formulas take such an argument, while the row shows the formula's own value. */
export function displacedFormulas({ resolver, advice }: ResolvedCall, outputs: readonly Node[]): Warning[] {
  const names = new Set(resolver.formulas.map(({ name }) => name));
  return outputs.flatMap((node) => {
    const { name, supplants } = node;
    const isOthers = (key: string) => key !== name && (names.has(key) || resolver.paramNames.has(key));
    const [argument] = resolver.callScope.find(name, (each) => !isOthers(each.name) && !each.isGetter);
    const value = argument?.value;
    const isItself = isColumnReference(value)
      ? looseName(value.names.join()) === looseName(name)
      : definitionOf(value) === node.definition;
    if (!argument || supplants || isItself || readsOwnName(node)) return [];
    const facts = {
      label: nodeLabel(node),
      name,
      source: mention(argument),
      option: OPTION[advice]('supplied', [name]),
    };
    return warningOf('COLUMN_DISPLACED', facts, keptBeside);
  });
}
