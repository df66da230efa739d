import type TS from 'typescript';
import { followAlias, unwrap } from '../record/marker.js';
import { ts } from '../typescript.js';

export function symbolOf(name: TS.Identifier, checker: TS.TypeChecker): TS.Symbol | undefined {
  return ts.isShorthandPropertyAssignment(name.parent)
    ? checker.getShorthandAssignmentValueSymbol(name.parent)
    : checker.getSymbolAtLocation(name);
}

/** What a name, or a member of a namespace or an enum, is declared as, in whichever file. */
export function declarationOf(node: TS.Expression, checker: TS.TypeChecker): TS.Declaration | undefined {
  const symbol = ts.isIdentifier(node) ? symbolOf(node, checker) : checker.getSymbolAtLocation(node);
  return followAlias(symbol, checker)?.valueDeclaration;
}

/** The expression that a constant, a default export or a JSON module is declared with. */
export function initialiserOf(declaration: TS.Declaration | undefined): TS.Expression | undefined {
  if (declaration && ts.isExportAssignment(declaration)) return declaration.expression;
  const isJson = declaration && ts.isSourceFile(declaration) && declaration.flags & ts.NodeFlags.JsonFile;
  if (isJson) return (declaration as TS.JsonSourceFile).statements[0]?.expression;
  const isConst =
    declaration && ts.isVariableDeclaration(declaration) && declaration.parent.flags & ts.NodeFlags.Const;
  return isConst ? declaration.initializer : undefined;
}

/** The function, class member or file that says what `this` is at a node. */
export function thisOwner(node: TS.Node): TS.Node {
  const owns = (each: TS.Node) =>
    (ts.isFunctionLike(each) && !ts.isArrowFunction(each)) ||
    ts.isClassElement(each) ||
    ts.isSourceFile(each);
  return ts.findAncestor(node.parent, owns)!;
}

/** `Math.round` or `NaN`, where the name is the language's own and not something of the user's. */
export function globalPath(expression: TS.Expression, checker: TS.TypeChecker): string | undefined {
  const node = unwrap(expression);
  if (ts.isPropertyAccessExpression(node))
    return globalPath(node.expression, checker)?.concat('.', node.name.text);
  if (!ts.isIdentifier(node)) return undefined;
  const declarations = symbolOf(node, checker)?.declarations ?? [];
  return declarations.every((each) => each.getSourceFile().isDeclarationFile) ? node.text : undefined;
}

/** Works a fact out once for each node of a program, where every UDF of a file may ask for it. */
export function remembered<Node extends TS.Node, Fact>(
  find: (node: Node, checker: TS.TypeChecker) => Fact,
): typeof find {
  const programs = new WeakMap<TS.TypeChecker, Map<Node, Fact>>();
  return (node, checker) => {
    const known = programs.get(checker) ?? programs.set(checker, new Map()).get(checker)!;
    if (!known.has(node)) known.set(node, find(node, checker));
    return known.get(node)!;
  };
}

const identifiersOf = remembered((source: TS.SourceFile) => {
  const byText = new Map<string, TS.Identifier[]>();
  const visit = (node: TS.Node): void => {
    if (!ts.isIdentifier(node)) ts.forEachChild(node, visit);
    else if (!byText.get(node.text)?.push(node)) byText.set(node.text, [node]);
  };
  visit(source);
  return byText;
});

/** Every use of a declared name in its file, the declaration aside. */
export function usesOf(name: TS.Identifier, checker: TS.TypeChecker): TS.Identifier[] {
  const symbol = symbolOf(name, checker);
  return identifiersOf(name.getSourceFile(), checker)
    .get(name.text)!
    .filter(
      (node) => node !== name && (ts.isExportSpecifier(node.parent) || symbolOf(node, checker) === symbol),
    );
}

/** Whether its file assigns to the variable or function that this declares. */
export const isReassigned = remembered(
  ({ name }: TS.NamedDeclaration, checker) =>
    !!name && ts.isIdentifier(name) && usesOf(name, checker).some(isWritten),
);

