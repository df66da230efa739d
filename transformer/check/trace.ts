import type TS from 'typescript';
import { isWritten } from '../analysis/references.js';
import { followAlias, isWrapper, unwrap } from '../record/marker.js';
import { hasBody } from '../record/target.js';
import { ts } from '../typescript.js';
import type { CheckedProgram } from './checked-program.js';
import type { Follower } from './follower.js';
import { asTable } from './known-table.js';
import { either, isModel, literal, NOT_KNOWN, NOTHING, type Known, type KnownColumn } from './known.js';
import { narrowed } from './narrowed.js';
import { OnlyRead } from './only-read.js';
import { itemsOf } from './shapes.js';
import { traceCall, traceNew, traceParameter } from './trace-calls.js';
import { traceClass } from './trace-class.js';
import { propertyOf, traceArray, traceLiteral } from './trace-literals.js';
import { traceObject } from './trace-object.js';

const isVague = (type: TS.Type) => (type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) !== 0;

/** Follows expressions back to where their values were made. Where it loses the trail, the type is what is left. */
export class Tracer implements Follower {
  readonly #known = new Map<TS.Node | TS.Symbol, Known>();
  readonly #onlyRead: Record<'data' | 'models', OnlyRead>;

  /** @param resultOfVerb The table that a call gives, if it is one that binds formulas. */
  constructor(
    readonly project: CheckedProgram,
    readonly resultOfVerb: (call: TS.CallExpression) => Known | undefined,
  ) {
    this.#onlyRead = { data: new OnlyRead(project, false), models: new OnlyRead(project, true) };
  }

