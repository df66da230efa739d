import type TS from 'typescript';
import { mentions } from '../../src/columns/value-type.js';
import { DATE_OF_PARTS, FORMATTERS, IN_UTC } from '../../src/udf/local-time.js';
import type { ParamRecord } from '../../src/udf/record.js';
import { hasBody } from '../record/target.js';
import { ts } from '../typescript.js';
import { declarationOf, initialiserOf, globalPath, isAccess, remembered } from './references.js';

/** The first use of the machine's time zone in a function of dates, or in the functions and constants that it names. */
export function localTimeUse(
  declaration: TS.Node,
  params: readonly ParamRecord[],
  checker: TS.TypeChecker,
): string | undefined {
  // The search has the compiler check all the code that it reaches.
  const takesDates = params.some(({ type }) => mentions(type, 'date') || mentions(type, 'unknown'));
  if (!takesDates && !/\bDate\b/.test(declaration.getText())) return undefined;
  const reached = new Set([declaration]);
  for (const code of reached) {
    const { use, named } = survey(code, checker);
    if (use) return use;
    for (const each of named) reached.add(each);
  }
  return undefined;
}

const survey = remembered((code: TS.Node, checker) => {
  const named: TS.Node[] = [];
  const visit = (node: TS.Node): string | undefined => {
    // The wording of an error is no result.
    if (ts.isPartOfTypeNode(node) || ts.isDecorator(node) || ts.isThrowStatement(node)) return undefined;
    const isName = ts.isIdentifier(node) || ts.isPropertyAccessExpression(node);
    const declared = isName ? declarationOf(node, checker) : undefined;
    const behind = declared && codeOf(declared, checker);
    // Of `dates.month`, only that member counts.
    if (behind) return void named.push(behind);
    return useAt(node, checker) ?? ts.forEachChild(node, visit);
  };
  return { use: visit(code), named };
});

/** What runs when a name is used, or ran to give it its value. */
function codeOf(declared: TS.Declaration, checker: TS.TypeChecker): TS.Node | undefined {
  if (ts.isPropertyAssignment(declared) || ts.isPropertyDeclaration(declared)) return declared.initializer;
  if (!ts.isFunctionLike(declared)) return initialiserOf(declared);
  // Of overloads, only the last has the body.
  return checker.getSymbolAtLocation(declared.name ?? declared)?.declarations?.find(hasBody);
}

function useAt(node: TS.Node, checker: TS.TypeChecker): string | undefined {
  const isDate = (value: TS.Node | undefined) =>
    !!value && partsOf(checker.getTypeAtLocation(value)).some((type) => type.getSymbol()?.name === 'Date');
  const isText = (value: TS.Node) => checker.getTypeAtLocation(value).flags & ts.TypeFlags.StringLike;
  if (ts.isTemplateSpan(node)) return isDate(node.expression) ? 'toString' : undefined;
  if (ts.isBinaryExpression(node)) {
    const joins = /^\+=?$/.test(node.operatorToken.getText()) && isText(node);
    return joins && [node.left, node.right].some(isDate) ? 'toString' : undefined;
  }
  if (!ts.isCallExpression(node) && !ts.isNewExpression(node)) return undefined;
  const { expression: callee, arguments: [first, second] = [] } = node;
  const global = globalPath(callee, checker);
  if (global === 'String') return isDate(first) ? 'toString' : undefined;
  if (global === 'Date') return second ? DATE_OF_PARTS : undefined;
  const name = global ?? (isAccess(callee) ? dateMethod(callee, checker) : undefined);
  if (name === undefined || !IN_UTC.has(name)) return undefined;
  return FORMATTERS.includes(name) && second && mayNameZone(checker.getTypeAtLocation(second))
    ? undefined
    : name;
}

const partsOf = (type: TS.Type) => (type.isUnionOrIntersection() ? type.types : [type]);

function dateMethod(callee: TS.AccessExpression, checker: TS.TypeChecker): string | undefined {
  const key = ts.isPropertyAccessExpression(callee) ? callee.name : callee.argumentExpression;
  if (!(ts.isMemberName(key) || ts.isStringLiteralLike(key)) || !IN_UTC.has(key.text)) return undefined;
  // Today's date is the machine's to tell.
  if (/^new Date(\(\))?$/.test(callee.expression.getText())) return undefined;
  const declarations = checker.getSymbolAtLocation(key)?.declarations;
  // Where the receiver has no type, only a name that other values lack tells of a Date.
  const isOfDate = declarations
    ? declarations.some(({ parent }) => ts.isInterfaceDeclaration(parent) && parent.name.text === 'Date')
    : !(key.text in {});
  return isOfDate ? key.text : undefined;
}

const mayNameZone = (options: TS.Type) =>
  partsOf(options).some(
    (type) => type.flags & ts.TypeFlags.Any || type.getProperty('timeZone') || type.getStringIndexType(),
  );
