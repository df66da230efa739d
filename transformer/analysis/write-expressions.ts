import type TS from 'typescript';
import type { Argument, Slot, Syntax } from '../../src/udf/code.js';
import { unwrap } from '../record/marker.js';
import { ts } from '../typescript.js';
import type { Name, Outside } from './outside.js';
import {
  globalPath,
  isAccess,
  isAssignment,
  isPlainFunction,
  isWithin,
  symbolOf,
  thisOwner,
} from './references.js';
import { refuse } from './unwritable.js';

export const UNDEFINED: Syntax = ['global', 'undefined'];

export const lineOf = (node: TS.Node): number =>
  node.getSourceFile().getLineAndCharacterOfPosition(node.getStart()).line + 1;

const isStep = (node: TS.Node): node is TS.PrefixUnaryExpression | TS.PostfixUnaryExpression =>
  (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) &&
  (node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken);

/** Writes expressions as recorded code. */
export abstract class ExpressionWriter {
  /** The UDF, helper or constant that is being written. What is declared within it is local. */
  protected unit!: TS.Node;
  protected line = 0;
  /** By declaration. That of `this` is its function. */
  protected readonly slots = new Map<object, Slot>();

  constructor(readonly outside: Outside) {}

  /** The position of a function that is written inside the unit. */
  protected abstract local(fn: TS.Node): number;
  /** The position of another unit. */
  protected abstract readonly record: (unit: TS.Node) => number;

  /** Without a declaration, a slot for a value that is used twice. */
  protected slot(declaration: object = {}): Slot {
    if (!this.slots.has(declaration)) this.slots.set(declaration, this.slots.size);
    return this.slots.get(declaration)!;
  }

  protected at(node: TS.Node, write: () => Syntax): Syntax {
    const before = this.line;
    const line = (this.line = lineOf(node));
    const syntax = write();
    this.line = before;
    return line === before ? syntax : ['at', line, syntax];
  }

  /** Evaluates a value once, for syntax that uses it several times. */
  protected holding(value: Syntax, use: (held: Syntax) => Syntax[]): Syntax {
    const slot = this.slot();
    return ['sequence', [['const', slot, value], ...use(['local', slot])]];
  }

  protected expression(expression: TS.Expression): Syntax {
    const node = unwrap(expression);
    return this.at(node, () => this.#expression(node));
  }

  #expression(node: TS.Expression): Syntax {
    const global = globalPath(node, this.outside.checker);
    if (global !== undefined) return ['global', global];
    if (ts.isNumericLiteral(node))
      return Number.isFinite(Number(node.text)) ? ['literal', Number(node.text)] : ['global', 'Infinity'];
    if (ts.isStringLiteralLike(node)) return ['literal', node.text];
    if (ts.isIdentifier(node) || this.outside.isQualified(node)) return this.#name(node);
    if (isAccess(node) || ts.isCallExpression(node)) return this.#chain(node, (value) => value);
    if (ts.isNewExpression(node))
      return ['new', this.expression(node.expression), this.#items(node.arguments ?? [])];
    if (ts.isArrayLiteralExpression(node)) return ['array', this.#items(node.elements)];
    if (ts.isObjectLiteralExpression(node))
      return ['object', node.properties.map((each) => this.#property(each))];
    if (isPlainFunction(node)) return ['function', this.local(node)];
    if (ts.isConditionalExpression(node))
      return [
        'if',
        this.expression(node.condition),
        this.expression(node.whenTrue),
        this.expression(node.whenFalse),
      ];
    if (ts.isTemplateExpression(node)) return this.#template(node);
    if (isStep(node)) return this.#step(node);
    if (ts.isPrefixUnaryExpression(node))
      return ['unary', ts.tokenToString(node.operator)!, this.expression(node.operand)];
    if (ts.isVoidExpression(node)) return ['sequence', [this.expression(node.expression), UNDEFINED]];
    if (ts.isBinaryExpression(node)) return this.#binary(node);
    const keyword = ts.tokenToString(node.kind);
    if (keyword === 'true' || keyword === 'false' || keyword === 'null')
      return ['literal', JSON.parse(keyword) as boolean | null];
    if (keyword !== 'this') refuse(node);
    const owner = thisOwner(node);
    return isWithin(owner, this.unit) ? ['local', this.slot(owner)] : this.outside.resolveThis(node);
  }

  #declarationInUnit(name: TS.Node): TS.Declaration | undefined {
    const declaration = ts.isIdentifier(name)
      ? symbolOf(name, this.outside.checker)?.valueDeclaration
      : undefined;
    return declaration && declaration !== this.unit && isWithin(declaration, this.unit)
      ? declaration
      : undefined;
  }

  #name(name: Name): Syntax {
    const declaration = this.#declarationInUnit(name);
    if (!declaration) return this.outside.resolve(name, this.record);
    return ts.isFunctionExpression(declaration)
      ? ['function', this.local(declaration)]
      : ['local', this.slot(ts.getNameOfDeclaration(declaration))];
  }

  #items(list: readonly TS.Expression[]): Argument[] {
    return list.map((each) =>
      ts.isSpreadElement(each) ? ['spread', this.expression(each.expression)] : this.expression(each),
    );
  }

  protected key(name: TS.PropertyName): Syntax {
    if (ts.isPrivateIdentifier(name)) refuse(name, `uses ${name.text}, which only its class can read`);
    return ts.isComputedPropertyName(name) ? this.expression(name.expression) : ['literal', name.text];
  }

  #property(property: TS.ObjectLiteralElementLike): [value: Syntax, key?: Syntax] {
    if (ts.isSpreadAssignment(property)) return [this.expression(property.expression)];
    if (ts.isShorthandPropertyAssignment(property))
      return [this.expression(property.name), this.key(property.name)];
    return ts.isPropertyAssignment(property)
      ? [this.expression(property.initializer), this.key(property.name)]
      : refuse(property);
  }

