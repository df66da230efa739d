import type TS from 'typescript';
import { ts } from '../typescript.js';
import type { CheckedProgram } from './checked-program.js';
import type { Follower } from './follower.js';
import { either, literal, membersOf, NOT_KNOWN, NOTHING, type Known } from './known.js';
import { asObject, itemsOf } from './shapes.js';

export function traceLiteral(node: TS.Expression): Known {
  if (ts.isStringLiteralLike(node)) return literal(node.text);
  if (ts.isNumericLiteral(node)) return literal(Number(node.text));
  if (
    ts.isPrefixUnaryExpression(node) &&
    node.operator === ts.SyntaxKind.MinusToken &&
    ts.isNumericLiteral(node.operand)
  )
    return literal(-node.operand.text);
  if (ts.isBigIntLiteral(node)) return literal(BigInt(node.text.slice(0, -1)));
  if (ts.isIdentifier(node) || ts.isVoidExpression(node)) return NOTHING;
  if (node.kind === ts.SyntaxKind.NullKeyword) return literal(null);
  if (node.kind === ts.SyntaxKind.TrueKeyword) return literal(true);
  return node.kind === ts.SyntaxKind.FalseKeyword ? literal(false) : NOT_KNOWN;
}

export function traceArray(follow: Follower, node: TS.ArrayLiteralExpression): Known {
  let exact = true;
  const items = node.elements.flatMap((element) => {
    if (!ts.isSpreadElement(element)) return follow.value(element);
    const list = follow.value(element.expression);
    exact &&= list.kind === 'array' && list.exact;
    return itemsOf(follow.project, list) ?? NOT_KNOWN;
  });
  return { kind: 'array', items, exact };
}

export function keyOf(follow: Follower, name: TS.PropertyName): string | undefined {
  if (!ts.isComputedPropertyName(name)) return name.text;
  const key = follow.value(name.expression);
  return key.kind === 'literal' ? String(key.value) : undefined;
}

export function propertyOf(project: CheckedProgram, holder: Known, key: string): Known {
  if (holder.kind === 'class' || holder.kind === 'instance') {
    const isStatic = holder.kind === 'class';
    const members = membersOf(isStatic ? holder : holder.of);
    const member = members.findLast((each) => each.key === key && each.static === isStatic);
    if (member) return member.method ? NOT_KNOWN : member.value;
  }
  const entry = asObject(project, holder).entries.get(key);
  if (!entry) return NOT_KNOWN;
  return entry.optional && entry.value.kind !== 'typed' ? either([entry.value, NOTHING]) : entry.value;
}
