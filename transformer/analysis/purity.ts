import type TS from 'typescript';
import { unwrap } from '../record/marker.js';
import { ts } from '../typescript.js';
import {
  COPYING_METHODS,
  isPureGlobal,
  LOOKUP_METHODS,
  READING_METHODS,
  WRITING_METHODS,
} from './builtins.js';
import { isDecimalConstructor, isDecimalMethod, isDecimalType } from './decimal-names.js';
import {
  fixedValue,
  globalPath,
  isAccess,
  isGivenDate,
  isPlainFunction,
  isReference,
  isWithin,
  isWritten,
  remembered,
  surroundings,
  symbolOf,
  usesOf,
} from './references.js';

/** Whether a function's result depends on its arguments alone, and a call changes nothing. Doubt means no. */
export function isPure(declaration: TS.FunctionLikeDeclaration, checker: TS.TypeChecker): boolean {
  return isPlainFunction(declaration) && new Purity(checker).ofUnit(declaration);
}

/** Whether a declared constant is always what its initialiser gives: a primitive, or a table that nothing can change. */
export const isConstant = (name: TS.Identifier, checker: TS.TypeChecker): boolean =>
  new Purity(checker).variable(name, name);

const isStatefulPattern = (node: TS.Node) =>
  ts.isRegularExpressionLiteral(node) && /\/\w*[gy]\w*$/.test(node.text);

/** A Decimal counts as one, since none of its methods changes it. */
export function isPrimitive(node: TS.Node, checker: TS.TypeChecker): boolean {
  const { TypeFlags: Flags } = ts;
  const primitive =
    Flags.NumberLike | Flags.StringLike | Flags.BooleanLike | Flags.BigIntLike | Flags.Null | Flags.Undefined;
  const type = checker.getTypeAtLocation(node);
  return (type.isUnion() ? type.types : [type]).every(
    (member) => member.flags & primitive || isDecimalType(member),
  );
}

/** An object that this very call made. A parameter is not: a constant is shared by all rows. */
export function isFresh(expression: TS.Expression, unit: TS.Node, checker: TS.TypeChecker): boolean {
  const node = unwrap(expression);
  if (ts.isIdentifier(node)) {
    const value = fixedValue(node, checker);
    return (
      !!value &&
      ts.isExpression(value) &&
      !ts.isIdentifier(value) &&
      isWithin(value, unit) &&
      isFresh(value, unit, checker)
    );
  }
  if (ts.isCallExpression(node))
    return ts.isPropertyAccessExpression(node.expression) && COPYING_METHODS.has(node.expression.name.text);
  // These two hand on the object that they are given.
  if (ts.isNewExpression(node)) return !/^(Object|Proxy|)$/.test(globalPath(node.expression, checker) ?? '');
  return (
    ts.isArrayLiteralExpression(node) ||
    ts.isObjectLiteralExpression(node) ||
    ts.isRegularExpressionLiteral(node)
  );
}

const isOnlyRead = remembered((name: TS.Identifier, checker) => {
  const onlyReads = (node: TS.Node): boolean => {
    const { outer, parent } = surroundings(node);
    if (isWritten(node)) return false;
    if (ts.isPropertyAccessExpression(parent) && isDecimalMethod(parent, checker)) return !isWritten(parent);
    if (isAccess(parent) && parent.expression === outer) return onlyReads(parent);
    if (ts.isCallExpression(parent) && parent.expression === outer) {
      return ts.isPropertyAccessExpression(node) && LOOKUP_METHODS.has(node.name.text) && onlyReads(parent);
    }
    const isTested = ts.isBinaryExpression(parent) && parent.operatorToken.kind === ts.SyntaxKind.InKeyword;
    return isTested || ts.isTypeQueryNode(parent) || isPrimitive(node, checker);
  };
  return usesOf(name, checker).every(onlyReads);
});

class Purity {
  /** Being in here is taken as yes, which lets a function call itself. Any no ends the whole analysis. */
  readonly #entered = new Set<TS.Node>();

  constructor(readonly checker: TS.TypeChecker) {}

