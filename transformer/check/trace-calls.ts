import * as arrow from 'apache-arrow';
import type TS from 'typescript';
import { col, cols } from '../../src/bind/col.js';
import { isTextList } from '../../src/errors/option-rules.js';
import { globalPath, surroundings } from '../analysis/references.js';
import { unwrap } from '../record/marker.js';
import { hasBody } from '../record/target.js';
import { ts } from '../typescript.js';
import type { Follower } from './follower.js';
import { afterReading, afterVerb, asTable, tableOfRow } from './known-table.js';
import { ANY_TABLE, either, literal, NOT_KNOWN, NOTHING, written, type Known } from './known.js';
import { ownParameters } from './only-read.js';
import { itemsOf } from './shapes.js';
import { traceUdf, UDF_METHODS } from './trace-udf.js';

const PIPES = /^DataFrame\.(?:pipe|transform)$/;
const VISITS_ITEMS = ['map', 'flatMap', 'forEach', 'filter', 'find', 'some', 'every'];
const KEEPS_ITEMS = ['filter', 'slice', 'sort', 'toSorted', 'reverse', 'toReversed'];

/** The arguments of a call, where each can be put in its place. */
export function argumentsOf(
  follow: Follower,
  call: TS.CallExpression | TS.NewExpression,
): Known[] | undefined {
  const values: Known[] = [];
  for (const argument of call.arguments ?? []) {
    const isSpread = ts.isSpreadElement(argument);
    const value = follow.value(isSpread ? argument.expression : argument);
    if (!isSpread) values.push(value);
    else if (value.kind === 'array' && value.exact) values.push(...value.items);
    else return undefined;
  }
  return values;
}

export function receiverOf(follow: Follower, call: TS.CallExpression): Known {
  const callee = unwrap(call.expression);
  return ts.isPropertyAccessExpression(callee) ? follow.value(callee.expression) : NOT_KNOWN;
}

function writtenArguments(follow: Follower, call: TS.CallExpression | TS.NewExpression) {
  const items = argumentsOf(follow, call);
  return (items && written({ kind: 'array', items, exact: true })?.value) as unknown[] | undefined;
}

export function traceCall(follow: Follower, call: TS.CallExpression): Known {
  const { project } = follow;
  const [first, second] = call.arguments;
  if (call.expression.kind === ts.SyntaxKind.ImportKeyword) return follow.symbol(project.symbolAt(first));
  if (project.markers.isUdf(call.expression)) return traceUdf(follow, call, call.expression, second);
  const own = project.calleeName(call);
  if (own) return traceOwnCall(follow, call, own);
  const symbol = project.symbolAt(call.expression);
  if (project.isBuiltIn(symbol)) {
    const path = globalPath(call.expression, project.checker);
    if (path === 'Object.freeze' && first) return follow.value(first);
    const mapper = path === 'Array.from' ? second : symbol!.name === 'map' ? first : undefined;
    if (mapper) return { kind: 'array', items: [resultOf(follow, follow.value(mapper))], exact: false };
    const items = KEEPS_ITEMS.includes(symbol!.name) && itemsOf(project, receiverOf(follow, call));
    if (items) return { kind: 'array', items, exact: false };
  }
  const declaration = symbol?.valueDeclaration;
  const isOutside =
    declaration &&
    (declaration.getSourceFile().isDeclarationFile ||
      ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Ambient);
  if (!isOutside) return resultOf(follow, follow.value(call.expression));
  // A generic function, or one of a table, may hand back what it was given, with all that its type leaves out.
  const signature = project.checker.getResolvedSignature(call)?.declaration;
  const isGeneric = (node: TS.Node) => !!(node as TS.SignatureDeclaration).typeParameters;
  const isStated = call.typeArguments
    ? !project.isBuiltIn(symbol)
    : !!signature && !ts.findAncestor(signature, isGeneric);
  const isTable = (node: TS.Node) => project.isTable(project.checker.getTypeAtLocation(node));
  return follow.typed(call, isStated && !call.arguments.some(isTable));
}