  value(node: TS.Expression): Known {
    return this.#once(node, () =>
      this.#declaredAs(node, narrowed(this.project, node, this.#expression(node))),
    );
  }

  symbol(symbol: TS.Symbol | undefined): Known {
    return symbol ? this.#once(symbol, () => this.#symbol(symbol)) : NOT_KNOWN;
  }

  typed(node: TS.Node, complete = false): Known {
    return { kind: 'typed', type: this.project.checker.getTypeAtLocation(node), complete };
  }

  #once(key: TS.Node | TS.Symbol, find: () => Known): Known {
    // A value that is made from itself is not known while it is being followed.
    if (!this.#known.has(key)) this.#known.set(key, NOT_KNOWN).set(key, find());
    return this.#known.get(key)!;
  }

  /** A complete type is kept, since a later annotation may list less. Only `any` learns from one. */
  #declaredAs(node: TS.Node, known: Known): Known {
    if (known.kind === 'unknown') return this.typed(node);
    if (known.kind === 'table' && ts.isAssertionExpression(node)) {
      const asserted = asTable(this.project, this.typed(node));
      const isNew = ({ name }: KnownColumn) => !known.columns.some((column) => column.name === name);
      return asserted.columns.some(isNew) ? asserted : known;
    }
    if (known.kind !== 'typed') return known;
    if (!known.complete || isVague(known.type)) return this.typed(node, known.complete);
    // An assertion or a type guard may know of more than the declaration did.
    const { checker } = this.project;
    const [was, is] = [known.type, checker.getTypeAtLocation(node)].map(
      (type) => checker.getAwaitedType(type) ?? type,
    );
    if (was === is || (!ts.isAssertionExpression(node) && checker.isTypeAssignableTo(was, is))) return known;
    return this.typed(node, was.isUnion() && was.types.includes(is));
  }

  #expression(node: TS.Expression): Known {
    if (isWrapper(node)) return this.value(node.expression);
    if (ts.isAwaitExpression(node)) {
      const known = this.value(node.expression);
      if (known.kind !== 'typed') return known;
      return { ...known, type: this.project.checker.getAwaitedType(known.type) ?? known.type };
    }
    if (ts.isIdentifier(node) && node.text !== 'undefined') return this.symbol(this.project.symbolAt(node));
    if (ts.isPropertyAccessExpression(node)) {
      const holder = this.project.symbolAt(node.expression);
      const isModule = holder?.valueDeclaration && ts.isSourceFile(holder.valueDeclaration);
      if (isModule) return this.symbol(this.project.symbolAt(node));
      return propertyOf(this.project, this.value(node.expression), node.name.text);
    }
    if (ts.isElementAccessExpression(node)) {
      const [holder, key] = [this.value(node.expression), this.value(node.argumentExpression)];
      if (key.kind === 'literal' && typeof key.value === 'string')
        return propertyOf(this.project, holder, key.value);
      return either(itemsOf(this.project, holder) ?? []);
    }
    if (ts.isConditionalExpression(node))
      return either([this.value(node.whenTrue), this.value(node.whenFalse)]);
    if (ts.isObjectLiteralExpression(node)) return traceObject(this, node);
    if (ts.isArrayLiteralExpression(node)) return traceArray(this, node);
    if (ts.isCallExpression(node)) return this.resultOfVerb(node) ?? traceCall(this, node);
    if (ts.isNewExpression(node)) return traceNew(this, node);
    if (ts.isClassExpression(node)) return traceClass(this, node);
    return hasBody(node) ? { kind: 'function', node } : traceLiteral(node);
  }

  #symbol(symbol: TS.Symbol): Known {
    const { checker, uses } = this.project;
    const node = symbol.declarations?.find(hasBody) ?? symbol.valueDeclaration;
    if (!node) return NOT_KNOWN;
    if (ts.isSourceFile(node)) return this.#module(symbol, node);
    const isAmbient =
      node.getSourceFile().isDeclarationFile || ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Ambient;
    const byType = (complete: boolean): Known => ({
      kind: 'typed',
      type: checker.getTypeOfSymbol(symbol),
      complete,
    });
    if (isAmbient) return byType(true);
    // A second `var`, a namespace or an assigned property adds to what the first declaration says.
    const isExtended =
      symbol.declarations!.filter(ts.isVariableDeclaration).length > 1 ||
      (symbol.flags & ts.SymbolFlags.ValueModule) !== 0 ||
      (hasBody(node) && !!symbol.exports?.size);
    if (isExtended) return byType(false);
    const isConst = ts.isVariableDeclaration(node) && ts.getCombinedNodeFlags(node) & ts.NodeFlags.Const;
    if (!isConst && uses.of(symbol).some(isWritten)) return byType(false);
    const known = this.#declaration(node);
    // A model has no type to fall back on, and is seldom changed by what it is handed to.
    const onlyRead = this.#onlyRead[isModel(known) ? 'models' : 'data'];
    if (known.kind === 'unknown' || (this.#canChange(known) && !onlyRead.symbol(symbol)))
      return byType(false);
    return known.kind === 'typed' && isVague(known.type) ? byType(known.complete) : known;
  }

  #canChange(known: Known): boolean {
    if (known.kind === 'either') return known.options.some((option) => this.#canChange(option));
    if (known.kind !== 'typed') return ['object', 'array', 'instance'].includes(known.kind);
    return known.complete && !this.project.isTable(known.type);
  }

  #declaration(node: TS.Node): Known {
    if (hasBody(node)) return { kind: 'function', node };
    if (ts.isClassDeclaration(node)) return traceClass(this, node);
    if (ts.isExportAssignment(node)) return this.value(node.expression);
    if (ts.isParameter(node)) return traceParameter(this, node);
    if (ts.isBindingElement(node)) {
      const key = node.propertyName ?? node.name;
      if (!ts.isObjectBindingPattern(node.parent) || !ts.isIdentifier(key)) return NOT_KNOWN;
      if (node.dotDotDotToken || node.initializer) return NOT_KNOWN;
      return propertyOf(this.project, this.#declaration(node.parent.parent), key.text);
    }
    if (ts.isEnumMember(node)) {
      const value = this.project.checker.getConstantValue(node);
      return value === undefined ? NOT_KNOWN : literal(value);
    }
    if (!ts.isVariableDeclaration(node) && !ts.isPropertyDeclaration(node)) return NOT_KNOWN;
    if (node.initializer) return this.value(node.initializer);
    const loop = node.parent.parent;
    if (!ts.isVariableDeclaration(node) || !ts.isForOfStatement(loop)) return NOT_KNOWN;
    const list = this.value(unwrap(loop.expression));
    // Each batch of a scan has the scan's columns.
    return list.kind === 'table' ? list : either(itemsOf(this.project, list) ?? []);
  }

  #module(module: TS.Symbol, source: TS.SourceFile): Known {
    const { checker } = this.project;
    const isLost = (statement: TS.Statement) =>
      ts.isExportDeclaration(statement) &&
      statement.moduleSpecifier &&
      !checker.getSymbolAtLocation(statement.moduleSpecifier);
    if (!ts.isExternalModule(source) || source.statements.some(isLost)) return NOT_KNOWN;
    // The module's type leaves out what is exported as a type only.
    const exports = checker.getPropertiesOfType(checker.getTypeOfSymbol(module)).map((symbol) => {
      const target = followAlias(symbol, checker)!;
      return [symbol.name, target.flags & ts.SymbolFlags.Enum ? NOTHING : this.symbol(target)] as const;
    });
    return { kind: 'module', exports: new Map(exports) };
  }
}