  /** A unit is a function or a constant's initialiser. What is declared within it is its own to change. */
  ofUnit(unit: TS.Node): boolean {
    if (this.#entered.has(unit)) return true;
    this.#entered.add(unit);
    return this.#check(unit, unit);
  }

  #check(node: TS.Node, unit: TS.Node): boolean {
    if (ts.isPartOfTypeNode(node) && !ts.isLiteralExpression(node)) return true;
    if (ts.isDecorator(node) || ts.isTypeParameterDeclaration(node)) return true;
    if (ts.isIdentifier(node) || isAccess(node)) {
      if (isDecimalConstructor(node, this.checker)) return true;
      const global = isReference(node) ? globalPath(node, this.checker) : undefined;
      if (global !== undefined)
        return !isWritten(node) && (isPureGlobal(global) || isGivenDate(node, global));
    }
    if (ts.isIdentifier(node)) return !isReference(node) || this.variable(node, unit);
    if (!this.#allows(node, unit)) return false;
    return !ts.forEachChild(node, (child) => !this.#check(child, unit));
  }

  #allows(node: TS.Node, unit: TS.Node): boolean {
    const { SyntaxKind: Kind } = ts;
    const outside = [
      Kind.ThisKeyword,
      Kind.SuperKeyword,
      Kind.ImportKeyword,
      Kind.MetaProperty,
      Kind.AwaitExpression,
      Kind.YieldExpression,
    ];
    const hiddenCalls = [
      Kind.TaggedTemplateExpression,
      Kind.ClassExpression,
      Kind.ClassDeclaration,
      Kind.JsxElement,
      Kind.JsxSelfClosingElement,
      Kind.JsxFragment,
    ];
    if (outside.includes(node.kind) || hiddenCalls.includes(node.kind)) return false;
    if (ts.isCallExpression(node) || ts.isNewExpression(node)) {
      return (
        this.#isKnownCallee(unwrap(node.expression), unit) &&
        (node.arguments ?? []).every((argument) => this.#isInert(argument))
      );
    }
    if (!isAccess(node)) return true;
    const isGetter = (this.checker.getSymbolAtLocation(node)?.flags ?? 0) & ts.SymbolFlags.Accessor;
    return !isGetter && (!isWritten(node) || isFresh(node.expression, unit, this.checker));
  }

  variable(name: TS.Identifier, unit: TS.Node): boolean {
    const declaration = symbolOf(name, this.checker)?.valueDeclaration;
    if (declaration && declaration !== unit && isWithin(declaration, unit)) return true;
    const value = fixedValue(name, this.checker);
    if (!value || isWritten(name) || !this.ofUnit(value)) return false;
    if (isPlainFunction(value)) return !isAccess(surroundings(name).parent);
    return (
      isPrimitive(value, this.checker) || this.#isNeverChanged(declaration as TS.VariableDeclaration, value)
    );
  }

  /** A table of constants that no other file can reach, and from which this one only takes primitives. */
  #isNeverChanged(declaration: TS.VariableDeclaration, value: TS.Node): boolean {
    if (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Export || isStatefulPattern(value))
      return false;
    if (ts.isRegularExpressionLiteral(value)) return true;
    return (
      isFresh(value as TS.Expression, value, this.checker) &&
      isOnlyRead(declaration.name as TS.Identifier, this.checker)
    );
  }

  #isKnownCallee(callee: TS.Expression, unit: TS.Node): boolean {
    if (globalPath(callee, this.checker) !== undefined || this.#isVisibleCode(callee)) return true;
    if (isDecimalConstructor(callee, this.checker)) return true;
    if (!ts.isPropertyAccessExpression(callee)) return false;
    if (isDecimalMethod(callee, this.checker)) return true;
    const declarations = this.checker.getSymbolAtLocation(callee.name)?.declarations ?? [];
    if (
      declarations.length === 0 ||
      !declarations.every((each) => /(^|\/)lib\.[\w.]+\.d\.ts$/.test(each.getSourceFile().fileName))
    )
      return false;
    const { text } = callee.name;
    const receiver = unwrap(callee.expression);
    return (
      READING_METHODS.has(text) ||
      (WRITING_METHODS.has(text) && (isFresh(receiver, unit, this.checker) || this.#isVisibleCode(receiver)))
    );
  }

  /** A function or a pattern that is written here, or named here, and so gets checked in its turn. */
  #isVisibleCode(node: TS.Expression): boolean {
    const value = ts.isIdentifier(node) ? fixedValue(node, this.checker) : node;
    return isPlainFunction(value) || (!!value && ts.isRegularExpressionLiteral(value));
  }

  /** An argument that cannot smuggle in code or state: a callback or a pattern must be in sight. */
  #isInert(argument: TS.Expression): boolean {
    const node = unwrap(argument);
    if (this.#isVisibleCode(node) || globalPath(node, this.checker) !== undefined) return true;
    const type = this.checker.getNonNullableType(this.checker.getTypeAtLocation(node));
    const isData = (member: TS.Type) =>
      !(member.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) &&
      member.getCallSignatures().length === 0 &&
      !['RegExp', 'Function'].includes(member.getSymbol()?.name ?? '');
    return (type.isUnion() ? type.types : [type]).every(isData);
  }
}
