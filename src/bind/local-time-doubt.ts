import { DataType } from 'apache-arrow';
import { ZONELESS } from '../columns/batch.js';
import { familyOf } from '../columns/families.js';
import { findType } from '../columns/type-tree.js';
import { mentions } from '../columns/value-type.js';
import type { Warning } from '../errors/errors.js';
import { warningOf, type Message } from '../errors/from-facts.js';
import { IN_UTC, isMachineInUtc, makesDateOf } from '../udf/local-time.js';
import { signatureOf } from '../udf/signature.js';
import type { ResolvedCall } from './resolved-call.js';
import { mention, nodeLabel } from './problems.js';
import type { Column, Node, Resolved } from './resolve.js';

const hasNoZone = (type: DataType) => DataType.isDate(type) || (DataType.isTimestamp(type) && !type.timezone);

/** The column with no zone that a parameter's dates come from, itself or through other formulas. */
function zonelessOrigin({ typeOf, fields }: ResolvedCall, first: Node, input: Resolved) {
  const seen = new Set<Column>();
  const waiting: [Node, Resolved][] = [[first, input]];
  for (const [{ definition }, { param, columns, role }] of waiting) {
    const converts = makesDateOf(String(definition.marked ?? definition.fn), param.name);
    if (role || !(converts || mentions(param.type, 'date') || mentions(param.type, 'unknown'))) continue;
    for (const column of columns.filter((each) => !seen.has(each))) {
      seen.add(column);
      const type = typeOf(column);
      const isMarked = column.kind === 'column' && fields[column.index].metadata.has(ZONELESS);
      if (isMarked || (type && findType(type, hasNoZone))) return { column, isText: false };
      if (type && converts && familyOf(type) === 'string') return { column, isText: true };
      if (column.kind === 'column') continue;
      const maker = column.parent ?? column;
      for (const each of maker.inputs ?? []) waiting.push([maker, each]);
    }
  }
  return undefined;
}

const localTime: Message<'LOCAL_TIME'> = ({ label, method, source, isText }) =>
  `${label} calls ${method}, which uses this machine's time zone, but ` +
  (isText
    ? `text such as 2024-03-01 in ${source} is parsed as UTC. For such text, use ${IN_UTC.get(method)}.`
    : `${source} has no zone and arrives as UTC. Use ${IN_UTC.get(method)}.`);

export function localTimeDoubt(call: ResolvedCall, node: Node, input: Resolved): Warning | undefined {
  const method = signatureOf(node.definition).localTime;
  const origin = method && !isMachineInUtc() && zonelessOrigin(call, node, input);
  if (!origin) return undefined;
  const facts = { label: nodeLabel(node), method, source: mention(origin.column), isText: origin.isText };
  return warningOf('LOCAL_TIME', facts, localTime);
}