  #template({ head, templateSpans }: TS.TemplateExpression): Syntax {
    const parts = templateSpans.flatMap(({ expression, literal }): Syntax[] => [
      this.expression(expression),
      ['literal', literal.text],
    ]);
    return parts.reduce((text, part) => ['binary', '+', text, part], ['literal', head.text]);
  }

  #target(node: TS.Expression): Slot {
    const declaration = this.#declarationInUnit(unwrap(node));
    const what = ts.isIdentifier(node) ? node.text : isAccess(node) ? 'a property' : 'a pattern';
    return declaration ? this.slot(ts.getNameOfDeclaration(declaration)) : refuse(node, `assigns to ${what}`);
  }

  #step(node: TS.PrefixUnaryExpression | TS.PostfixUnaryExpression): Syntax {
    const slot = this.#target(node.operand);
    const sign = node.operator === ts.SyntaxKind.PlusPlusToken ? '+' : '-';
    return this.holding(['unary', '+', ['local', slot]], (before) => [
      ['assign', slot, ['binary', sign, before, ['literal', 1]]],
      ...(ts.isPostfixUnaryExpression(node) ? [before] : []),
    ]);
  }

  #binary(node: TS.BinaryExpression): Syntax {
    const operator = node.operatorToken.getText();
    if (operator === ',') return ['sequence', [this.expression(node.left), this.expression(node.right)]];
    const { left, right } = node;
    if (!isAssignment(node)) return ['binary', operator, this.expression(left), this.expression(right)];
    const [slot, value] = [this.#target(left), this.expression(right)];
    return [
      'assign',
      slot,
      operator === '=' ? value : ['binary', operator.slice(0, -1), ['local', slot], value],
    ];
  }

  #member(node: TS.AccessExpression, holder: Syntax): Syntax {
    if (ts.isElementAccessExpression(node))
      return ['member', holder, this.expression(node.argumentExpression)];
    if (node.name.text === 'lastIndex') refuse(node, 'reads lastIndex, which each match moves');
    const isOwnField =
      ts.isPrivateIdentifier(node.name) && node.expression.kind === ts.SyntaxKind.ThisKeyword;
    return isOwnField ? this.outside.privateField(node, holder) : ['member', holder, this.key(node.name)];
  }

  #method(callee: TS.PropertyAccessExpression, holder: Syntax, args: Argument[]): Syntax {
    const { name, expression } = callee;
    if (ts.isPrivateIdentifier(name)) {
      // Nothing but a decorator can replace such a method.
      const fn = this.outside.checker.getSymbolAtLocation(name)?.declarations?.find(isPlainFunction);
      return fn && !fn.modifiers?.some(ts.isDecorator) && expression.kind === ts.SyntaxKind.ThisKeyword
        ? ['call', ['function', this.record(fn)], args, holder]
        : refuse(name, `calls ${name.text}`);
    }
    const expected = this.outside.method(callee, this.record);
    return expected ? ['method', holder, name.text, args, expected] : ['method', holder, name.text, args];
  }

  #isName(node: TS.Expression): boolean {
    return globalPath(node, this.outside.checker) !== undefined || this.outside.isQualified(node);
  }

  /** An access or a call. `rest` makes what follows it in its chain, which a `?.` skips too. */
  #chain(node: TS.Expression, rest: (value: Syntax) => Syntax): Syntax {
    if (ts.isNonNullExpression(node)) return this.#chain(node.expression, rest);
    if (!(isAccess(node) || ts.isCallExpression(node)) || this.#isName(node))
      return rest(this.expression(node));
    const callee = ts.isCallExpression(node) ? unwrap(node.expression) : undefined;
    const method =
      callee && ts.isPropertyAccessExpression(callee) && !this.#isName(callee) ? callee : undefined;
    if (method && (node.questionDotToken || ts.isOptionalChain(method) !== ts.isOptionalChain(node)))
      refuse(node, 'calls a method that may be absent');
    const link = method ?? node;
    const apply = (holder: Syntax): Syntax => {
      if (!ts.isCallExpression(node)) return this.#member(node, holder);
      const args = this.#items(node.arguments);
      return method ? this.at(method.name, () => this.#method(method, holder, args)) : ['call', holder, args];
    };
    const guarded = (holder: Syntax): Syntax =>
      link.questionDotToken
        ? this.holding(holder, (held) => [
            ['if', ['binary', '==', held, UNDEFINED], UNDEFINED, rest(apply(held))],
          ])
        : rest(apply(holder));
    return ts.isOptionalChain(link.expression)
      ? this.#chain(link.expression, guarded)
      : guarded(this.expression(link.expression));
  }
}