function traceOwnCall(follow: Follower, call: TS.CallExpression, name: string): Known {
  const { project } = follow;
  if (name === 'col' || name === 'cols') {
    const names = writtenArguments(follow, call);
    if (!isTextList(names) || names.length === 0) return NOT_KNOWN;
    return literal(name === 'col' ? col(names[0]) : cols(...names));
  }
  const args = argumentsOf(follow, call);
  if (!args) return NOT_KNOWN;
  if (name === 'override' || name === 'whatIf') return { kind: name, args };
  if (name === 'read' || name === 'scan') {
    const [row] = call.typeArguments ?? [];
    const table = row ? tableOfRow(project, follow.typed(row, true)) : ANY_TABLE;
    // With no type argument, an annotation may still say what the rows are.
    return afterReading(project, table, args[1] ?? NOTHING) ?? (row ? table : NOT_KNOWN);
  }
  if (name === 'DataFrame.from') {
    const table = asTable(project, args[0] ?? NOT_KNOWN);
    return table.columns.length > 0 ? table : NOT_KNOWN;
  }
  if (name === 'DataFrame.concat')
    return asTable(project, either(itemsOf(project, args[0] ?? NOT_KNOWN) ?? []));
  if (PIPES.test(name)) return resultOf(follow, args[0]);
  const [owner, method] = name.split('.');
  if (owner === '' && UDF_METHODS.includes(method))
    return { kind: 'copy', of: receiverOf(follow, call), method, args };
  if (owner !== 'DataFrame' && owner !== 'Scan') return NOT_KNOWN;
  return afterVerb(project, asTable(project, receiverOf(follow, call)), method, args) ?? NOT_KNOWN;
}

/** Whatever a function may return, to any of its callers. A promise stands for its value. */
function resultOf(follow: Follower, fn: Known | undefined): Known {
  if (fn?.kind !== 'function' || fn.node.asteriskToken) return NOT_KNOWN;
  const body = fn.node.body!;
  if (!ts.isBlock(body)) return follow.value(body);
  const last = body.statements.at(-1);
  const results = last && (ts.isReturnStatement(last) || ts.isThrowStatement(last)) ? [] : [NOTHING];
  const visit = (node: TS.Node): void => {
    if (ts.isReturnStatement(node)) results.push(node.expression ? follow.value(node.expression) : NOTHING);
    else if (!ts.isFunctionLike(node)) ts.forEachChild(node, visit);
  };
  visit(body);
  const declared = fn.node.type && follow.project.checker.getTypeFromTypeNode(fn.node.type);
  const isAny = (each: Known) => each.kind === 'typed' && each.type.flags & ts.TypeFlags.Any;
  return either(results.map((each) => (declared && isAny(each) ? { ...each, type: declared } : each)));
}

export function traceNew(follow: Follower, node: TS.NewExpression): Known {
  const symbol = follow.project.symbolAt(node.expression);
  if (symbol?.valueDeclaration?.getSourceFile().fileName.includes('/apache-arrow/')) {
    const Type: unknown = Reflect.get(arrow, symbol.name);
    const args = writtenArguments(follow, node);
    const isType = typeof Type === 'function' && Type.prototype instanceof arrow.DataType;
    return isType && args ? literal(Reflect.construct(Type, args)) : NOT_KNOWN;
  }
  const of = follow.value(node.expression);
  return of.kind === 'class' ? { kind: 'instance', of, node } : NOT_KNOWN;
}

/** Whatever the project passes. With no caller in it, the value comes from outside, and its type is all there is. */
export function traceParameter(follow: Follower, parameter: TS.ParameterDeclaration): Known {
  const { project } = follow;
  const fn = parameter.parent;
  const uses = hasBody(fn) && !parameter.dotDotDotToken ? project.uses.ofFunction(fn) : undefined;
  const position = ownParameters(fn).indexOf(parameter);
  if (!uses || position < 0) return NOT_KNOWN;
  if (uses.length === 0) return follow.typed(parameter, true);
  const passed = (use: TS.Node): Known | undefined => {
    const { outer, parent: call } = surroundings(use);
    if (!ts.isCallExpression(call)) return NOT_KNOWN;
    const isCallee = call.expression === outer;
    const method = project.symbolAt(call.expression);
    if (call.arguments[0] === outer && project.isBuiltIn(method) && VISITS_ITEMS.includes(method!.name))
      return position === 0 ? either(itemsOf(project, receiverOf(follow, call)) ?? []) : NOT_KNOWN;
    if (!isCallee && !(call.arguments[0] === outer && PIPES.test(project.calleeName(call) ?? '')))
      return NOT_KNOWN;
    if (!isCallee && position === 0) return receiverOf(follow, call);
    if (call.arguments.some(ts.isSpreadElement)) return NOT_KNOWN;
    const argument = call.arguments[position];
    return argument && follow.value(argument);
  };
  const fallback = parameter.initializer ? follow.value(parameter.initializer) : NOTHING;
  const mayBeUndefined = (value: Known) =>
    value === NOTHING || value.kind === 'either' || value.kind === 'typed';
  return either(
    uses.map(passed).flatMap((value) => {
      if (!value) return fallback;
      return parameter.initializer && mayBeUndefined(value) ? [value, fallback] : value;
    }),
  );
}
