import type { Warning } from '../errors/errors.js';
import type { Facts, OfParam } from '../errors/facts.js';
import { warningOf, type Message } from '../errors/from-facts.js';
import { preview } from '../errors/preview.js';
import { looseName } from '../udf/name-index.js';
import { isColumnReference } from './col.js';
import type { ResolvedCall } from './resolved-call.js';
import { localTimeDoubt } from './local-time-doubt.js';
import { instanceFix, mention, nodeLabel, paramFacts } from './problems.js';
import type { Node, Resolved } from './resolve.js';
import { untypedCells, untypedConstant } from './untyped-doubt.js';

type Doubt = (call: ResolvedCall, node: Node, input: Resolved) => Warning | undefined;

const takesLoosely: Message<'LOOSE_MATCH'> = ({ label, param, source }) =>
  `${label}: ${param} takes ${source}, which is the exact name of another formula's parameter. Spell the two alike if they are one thing, and rename one if not.`;
const displaces = ({
  label,
  param,
  name,
  source,
  column,
}: Facts['COLUMN_DISPLACED'] & OfParam & { column: string }) =>
  `${label}: ${param} takes ${source}, and not ${column}. Pass ${name} as a key of that very name if this is meant, and rename the other if not.`;
const unmarked: Message<'UNMARKED_FUNCTION', OfParam & { source: string; className?: string }> = ({
  label,
  param,
  source,
  names: [name],
  className,
}) =>
  className === undefined
    ? `${label}: ${param} takes ${source}, while the function ${name} beside it is not a UDF, and is left out. If it is a formula, mark it: with @udf, or with udf() outside any wrapper.`
    : `${label}: ${param} takes ${source}, while ${className}.${name} is left out, since it needs an instance. ${instanceFix(className)}`;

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
  return warningOf('LOOSE_MATCH', { ...paramFacts(node, param), source: mention(taken) }, takesLoosely);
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
  const source = argument.isGetter
    ? `the getter ${preview(argument.name)} of the arguments`
    : mention(argument);
  const facts = { ...paramFacts(node, param), source, column: mention(column) };
  return warningOf('COLUMN_DISPLACED', facts, displaces);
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
  const source = from === 'default' ? 'its default' : mention(columns[0]);
  return warningOf(
    'UNMARKED_FUNCTION',
    { ...paramFacts(node, param), source, names: [name], className },
    unmarked,
  );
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
