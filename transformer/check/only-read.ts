import type TS from 'typescript';
import { globalPath, isAssignment, isWritten, surroundings } from '../analysis/references.js';
import { unwrap } from '../record/marker.js';
import { hasBody } from '../record/target.js';
import { ts } from '../typescript.js';
import type { CheckedProgram } from './checked-program.js';

const CHANGES_ITS_OBJECT = /^(?:push|unshift|splice|fill|copyWithin|pop|shift|set|add|delete|clear)$/;
const ADDS_KEYS = /^(?:Object|Reflect)\.(?:assign|set|define\w+|deleteProperty)$/;
const KEEPS_NOTHING = /^(?:console\.\w+|JSON\.stringify|Object\.keys|Array\.isArray)$/;
const HANDS_IT_ON = /^(?:Object\.(?:freeze|values|entries)|structuredClone)$/;

/** Proves that an object, and all inside it, stays as it was written: nothing adds a key or a row later. */
export class OnlyRead {
  readonly #answers = new Map<TS.Symbol | TS.Node, boolean>();

  /** @param trustsUnseen Whether code that cannot be followed is taken to change nothing. */
  constructor(
    readonly project: CheckedProgram,
    readonly trustsUnseen: boolean,
  ) {}

  symbol(symbol: TS.Symbol | undefined): boolean {
    return !!symbol && this.#once(symbol, () => this.project.uses.of(symbol).every((use) => this.#use(use)));
  }

  /** A question that leads back to itself gets a no, which is safe to remember. */
  #once(key: TS.Symbol | TS.Node, ask: () => boolean): boolean {
    if (!this.#answers.has(key)) this.#answers.set(key, false).set(key, ask());
    return this.#answers.get(key)!;
  }

  #binding(name: TS.BindingName): boolean {
    if (ts.isIdentifier(name)) return this.#isInert(name) || this.symbol(this.project.uses.symbolAt(name));
    return name.elements.every((each) => ts.isOmittedExpression(each) || this.#binding(each.name));
  }

  #isInert(node: TS.Node): boolean {
    const type = this.project.checker.getTypeAtLocation(node);
    const F = ts.TypeFlags;
    return (type.isUnion() ? type.types : [type]).every(
      (part) =>
        !(part.flags & (F.Object | F.Any | F.Unknown | F.NonPrimitive | F.Instantiable | F.Intersection)) ||
        part.getCallSignatures().length > 0 ||
        part.getSymbol()?.name === 'Date',
    );
  }

  #use(node: TS.Node): boolean {
    if (isWritten(node)) return false;
    const { outer, parent } = surroundings(node);
    if (ts.isPropertyAccessExpression(parent) || ts.isElementAccessExpression(parent)) {
      const call = parent.parent;
      if (ts.isCallExpression(call) && call.expression === parent) return this.#method(call);
      return !isWritten(parent) && (this.#isInert(parent) || this.#use(parent));
    }
    if (ts.isCallExpression(parent) && parent.expression !== outer) return this.#argument(parent, outer);
    if (ts.isNewExpression(parent)) return parent.expression === outer || this.trustsUnseen;
    if (ts.isVariableDeclaration(parent)) return this.#binding(parent.name);
    if (ts.isExportAssignment(parent)) {
      const { checker } = this.project;
      const module = checker.getSymbolAtLocation(parent.getSourceFile());
      return this.symbol(module && checker.tryGetMemberInModuleExports('default', module));
    }
    if (ts.isPropertyDeclaration(parent)) return this.symbol(this.project.uses.symbolAt(parent.name));
    if (ts.isForOfStatement(parent)) {
      const { initializer } = parent;
      return ts.isVariableDeclarationList(initializer) && this.#binding(initializer.declarations[0].name);
    }
    if (ts.isReturnStatement(parent) || ts.isArrowFunction(parent))
      return this.#result(ts.findAncestor(parent, ts.isFunctionLike)!);
    if (ts.isObjectLiteralElement(parent)) return this.#use(parent.parent);
    if (ts.isSpreadElement(parent))
      return ts.isArrayLiteralExpression(parent.parent) && this.#use(parent.parent);
    const handsOn =
      ts.isArrayLiteralExpression(parent) ||
      ts.isAwaitExpression(parent) ||
      ts.isConditionalExpression(parent) ||
      (ts.isBinaryExpression(parent) && !isAssignment(parent));
    if (handsOn) return this.#isInert(parent) || this.#use(parent);
    return (
      this.trustsUnseen ||
      ts.isCallExpression(parent) ||
      ts.isExpressionStatement(parent) ||
      ts.isIfStatement(parent) ||
      ts.isForInStatement(parent) ||
      ts.isHeritageClause(parent) ||
      ts.isTemplateSpan(parent) ||
      ts.isTypeOfExpression(parent) ||
      ts.isPrefixUnaryExpression(parent)
    );
  }

  #method(call: TS.CallExpression): boolean {
    const symbol = this.project.symbolAt(call.expression);
    if (!symbol) return false;
    if (!this.project.isBuiltIn(symbol)) return true;
    const reads = (argument: TS.Expression) => {
      const fn = unwrap(argument);
      if (hasBody(fn)) return fn.parameters.every(({ name }) => this.#binding(name));
      return this.project.checker.getTypeAtLocation(fn).getCallSignatures().length === 0;
    };
    return (
      !CHANGES_ITS_OBJECT.test(symbol.name) &&
      call.arguments.every(reads) &&
      (this.#isInert(call) || this.#use(call))
    );
  }

  #argument(call: TS.CallExpression, argument: TS.Node): boolean {
    const { project } = this;
    const own = project.calleeName(call);
    if (own) return !own.endsWith('.pipe');
    const path = globalPath(call.expression, project.checker) ?? '';
    if (KEEPS_NOTHING.test(path)) return true;
    if (HANDS_IT_ON.test(path)) return this.#use(call);
    const declaration = project.symbolAt(call.expression)?.valueDeclaration;
    const fn =
      declaration && ts.isVariableDeclaration(declaration) && declaration.initializer
        ? unwrap(declaration.initializer)
        : declaration;
    if (!fn || !hasBody(fn) || call.arguments.some(ts.isSpreadElement))
      return this.trustsUnseen && !(ADDS_KEYS.test(path) && call.arguments[0] === argument);
    const parameter = ownParameters(fn)[call.arguments.indexOf(argument as TS.Expression)];
    return !!parameter && this.#binding(parameter.name);
  }

  #result(fn: TS.SignatureDeclaration): boolean {
    const isRead = (use: TS.Node) => {
      const { outer, parent } = surroundings(use);
      if (!ts.isCallExpression(parent)) return this.trustsUnseen;
      const isCalled =
        parent.expression === outer || this.project.isBuiltIn(this.project.symbolAt(parent.expression));
      return isCalled && this.#use(parent);
    };
    return this.#once(fn, () => this.project.uses.ofFunction(fn)?.every(isRead) ?? this.trustsUnseen);
  }
}

/** Those that take an argument, which `this` does not. */
export function ownParameters(fn: TS.SignatureDeclaration): TS.ParameterDeclaration[] {
  return fn.parameters.filter(({ name }) => name.getText() !== 'this');
}
