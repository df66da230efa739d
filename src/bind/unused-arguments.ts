import type { Warning } from '../errors/errors.js';
import type { OfParam } from '../errors/facts.js';
import { warningOf, type Message } from '../errors/from-facts.js';
import { idleKeyMessage } from '../udf/plain-call.js';
import type { Args } from '../udf/definition.js';
import { looseName } from '../udf/name-index.js';
import { extendsName, isNearMiss } from './names.js';
import { mention, nodeLabel, paramFacts } from './problems.js';
import { reachableUdfs } from './reachable-udfs.js';
import { paramNamesOf, type Argument, type Column, type Node } from './resolve.js';
import { couldTake, takesDefault, type ResolvedCall, type Usage } from './resolved-call.js';

type Unused<More> = Message<'UNUSED_ARGUMENT', OfParam & More>;

const noneUses = (key: string) => `while no formula uses ${mention({ kind: 'argument', name: key })}`;
const besideDefault: Unused<{ names: readonly string[] }> = ({ key, names, ...of }) =>
  `${takesDefault(of)}, ${noneUses(key)}. Rename the argument to ${names.slice(0, 3).join(' or ')} if that was meant, or leave it out.`;
const besideColumn: Unused<{ source: string }> = ({ key, label, param, name, source }) =>
  `${label}: ${param} takes ${source}, ${noneUses(key)}. Rename the argument to ${name} if that was meant, or leave it out.`;
const besideField: Unused<{ field: string }> = ({ key, field, ...of }) =>
  `${takesDefault(of)}, ${noneUses(key)}. If that was meant, pass it as the field ${field} of ${of.name}, or destructure ${of.name}.`;
const besideWhole: Unused<unknown> = ({ key, label, name }) =>
  `${label} takes ${name} whole, ${noneUses(key)}. An argument cannot set a part of another: pass a changed copy of ${name}.`;

/** Warnings of arguments that no formula takes, where one may have been meant to. @param reported Those warned of already. */
export function unusedArguments(
  call: ResolvedCall,
  { used, named, defaulted }: Usage,
  reported: ReadonlySet<Argument | Column>,
): Warning[] {
  const { nodes, resolver } = call;
  const unusedOfCall = resolver.callScope.items.flatMap((argument): Warning | [] => {
    if (reported.has(argument) || named.has(looseName(argument.name)) || used.has(argument)) return [];
    const missed =
      missedPath(call, argument) ?? missedOverride(call, argument) ?? missedField(call, argument);
    if (missed) return missed;
    const alike = defaulted.filter(({ param }) => couldTake(call, param, argument.value));
    if (alike.length === 0) return [];
    const likeliest = alike.find(({ param }) => extendsName(param.name, argument.name)) ?? alike[0];
    const names = [...new Set([likeliest, ...alike].map(({ param }) => param.name))];
    const facts = { ...paramFacts(likeliest.node, likeliest.param), key: argument.name, names };
    return warningOf('UNUSED_ARGUMENT', facts, besideDefault);
  });
  return [...unusedOfCall, ...nodes.flatMap((node) => idleKeys(node, reported))];
}

/** `law.rate` is one name, and no way into `law`. */
function missedPath({ nodes }: ResolvedCall, { name: key }: Argument): Warning | undefined {
  const whole = looseName(/^(.+?)[.[]/.exec(key)?.[1] ?? '');
  for (const node of whole ? nodes : []) {
    const input = node.inputs!.find(({ param }) => looseName(param.name) === whole);
    if (input) return warningOf('UNUSED_ARGUMENT', { ...paramFacts(node, input.param), key }, besideWhole);
  }
  return undefined;
}

/** An argument that was to stand in for a column, but misses the parameter's name by a slip. */
function missedOverride(call: ResolvedCall, argument: Argument): Warning | undefined {
  for (const node of call.nodes) {
    const input = node.inputs!.find(
      ({ param, from, role, argument: taken }) =>
        from === 'value' &&
        !(role || taken || node.parent) &&
        isNearMiss(param.name, argument.name) &&
        couldTake(call, param, argument.value),
    );
    if (!input) continue;
    const facts = { ...paramFacts(node, input.param), key: argument.name, source: mention(input.columns[0]) };
    return warningOf('UNUSED_ARGUMENT', facts, besideColumn);
  }
  return undefined;
}

/** An argument that names a field of an object parameter, which it cannot reach. */
function missedField({ nodes }: ResolvedCall, argument: Argument): Warning | undefined {
  const isAlike = ({ name }: { name: string }) => looseName(name) === looseName(argument.name);
  for (const node of nodes) {
    for (const { param, from } of node.inputs!) {
      const field = from === 'default' && param.type.kind === 'struct' && param.type.fields.find(isAlike);
      if (!field) continue;
      const facts = { ...paramFacts(node, param), key: argument.name, field: field.name };
      return warningOf('UNUSED_ARGUMENT', facts, besideField);
    }
  }
  return undefined;
}

/** Keys of `.with()` that name no parameter of the UDF, nor of a UDF among those arguments. */
function idleKeys(node: Node, reported: ReadonlySet<unknown>): Warning[] {
  const { definition, scopes } = node;
  if (node.parent || definition.args.length === 0) return [];
  const own = paramNamesOf(definition);
  const inner = definition.args.flatMap((args: Args) => [...reachableUdfs([], args)]).flatMap(paramNamesOf);
  const names = new Set([...own, ...inner].map(looseName));
  const keys = scopes.slice(0, definition.args.length).flatMap((scope) => scope.items);
  return keys
    .filter((key) => !reported.has(key) && !names.has(looseName(key.name)))
    .map(({ name }) =>
      warningOf('UNUSED_ARGUMENT', { label: nodeLabel(node), key: name, params: own }, idleKeyMessage),
    );
}
