import type TS from 'typescript';
import type { SignatureRecord } from '../../src/udf/record.js';
import { followAlias, unwrap } from '../record/marker.js';
import { hasBody } from '../record/target.js';
import { isOwnCode } from '../project/own-package.js';
import { ts } from '../typescript.js';
import { READING_METHODS, WRITING_METHODS } from './builtins.js';
import { isDecimalMethod } from './decimal-names.js';
import { isFresh, isPrimitive } from './purity.js';
import {
  fixedValue,
  globalPath,
  initialiserOf,
  isAccess,
  isReference,
  isWithin,
  isWritten,
  remembered,
  surroundings,
  symbolOf,
  usesOf,
} from './references.js';

// A kernel reads a call's constants once, so no other formula of the call may change them meanwhile.

/** Globals that change their first argument. */
const CHANGES_ARGUMENT =
  /^(Object\.(assign|definePropert(y|ies)|setPrototypeOf)|Reflect\.(set|de)\w*|Atomics\.\w+)$/;
/** Calls that run code which cannot be seen. */
const HIDES_CODE = /^(eval|Function|require|Reflect\.(apply|construct))$|\.(call|apply|bind)$/;

const changesReceiver = (method: string) =>
  (WRITING_METHODS.has(method) && !/^(test|exec)$/.test(method)) ||
  /^(set[A-Z]|(copyWithin|next|return|throw)$)/.test(method);

/** An array, object, Set or Map that only the uses of its name in its file can reach. */
const isPrivate = remembered((declaration: TS.VariableDeclaration, checker) => {
  const { name } = declaration;
  if (!ts.isIdentifier(name) || ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Export)
    return false;
  const value = fixedValue(name, checker);
  const isReceiver = (use: TS.Node) => {
    const { outer, parent } = surroundings(use);
    return isAccess(parent) && parent.expression === outer;
  };
  return (
    !!value &&
    ts.isExpression(value) &&
    isFresh(value, value, checker) &&
    usesOf(name, checker).every(isReceiver)
  );
});

function privateDeclaration(name: TS.Node, checker: TS.TypeChecker): TS.VariableDeclaration | undefined {
  const declaration = ts.isIdentifier(name) ? symbolOf(name, checker)?.valueDeclaration : undefined;
  return declaration && ts.isVariableDeclaration(declaration) && isPrivate(declaration, checker)
    ? declaration
    : undefined;
}

/** Whether a name is that of a cache, a log or the like. No kernel reads one, so changing it harms none. */
export function isChangedByFunction(name: TS.Identifier, checker: TS.TypeChecker): boolean {
  const declaration = privateDeclaration(name, checker);
  if (!declaration) return false;
  const home = ts.findAncestor(declaration, ts.isFunctionLike);
  return usesOf(declaration.name as TS.Identifier, checker).some((use) => {
    const access = surroundings(use).parent;
    const changes =
      isWritten(access) ||
      (ts.isPropertyAccessExpression(access) &&
        changesReceiver(access.name.text) &&
        !isDecimalMethod(access, checker));
    return changes && ts.findAncestor(use, ts.isFunctionLike) !== home;
  });
}

/** The record's `onlyReads`: present if a call changes no object that another formula could read. Doubt means no. */
export function onlyReads(
  udf: TS.FunctionLikeDeclaration,
  checker: TS.TypeChecker,
): SignatureRecord['onlyReads'] {
  const effects = new Effects(udf, checker);
  if (!effects.isHarmless(udf)) return undefined;
  return effects.methods.size > 0 ? { methods: [...effects.methods] } : {};
}

class Effects {
  /** The methods and getters of `this` that were followed. */
  readonly methods = new Set<string>();
  /** Being in here is taken as yes, which lets a function call itself. Any no ends the whole analysis. */
  readonly #entered = new Set<TS.Node>();

  constructor(
    readonly udf: TS.Node,
    readonly checker: TS.TypeChecker,
  ) {}

