import type TS from 'typescript';
import type { Code, FunctionCode, Slot, Syntax } from '../../src/udf/code.js';
import { ts } from '../typescript.js';
import type { Outside } from './outside.js';
import { isPlainFunction, isReassigned, isWithin, usesOf } from './references.js';
import { refuse, Unwritable } from './unwritable.js';
import { ExpressionWriter, lineOf, UNDEFINED } from './write-expressions.js';

/**
 * A UDF's code with that of its helpers, or why it cannot be recorded.
 * @param nameOf What records call a file.
 */
export function writeCode(
  declaration: TS.Node,
  outside: Outside,
  nameOf: (path: string) => string,
): Code | string {
  const writer = new CodeWriter(outside, nameOf);
  try {
    writer.record(declaration);
  } catch (error) {
    if (!(error instanceof Unwritable)) throw error;
    return `${error.message}, at ${nameOf(error.node.getSourceFile().fileName)}:${lineOf(error.node)}`;
  }
  const outer = outside.references.map(({ text }) => text);
  return { functions: writer.functions, ...(outer.length > 0 && { outer }) };
}

const sequence = (steps: Syntax[]): Syntax => (steps.length === 1 ? steps[0] : ['sequence', steps]);

const isJump = (node: TS.Node) =>
  ts.isBreakOrContinueStatement(node) || ts.isReturnStatement(node) || ts.isThrowStatement(node);
const endsInJump = (node: TS.Node | undefined): boolean =>
  !!node && (ts.isBlock(node) ? endsInJump(node.statements.at(-1)) : isJump(node));

/** The statement that a `break` leaves, or the loop body that a `continue` does. */
function blockLeftBy(jump: TS.BreakOrContinueStatement): TS.Node {
  const isBreak = ts.isBreakStatement(jump);
  let target =
    ts.findAncestor(jump, (node) =>
      jump.label
        ? ts.isLabeledStatement(node) && node.label.text === jump.label.text
        : ts.isIterationStatement(node, false) || (isBreak && ts.isSwitchStatement(node)),
    ) ?? refuse(jump);
  if (isBreak) return target;
  while (ts.isLabeledStatement(target)) target = target.statement;
  return (target as TS.IterationStatement).statement;
}

/** Writes functions and their statements as recorded code. */
class CodeWriter extends ExpressionWriter {
  readonly functions: FunctionCode[] = [];
  readonly #positions = new Map<TS.Node, number>();
  /** The statements that something breaks out of. */
  readonly #labels = new Map<TS.Node, number>();

  constructor(
    outside: Outside,
    readonly nameOf: (path: string) => string,
  ) {
    super(outside);
  }

  readonly record = (unit: TS.Node): number => {
    const before = this.unit;
    this.unit = unit;
    const position = this.local(unit);
    this.unit = before;
    return position;
  };