/** Whether a name is read or written here, and not declared, or that of a property or a label. */
export function isReference(node: TS.Node): boolean {
  const parent: TS.Node & { name?: TS.Node; propertyName?: TS.Node; label?: TS.Node } = node.parent;
  return (
    ts.isShorthandPropertyAssignment(parent) ||
    ![parent.name, parent.propertyName, parent.label].includes(node)
  );
}

/** Whether this use of a global is `new Date(…)` with an argument, which does not read the clock. */
export function isGivenDate(node: TS.Node, global: string): boolean {
  const { outer, parent } = surroundings(node);
  const [first] = (ts.isNewExpression(parent) && parent.expression === outer && parent.arguments) || [];
  return global === 'Date' && first !== undefined && !ts.isSpreadElement(first);
}

export const isAccess = (node: TS.Node): node is TS.AccessExpression =>
  ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);

/** The node around an expression, past any parentheses and assertions, and the outermost of those. */
export function surroundings(node: TS.Node): { outer: TS.Node; parent: TS.Node } {
  const { parent } = node;
  return ts.isExpression(parent) && unwrap(parent) !== parent
    ? surroundings(parent)
    : { outer: node, parent };
}

export function isAssignment(node: TS.Node): node is TS.BinaryExpression {
  if (!ts.isBinaryExpression(node)) return false;
  const { kind } = node.operatorToken;
  return kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;
}

/** Whether an expression is assigned to, stepped or deleted, by itself or within a pattern. */
export function isWritten(node: TS.Node): boolean {
  const { outer, parent } = surroundings(node);
  if (isAssignment(parent)) return parent.left === outer;
  if (ts.isForInStatement(parent) || ts.isForOfStatement(parent)) return parent.initializer === outer;
  if (ts.isPrefixUnaryExpression(parent) || ts.isPostfixUnaryExpression(parent)) {
    return (
      parent.operator === ts.SyntaxKind.PlusPlusToken || parent.operator === ts.SyntaxKind.MinusMinusToken
    );
  }
  const inPattern =
    ts.isArrayLiteralExpression(parent) ||
    ts.isObjectLiteralExpression(parent) ||
    ts.isObjectLiteralElement(parent) ||
    ts.isSpreadElement(parent);
  return ts.isDeleteExpression(parent) || (inPattern && isWritten(parent));
}

/**
 * What a name stands for from its declaration on: a constant's initialiser, or a function that is
 * never assigned to. Only within the file, since another file can change without this one being rebuilt.
 */
export function fixedValue(
  name: TS.Identifier,
  checker: TS.TypeChecker,
): TS.Expression | TS.FunctionDeclaration | undefined {
  const [declaration, ...others] = symbolOf(name, checker)?.declarations ?? [];
  if (!declaration || others.length > 0 || declaration.getSourceFile() !== name.getSourceFile())
    return undefined;
  if (ts.isFunctionDeclaration(declaration))
    return declaration.body && !isReassigned(declaration, checker) ? declaration : undefined;
  if (!ts.isVariableDeclaration(declaration) || !declaration.initializer) return undefined;
  const isConst = (declaration.parent.flags & ts.NodeFlags.BlockScoped) === ts.NodeFlags.Const;
  return isConst && !(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Ambient)
    ? unwrap(declaration.initializer)
    : undefined;
}

export function isPlainFunction(
  node: TS.Node | undefined,
): node is TS.FunctionLikeDeclaration & { body: TS.ConciseBody } {
  if (!node) return false;
  const isFunction =
    ts.isArrowFunction(node) ||
    ts.isFunctionExpression(node) ||
    ts.isFunctionDeclaration(node) ||
    ts.isMethodDeclaration(node);
  return (
    isFunction &&
    !!node.body &&
    !node.asteriskToken &&
    !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Async)
  );
}

export function isWithin(node: TS.Node, ancestor: TS.Node): boolean {
  return ts.findAncestor(node, (each) => each === ancestor) !== undefined;
}
