import type TS from 'typescript';
import type { Follower } from './follower.js';
import { NOT_KNOWN, NOTHING, written, type Known, type KnownUdf } from './known.js';

/** The options and methods whose effect on binding the stand-ins are known to carry. Any other hides the UDF. */
const OPTIONS = ['name', 'params', 'returns', 'nulls', 'unnest', 'concurrency'];
export const UDF_METHODS = ['with', 'over'];

/** @param site The call of `udf`, or a decorator's expression. */
export function traceUdf(
  follow: Follower,
  site: TS.Node,
  marker: TS.Expression,
  optionsNode: TS.Expression | undefined,
): Known {
  const { project } = follow;
  const record = project.recordAt(site);
  const given = written(optionsNode ? follow.value(optionsNode) : NOTHING);
  const type = project.checker.getTypeAtLocation(marker);
  if (!record || !given || type.getCallSignatures().length === 0) return NOT_KNOWN;
  const options = given.value as KnownUdf['options'];
  if (Object.keys(options ?? {}).some((key) => !OPTIONS.includes(key))) return NOT_KNOWN;
  return { kind: 'udf', mode: type.getProperty('series') ? 'row' : 'series', options, record };
}