  protected local(fn: TS.Node): number {
    if (!this.#positions.has(fn)) {
      const [position, before] = [this.#positions.size, this.line];
      this.#positions.set(fn, position);
      this.line = lineOf((fn as TS.NamedDeclaration).name ?? fn);
      const source = fn.getSourceFile();
      const place = {
        line: this.line,
        ...(source !== this.outside.site.getSourceFile() && { file: this.nameOf(source.fileName) }),
      };
      this.functions[position] = { ...this.#function(fn), ...place };
      this.line = before;
    }
    return this.#positions.get(fn)!;
  }

  #function(fn: TS.Node): Omit<FunctionCode, 'line'> {
    if (!ts.isFunctionLike(fn)) return { params: [], body: ['return', this.expression(fn as TS.Expression)] };
    if (!isPlainFunction(fn)) refuse(fn, 'is async, or a generator');
    const steps: Syntax[] = [];
    const given = fn.parameters.filter(({ name }) => name.getText() !== 'this');
    const params = given.map((parameter): Slot => {
      const { name, initializer } = parameter;
      if (ts.isIdentifier(name) && !initializer && !isReassigned(parameter, this.outside.checker))
        return this.slot(name);
      const slot = this.slot();
      steps.push(this.#declare(parameter, this.#orDefault(['local', slot], initializer)));
      return slot;
    });
    steps.push(ts.isBlock(fn.body) ? this.#statement(fn.body) : ['return', this.expression(fn.body)]);
    const rest = given.at(-1)?.dotDotDotToken && params.pop();
    const self = this.slots.get(fn);
    return {
      params,
      ...(rest !== undefined && { rest }),
      ...(self !== undefined && { self }),
      body: sequence(steps),
    };
  }

  #orDefault(value: Syntax, initializer: TS.Expression | undefined): Syntax {
    return initializer
      ? this.holding(value, (held) => [
          ['if', ['binary', '===', held, UNDEFINED], this.expression(initializer), held],
        ])
      : value;
  }

  #declare(
    declaration:
      TS.VariableDeclaration | TS.ParameterDeclaration | TS.BindingElement | TS.FunctionDeclaration,
    value: Syntax,
  ): Syntax {
    const name = declaration.name!;
    if (ts.isIdentifier(name)) {
      const isConst =
        ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Const ||
        !isReassigned(declaration, this.outside.checker);
      return [isConst ? 'const' : 'let', this.slot(name), value];
    }
    const isArray = ts.isArrayBindingPattern(name);
    if (name.elements.length === 0) refuse(name, 'uses an empty pattern');
    return this.holding(isArray ? ['array', [['spread', value]]] : value, (held) =>
      name.elements.flatMap((element, i) => {
        if (ts.isOmittedExpression(element)) return [];
        if (element.dotDotDotToken) refuse(element, 'uses ... in a pattern');
        const key: Syntax = isArray
          ? ['literal', i]
          : this.key(element.propertyName ?? (element.name as TS.Identifier));
        return [this.#declare(element, this.#orDefault(['member', held, key], element.initializer))];
      }),
    );
  }

  #variables(list: TS.ForInitializer): readonly TS.VariableDeclaration[] {
    const scoping = ts.isVariableDeclarationList(list) && list.flags & ts.NodeFlags.BlockScoped;
    if (scoping !== ts.NodeFlags.Let && scoping !== ts.NodeFlags.Const)
      refuse(list, 'uses a variable that is not a let or a const');
    return (list as TS.VariableDeclarationList).declarations;
  }

  #declareAll(list: TS.ForInitializer): Syntax[] {
    return this.#variables(list).map((each) =>
      this.#declare(each, each.initializer ? this.expression(each.initializer) : UNDEFINED),
    );
  }

  #statements(list: readonly TS.Statement[]): Syntax {
    const hoisted = list
      .filter(ts.isFunctionDeclaration)
      .map((fn) => this.#declare(fn, ['function', this.local(fn)]));
    const isCode = (node: TS.Node) =>
      !(ts.isFunctionDeclaration(node) || ts.isTypeAliasDeclaration(node) || ts.isInterfaceDeclaration(node));
    return sequence([...hoisted, ...list.filter(isCode).map((each) => this.#statement(each))]);
  }

  #statement(node: TS.Statement): Syntax {
    const syntax = this.at(node, () => this.#unlabelled(node));
    return this.#labels.has(node) ? ['block', this.#labels.get(node)!, syntax] : syntax;
  }

  #unlabelled(node: TS.Statement): Syntax {
    if (ts.isBlock(node)) return this.#statements(node.statements);
    if (ts.isEmptyStatement(node)) return UNDEFINED;
    if (ts.isLabeledStatement(node)) return this.#statement(node.statement);
    if (ts.isExpressionStatement(node)) return this.expression(node.expression);
    if (ts.isVariableStatement(node)) return sequence(this.#declareAll(node.declarationList));
    if (ts.isReturnStatement(node))
      return ['return', node.expression ? this.expression(node.expression) : UNDEFINED];
    // What is thrown does not matter: such a row is left to the function.
    if (ts.isThrowStatement(node)) return ['throw'];
    if (ts.isIfStatement(node))
      return [
        'if',
        this.expression(node.expression),
        this.#statement(node.thenStatement),
        node.elseStatement ? this.#statement(node.elseStatement) : UNDEFINED,
      ];
    if (ts.isSwitchStatement(node)) return this.#switch(node);
    if (ts.isBreakOrContinueStatement(node)) {
      const block = blockLeftBy(node);
      if (!this.#labels.has(block)) this.#labels.set(block, this.#labels.size);
      return ['break', this.#labels.get(block)!];
    }
    if (ts.isWhileStatement(node))
      return ['for', [], this.expression(node.expression), this.#statement(node.statement), UNDEFINED];
    if (ts.isForStatement(node)) return this.#for(node);
    if (!ts.isForOfStatement(node)) refuse(node);
    const [item, [variable]] = [this.slot(), this.#variables(node.initializer)];
    return [
      'for of',
      item,
      this.expression(node.expression),
      sequence([this.#declare(variable, ['local', item]), this.#statement(node.statement)]),
    ];
  }

  #for({ initializer, condition, incrementor, statement }: TS.ForStatement): Syntax {
    const declares = initializer && ts.isVariableDeclarationList(initializer);
    if (declares && !initializer.declarations.every(({ name }) => ts.isIdentifier(name)))
      refuse(initializer, 'starts a for loop with a pattern');
    const start = declares
      ? this.#declareAll(initializer)
      : initializer
        ? [this.expression(initializer)]
        : [];
    const counters = start.flatMap((step) => (step[0] === 'let' ? step[1] : []));
    const test: Syntax = condition ? this.expression(condition) : ['literal', true];
    return sequence([
      ...start,
      [
        'for',
        counters,
        test,
        this.#statement(statement),
        incrementor ? this.expression(incrementor) : UNDEFINED,
      ],
    ]);
  }

  /** A chain of ifs. Each runs the clauses from its own on, as far as they can fall through. */
  #switch({ expression, caseBlock: { clauses } }: TS.SwitchStatement): Syntax {
    clauses.forEach((clause) => this.#checkOwnVariables(clause));
    const from = (first: number): Syntax => {
      const last = clauses.findIndex((clause, i) => i >= first && endsInJump(clause.statements.at(-1)));
      return first < 0
        ? UNDEFINED
        : this.#statements(
            clauses.slice(first, last < 0 ? undefined : last + 1).flatMap(({ statements }) => statements),
          );
    };
    return this.holding(this.expression(expression), (subject) => [
      clauses.reduceRight(
        (rest: Syntax, clause, i) =>
          ts.isCaseClause(clause)
            ? ['if', ['binary', '===', subject, this.expression(clause.expression)], from(i), rest]
            : rest,
        from(clauses.findIndex(ts.isDefaultClause)),
      ),
    ]);
  }

  /** Another clause could be entered past the declaration, and would then throw. */
  #checkOwnVariables(clause: TS.CaseOrDefaultClause): void {
    const check = (node: TS.VariableDeclaration | TS.ArrayBindingElement): void => {
      if (ts.isOmittedExpression(node)) return;
      if (!ts.isIdentifier(node.name)) return node.name.elements.forEach(check);
      const stray = usesOf(node.name, this.outside.checker).find((use) => !isWithin(use, clause));
      if (stray) refuse(stray, `uses ${stray.text}, which another case declares`);
    };
    for (const each of clause.statements)
      if (ts.isVariableStatement(each)) each.declarationList.declarations.forEach(check);
  }
}
