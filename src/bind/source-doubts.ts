import type { Warning } from '../errors/errors.js';
import { preview } from '../errors/preview.js';
import { looseName } from '../udf/name-index.js';
import { paramText } from '../udf/param-text.js';
import { isColumnReference } from './col.js';
import type { ResolvedCall } from './resolved-call.js';
import { localTimeDoubt } from './local-time-doubt.js';
import { instanceFix, mention, nodeLabel } from './problems.js';
import type { Node, Resolved } from './resolve.js';
import { untypedCells, untypedConstant } from './untyped-doubt.js';

type Doubt = (call: ResolvedCall, node: Node, input: Resolved) => Warning | undefined;

/** A name that another formula's parameter has exactly may be meant for that one alone. */
const looseMatch: Doubt = ({ resolver }, node, { param, argument, columns, role }) => {
  const taken = argument ?? columns[0];
  if (
    !taken ||
    role ||
    argument?.ofCall === false ||
    taken.name === param.name ||
    !resolver.paramNames.has(taken.name)
  )
    return undefined;
  if (param.default === undefined && taken.name.toLowerCase() !== param.name.toLowerCase()) return undefined;
  const message = `${nodeLabel(node)}: ${paramText(param)} takes ${mention(taken)}, which is the exact name of another formula's parameter. Spell the two alike if they are one thing, and rename one if not.`;
  return { code: 'LOOSE_MATCH', message };
};

/**
 * An argument wins over a column, which is in doubt where it may never have been meant as one: a getter that its
 * class has for another purpose, or `t` for `T`, since case tells names of one letter apart.
 */
const displacedColumn: Doubt = ({ resolver }, node, { param, argument }) => {
  const { name } = param;
  if (!argument || isColumnReference(argument.value)) return undefined;
  const [column] = resolver.columns.find(name, (each) => resolver.isVisible(node.original ?? node, each));
  const isOtherLetter = argument.name !== name && column?.name === name && /^\p{L}\d*$/u.test(name);
  if (!column || !(argument.isGetter || isOtherLetter)) return undefined;
  const taken = argument.isGetter
    ? `the getter ${preview(argument.name)} of the arguments`
    : mention(argument);
  const message = `${nodeLabel(node)}: ${paramText(param)} takes ${taken}, and not ${mention(column)}. Pass ${name} as a key of that very name if this is meant, and rename the other if not.`;
  return { code: 'COLUMN_DISPLACED', message };
};

const untyped: Doubt = ({ typeOf }, node, { param, argument, from, columns, role }) => {
  if (!param.unchecked || role) return undefined;
  if (from === 'constant')
    return untypedConstant(nodeLabel(node), param, mention(argument!), argument!.value);
  return columns
    .map((column) => typeOf(column) && untypedCells(nodeLabel(node), param, mention(column), typeOf(column)!))
    .find(Boolean);
};

const leftOut: Doubt = ({ resolver }, node, { param, argument, from, columns, role }) => {
  const { name, className } = resolver.leftOut.get(looseName(param.name)) ?? {};
  if (name === undefined || role || argument || node.supplants || columns[0]?.kind === 'formula')
    return undefined;
  const takes = `${nodeLabel(node)}: ${paramText(param)} takes ${from === 'default' ? 'its default' : mention(columns[0])}`;
  const message =
    className === undefined
      ? `${takes}, while the function ${name} beside it is not a UDF, and is left out. If it is a formula, mark it: with @udf, or with udf() outside any wrapper.`
      : `${takes}, while ${className}.${name} is left out, since it needs an instance. ${instanceFix(className)}`;
  return { code: 'UNMARKED_FUNCTION', message };
};

/** Warnings about the sources that parameters did get. */
export function sourceDoubts(call: ResolvedCall): Warning[] {
  const inputs = call.nodes.flatMap((node) =>
    node.parent ? [] : node.inputs!.map((input) => ({ node, input })),
  );
  const all = (doubt: Doubt) => inputs.flatMap(({ node, input }) => doubt(call, node, input) ?? []);
  // One word on the missing transformer is enough.
  return [
    ...all(leftOut),
    ...all(looseMatch),
    ...all(displacedColumn),
    ...all(localTimeDoubt),
    ...all(untyped).slice(0, 1),
  ];
}
