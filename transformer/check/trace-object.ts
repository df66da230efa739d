import type TS from 'typescript';
import { unwrap } from '../record/marker.js';
import { ts } from '../typescript.js';
import type { CheckedProgram } from './checked-program.js';
import type { Follower } from './follower.js';
import {
  either,
  leastSure,
  Listing,
  membersOf,
  NOT_KNOWN,
  NOTHING,
  type Entry,
  type Known,
  type KnownObject,
} from './known.js';
import { asObject } from './shapes.js';
import { keyOf } from './trace-literals.js';

/** In `...(wanted && { rate })`, the left side spreads nothing. */
function spreadValue(follow: Follower, expression: TS.Expression): Known {
  const node = unwrap(expression);
  return ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.AmpersandAmpersandToken
    ? either([spreadValue(follow, node.right), NOTHING])
    : follow.value(expression);
}

/** What a spread copies. Of a class or an instance, that is its own fields and none of its methods. */
function copiedFrom(project: CheckedProgram, known: Known, text: string): KnownObject {
  if (known.kind !== 'class' && known.kind !== 'instance') return asObject(project, known);
  const isClass = known.kind === 'class';
  const members = membersOf(isClass ? known : known.of).filter((member) => member.static || !isClass);
  const fields = (isClass ? known.members : members).filter(
    (each) => !each.method && each.static === isClass,
  );
  const formulas = members.flatMap(({ key, method, value }) =>
    method && value.kind === 'udf' ? (value.options?.name ?? key) : [],
  );
  return {
    kind: 'object',
    entries: new Map(fields.map(({ key, value }) => [key, { value }])),
    // A method may have given it more fields.
    listing: Listing.entering,
    lost: new Map(formulas.map((name) => [name, text])),
  };
}

export function traceObject(follow: Follower, node: TS.ObjectLiteralExpression): Known {
  const entries = new Map<string, Entry>();
  const spreads: KnownObject[] = [];
  const spread = (object: KnownObject, from: string) => {
    spreads.push(object);
    // Keys that are not known may also replace those before them.
    if (object.listing === Listing.partial)
      for (const [key, { optional }] of entries) entries.set(key, { optional, value: NOT_KNOWN });
    for (const [key, entry] of object.entries) {
      const earlier = entries.get(key);
      const over = earlier?.spread && earlier.value !== entry.value && { from, over: earlier.spread.from };
      entries.set(
        key,
        earlier && entry.optional
          ? { ...earlier, value: either([earlier.value, entry.value]) }
          : { ...entry, spread: over || (entry.spread?.over ? entry.spread : { from }) },
      );
    }
  };
  for (const property of node.properties) {
    if (ts.isSpreadAssignment(property)) {
      const text = property.expression.getText().replace(/\s+/g, ' ');
      spread(copiedFrom(follow.project, spreadValue(follow, property.expression), text), text);
      continue;
    }
    const key = keyOf(follow, property.name);
    if (key === undefined || key === '__proto__') spread(asObject(follow.project, NOT_KNOWN), '');
    else if (ts.isPropertyAssignment(property))
      entries.set(key, { value: follow.value(property.initializer) });
    else if (ts.isShorthandPropertyAssignment(property))
      entries.set(key, { value: follow.value(property.name) });
    // A method or a getter can change its own object.
    else return NOT_KNOWN;
  }
  const lost = new Map(spreads.flatMap((each) => [...(each.lost ?? [])]));
  return { kind: 'object', entries, listing: leastSure(spreads), node, lost };
}