  isHarmless(fn: TS.Node): boolean {
    if (this.#entered.has(fn)) return true;
    this.#entered.add(fn);
    return this.#check(fn, fn);
  }

  #check(node: TS.Node, fn: TS.Node): boolean {
    if (ts.isTypeNode(node) || ts.isDecorator(node) || ts.isThrowStatement(node)) return true;
    if (ts.isTaggedTemplateExpression(node) || ts.isJsxOpeningLikeElement(node)) return false;
    if (isAccess(node) && isWritten(node) && !this.#mayChange(node.expression, fn)) return false;
    if ((ts.isCallExpression(node) || ts.isNewExpression(node)) && !this.#isHarmlessCall(node, fn))
      return false;
    if (ts.isObjectBindingPattern(node) && this.#hasGetters(node)) return false;
    const named =
      isAccess(node) || (ts.isIdentifier(node) && isReference(node)) ? this.#codeOf(node) : undefined;
    if (
      named &&
      ts.isPropertyAccessExpression(node) &&
      unwrap(node.expression).kind === ts.SyntaxKind.ThisKeyword
    )
      this.methods.add(node.name.text);
    if (named && !isWithin(named, fn) && !this.isHarmless(named)) return false;
    return !ts.forEachChild(node, (child) => !this.#check(child, fn));
  }

  #hasGetters(pattern: TS.ObjectBindingPattern): boolean {
    const type = this.checker.getApparentType(this.checker.getTypeAtLocation(pattern));
    const names = pattern.elements.map(({ propertyName, name }) => (propertyName ?? name).getText());
    return names.some((name) => type.getProperty(name)?.declarations?.some(hasBody));
  }

  #mayChange(receiver: TS.Expression, fn: TS.Node): boolean {
    return (
      isFresh(receiver, fn, this.checker) || privateDeclaration(unwrap(receiver), this.checker) !== undefined
    );
  }

  #declarations(node: TS.Node): readonly TS.Declaration[] {
    const symbol = ts.isIdentifier(node)
      ? symbolOf(node, this.checker)
      : this.checker.getSymbolAtLocation(node);
    return followAlias(symbol, this.checker)?.declarations ?? [];
  }

  /** The function, method or getter that an expression stands for, if it is in the user's source. */
  #codeOf(node: TS.Node): TS.Node | undefined {
    if (hasBody(node)) return node;
    const declarations = this.#declarations(node).filter((each) => !isOwnCode(each.getSourceFile().fileName));
    const initialiser = initialiserOf(declarations[0]);
    if (!initialiser) return declarations.find(hasBody);
    const value = unwrap(initialiser);
    const isUdf =
      ts.isCallExpression(value) &&
      value.arguments.length > 0 &&
      this.checker.getTypeAtLocation(value).getProperty('mode');
    const fn = isUdf ? unwrap(value.arguments[0]) : value;
    return hasBody(fn) ? fn : undefined;
  }

  /** A function whose code is checked, or a helper's parameter, which can only have been given such a one. */
  #isInSight(node: TS.Expression): boolean {
    const [declaration] = ts.isIdentifier(node) ? this.#declarations(node) : [];
    const isHandedOn =
      !!declaration &&
      ts.isParameter(declaration) &&
      declaration.parent !== this.udf &&
      this.#isEntered(declaration);
    return isHandedOn || this.#codeOf(node) !== undefined;
  }

  #isEntered(node: TS.Node): boolean {
    return ts.findAncestor(node, (each) => this.#entered.has(each)) !== undefined;
  }

  #isHarmlessCall(call: TS.CallExpression | TS.NewExpression, fn: TS.Node): boolean {
    const { checker } = this;
    const [callee, args] = [unwrap(call.expression), (call.arguments ?? []).map(unwrap)];
    const isFunction = (node: TS.Node) =>
      checker.getNonNullableType(checker.getTypeAtLocation(node)).getCallSignatures().length > 0;
    if (
      args.some((arg) => isFunction(arg) && !this.#isInSight(arg) && globalPath(arg, checker) === undefined)
    )
      return false;
    if (this.#isInSight(callee)) return true;
    const global = globalPath(callee, checker);
    const method = ts.isPropertyAccessExpression(callee) ? callee : undefined;
    if (HIDES_CODE.test(global ?? `.${method?.name.text}`)) return false;
    if (global !== undefined)
      return !CHANGES_ARGUMENT.test(global) || (args.length > 0 && isFresh(args[0], fn, checker));
    if (this.#isOfPackage(callee)) return args.every((arg) => this.#sharesNothing(arg));
    if (!method) return false;
    // The methods of Decimal and of Series change nothing.
    const files = this.#declarations(method).map((each) => each.getSourceFile().fileName);
    if (isDecimalMethod(method, checker) || (files.length > 0 && files.every(isOwnCode))) return true;
    const isBuiltIn =
      files.length > 0
        ? files.every((file) => /(^|\/)lib\.[\w.]+\.d\.ts$/.test(file))
        : READING_METHODS.has(method.name.text);
    return isBuiltIn && (!changesReceiver(method.name.text) || this.#mayChange(method.expression, fn));
  }

  /** A package's function, or a method of what one returned. It can reach only what it is handed. */
  #isOfPackage(node: TS.Expression): boolean {
    if (isAccess(node) || ts.isCallExpression(node) || ts.isNewExpression(node))
      return this.#isOfPackage(unwrap(node.expression));
    const isImport =
      ts.isIdentifier(node) && (symbolOf(node, this.checker)?.flags ?? 0) & ts.SymbolFlags.Alias;
    return (
      !!isImport &&
      this.#declarations(node).every(
        (each) => each.getSourceFile().isDeclarationFile || isOwnCode(each.getSourceFile().fileName),
      )
    );
  }

  #sharesNothing(node: TS.Expression): boolean {
    const { checker } = this;
    if (ts.isArrayLiteralExpression(node)) return node.elements.every((each) => this.#sharesNothing(each));
    if (ts.isObjectLiteralExpression(node))
      return node.properties.every((each) =>
        ts.isShorthandPropertyAssignment(each)
          ? this.#sharesNothing(each.name)
          : ts.isPropertyAssignment(each) && this.#sharesNothing(each.initializer),
      );
    // Packages for dates give new ones.
    return (
      isPrimitive(node, checker) ||
      checker.getNonNullableType(checker.getTypeAtLocation(node)).getSymbol()?.name === 'Date' ||
      this.#isInSight(node)
    );
  }
}
