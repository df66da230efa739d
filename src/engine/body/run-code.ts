import { identityOf } from '../../bind/owned-cache.js';
import type { Argument, Code, Expected, Slot, Syntax } from '../../udf/code.js';
import { definitionOf } from '../../udf/definition.js';
import { signatureOf, type Signature } from '../../udf/signature.js';
import { dateMethod, newDate } from './date-calls.js';
import { decimalMethod, newDecimal } from './decimal-calls.js';
import type { Variable } from './flow.js';
import { makesDecimals, propertyOf } from './kinds.js';
import { callGlobal, globalValue, operate, operateOnOne } from './language.js';
import { itemsOf, listMethod, listOf, MAX_ROUNDS, valuesOf, wholeList } from './lists.js';
import { fieldsOf, member, search } from './lookups.js';
import { isFixed, type Item, type Node } from './node.js';
import { refuse } from './refusal.js';
import { hasSource } from './same-source.js';
import type { Tracer } from './tracer.js';

const MAX_CALL_DEPTH = 40;

/** The variables of a call, or of one round of a loop. */
interface Scope {
  readonly outer?: Scope;
  readonly slots: Map<Slot, Node | { readonly variable: Variable }>;
  readonly file: string | undefined;
  /** How to leave each enclosing block, and the function. */
  readonly breaks: Map<number, () => void>;
  readonly give: (value: Node) => void;
}

const inside = (outer: Scope): Scope => ({ ...outer, outer, slots: new Map() });

/** Stands for a name that is not initialised yet, or a field that the object lacks. */
const UNREADABLE = Symbol('unreadable');

function orUnreadable(read: () => unknown): unknown {
  try {
    return read();
  } catch {
    return UNREADABLE;
  }
}

/** What a class itself has under a method's name, for its instances or for its own. */
function methodsOf(owner: unknown, name: string): unknown[] {
  return typeof owner === 'function'
    ? [propertyOf(owner.prototype as object, name), propertyOf(owner, name)]
    : [];
}

/** Runs the recorded code of one UDF on nodes. */
export class CodeRunner {
  readonly #code: Code;
  /** Whether a loop's test is being traced, which must come out false in the end. */
  #inLoopTest = false;

  constructor(
    readonly tracer: Tracer,
    readonly signature: Signature,
    private depth = 0,
  ) {
    this.#code = signature.code!;
  }

  /** Calls the UDF. @param self Is asked for only if the function uses `this`. */
  run(args: readonly Node[], self: () => Node): Node {
    return this.#invoke(0, undefined, args, this.#code.functions[0].self === undefined ? undefined : self());
  }

  #invoke(position: number, outer: Scope | undefined, args: readonly Node[], self: Node | undefined): Node {
    const { nodes, flow } = this.tracer;
    const fn = this.#code.functions[position];
    if (++this.depth > MAX_CALL_DEPTH) refuse('calls itself to a depth that depends on the row');
    const slots: Scope['slots'] = new Map(fn.params.map((slot, i) => [slot, args[i] ?? nodes.undefined]));
    if (fn.rest !== undefined) slots.set(fn.rest, wholeList(nodes, args.slice(fn.params.length)));
    if (fn.self !== undefined)
      slots.set(fn.self, self ?? refuse('uses this in a function that is called without it'));
    const file = fn.file ?? this.signature.position?.replace(/:\d+$/, '');
    const result = flow.call((give) => {
      this.#evaluate({ outer, slots, file, breaks: new Map(), give }, ['at', fn.line, fn.body]);
      return nodes.undefined;
    });
    this.depth--;
    return result;
  }

  #evaluate(scope: Scope, syntax: Syntax): Node {
    const { tracer } = this;
    const { nodes, flow } = tracer;
    const of = (inner: Syntax) => this.#evaluate(scope, inner);
    nodes.step();
    switch (syntax[0]) {
      case 'at': {
        const before = nodes.at;
        nodes.at = scope.file && `${scope.file}:${syntax[1]}`;
        const value = of(syntax[2]);
        nodes.at = before;
        return value;
      }
      case 'literal':
        return nodes.literal(syntax[1]);
      case 'global':
        return globalValue(tracer, syntax[1]);
      case 'local': {
        const held = this.#held(scope, syntax[1]);
        return 'variable' in held ? flow.get(held.variable) : held;
      }
      case 'outer':
        return this.#outer(syntax[1]);
      case 'function':
        return this.#closure(syntax[1], scope);
      case 'imported':
        return this.#expected(syntax[1], this.#outer(syntax[1].outer));
      case 'array':
        return listOf(nodes, this.#items(scope, syntax[1]));
      case 'object':
        return nodes.made({
          op: 'object',
          fields: new Map(
            syntax[1].flatMap(([value, key]) =>
              key ? [[this.#key(of(key)), of(value)]] : fieldsOf(tracer, of(value)),
            ),
          ),
        });
      case 'member':
        return member(tracer, of(syntax[1]), of(syntax[2]));
      case 'private':
        return this.#privateField(of(syntax[1]), syntax[2]);
      case 'call':
      case 'new': {
        const [op, callee, args, self] = syntax;
        if (callee[0] !== 'global' || callee[1] === 'Decimal')
          return this.#call(op, of(callee), valuesOf(this.#items(scope, args)), self && of(self));
        if (op === 'call') return callGlobal(tracer, callee[1], this.#items(scope, args));
        return callee[1] === 'Date'
          ? newDate(tracer, valuesOf(this.#items(scope, args)))
          : refuse(`makes a new ${callee[1]}`);
      }
      case 'method': {
        const [receiver, args] = [of(syntax[1]), valuesOf(this.#items(scope, syntax[3]))];
        return tracer.each(receiver, (one) => this.#method(one, syntax[2], args, syntax[4]));
      }
      case 'unary':
        return operateOnOne(tracer, syntax[1], of(syntax[2]));
      case 'binary':
        return this.#binary(syntax[1], of(syntax[2]), () => of(syntax[3]));
      case 'if':
        return flow.branch(
          this.#truth(of(syntax[1])),
          () => of(syntax[2]),
          () => of(syntax[3]),
        );
      case 'sequence':
        return syntax[1].reduce((last, step) => (flow.hasEnded ? last : of(step)), nodes.undefined);
      case 'const':
        scope.slots.set(syntax[1], of(syntax[2]));
        return nodes.undefined;
      case 'let':
        this.#declare(scope, syntax[1], of(syntax[2]));
        return nodes.undefined;
      case 'assign': {
        const [held, value] = [this.#held(scope, syntax[1]), of(syntax[2])];
        flow.set('variable' in held ? held.variable : refuse('assigns to a constant'), value);
        return value;
      }
      case 'return':
        scope.give(of(syntax[1]));
        return nodes.undefined;
      case 'throw':
        flow.throw();
        return nodes.undefined;
      case 'block':
        flow.block((leave) => {
          scope.breaks.set(syntax[1], leave);
          of(syntax[2]);
        });
        return nodes.undefined;
      case 'break':
        scope.breaks.get(syntax[1])!();
        return nodes.undefined;
      case 'for of':
        for (const { when, value } of itemsOf(tracer, of(syntax[2]))) {
          if (flow.hasEnded) break;
          flow.where(when, () =>
            this.#evaluate({ ...inside(scope), slots: new Map([[syntax[1], value]]) }, syntax[3]),
          );
        }
        return nodes.undefined;
      case 'for':
        flow.block((leave) => this.#loop(scope, syntax, leave));
        return nodes.undefined;
      default:
        syntax satisfies never;
        return refuse('was compiled by a later autoudf');
    }
  }

  #loop(
    start: Scope,
    [, counters, test, body, step]: Extract<Syntax, { 0: 'for' }>,
    leave: () => void,
  ): void {
    const { nodes, flow } = this.tracer;
    for (let round = 0, scope = start; ; round++) {
      if (round > MAX_ROUNDS)
        refuse(`loops over ${MAX_ROUNDS} times, or a number of times that depends on the row`);
      const wasInTest = this.#inLoopTest;
      this.#inLoopTest = true;
      const goesOn = this.#truth(this.#evaluate(scope, test));
      this.#inLoopTest = wasInTest;
      flow.where(nodes.not(goesOn), () => (leave(), nodes.undefined));
      if (!flow.hasEnded) this.#evaluate(inside(scope), body);
      if (flow.hasEnded) return;
      const next = inside(start);
      for (const slot of counters) this.#declare(next, slot, this.#evaluate(scope, ['local', slot]));
      this.#evaluate((scope = next), step);
    }
  }

  #truth(value: Node): Node {
    const { nodes } = this.tracer;
    return this.#inLoopTest ? nodes.pin(nodes.truth(value)) : nodes.truth(value);
  }

  #binary(operator: string, left: Node, right: () => Node): Node {
    const { nodes, flow } = this.tracer;
    if (operator === '&&') return flow.branch(this.#truth(left), right, () => left);
    if (operator === '||') return flow.branch(this.#truth(left), () => left, right);
    if (operator === '??') return flow.branch(nodes.isMissing(left), right, () => left);
    return operate(this.tracer, operator, left, right());
  }

  #held(scope: Scope | undefined, slot: Slot): Node | { readonly variable: Variable } {
    return scope
      ? (scope.slots.get(slot) ?? this.#held(scope.outer, slot))
      : refuse('uses a variable before its declaration');
  }

  #declare(scope: Scope, slot: Slot, value: Node): void {
    const variable = {};
    scope.slots.set(slot, { variable });
    this.tracer.flow.set(variable, value);
  }

  #key(key: Node): string {
    const known = this.tracer.nodes.pin(key);
    return known.op === 'literal' && known.value !== '__proto__'
      ? String(known.value)
      : refuse('makes an object whose keys depend on the row');
  }

  #items(scope: Scope, args: readonly Argument[]): Omit<Item, 'index'>[] {
    const { tracer } = this;
    return args.flatMap((arg): readonly Omit<Item, 'index'>[] =>
      arg[0] === 'spread'
        ? itemsOf(tracer, this.#evaluate(scope, arg[1]))
        : [{ when: tracer.nodes.true, value: this.#evaluate(scope, arg) }],
    );
  }

  #outer(position: number): Node {
    const code = this.#code;
    // All that a pure function reads is proved never to change.
    const node = this.tracer.root(
      `outer ${identityOf(code)} ${position}`,
      code.outer![position],
      () => orUnreadable(() => code.actual!()[position]),
      this.signature.pure,
    );
    return this.#asFunction(node) ?? node;
  }

  #privateField(holder: Node, position: number): Node {
    const { tracer } = this;
    const code = this.#code;
    const name = code.outer![position];
    const reader = () => code.actual!()[position] as () => unknown;
    if (holder.op !== 'constant' || typeof orUnreadable(reader) !== 'function')
      refuse(`uses ${name}, which this build cannot read`);
    tracer.changeable ??= name;
    return tracer.nodes.derive(
      `private ${identityOf(code)} ${position}`,
      [tracer.holder(holder).node],
      (self: object) => orUnreadable(() => reader().call(self)),
      name,
    );
  }

  #closure(position: number, scope: Scope | undefined): Node {
    return this.tracer.nodes.made({
      op: 'function',
      call: (args, self) => this.#invoke(position, scope, args, self),
    });
  }

  /** The one value of a constant, which later calls must then have too. */
  #pinned(node: Node): unknown {
    return node.op === 'constant' && isFixed(node) && node.read.kinds.has('function')
      ? this.tracer.reads.pin(node.read)[0]
      : undefined;
  }

  /** A constant that is a UDF, whose own record says what a call of it does. */
  #asFunction(node: Node): Node | undefined {
    const definition = definitionOf(this.#pinned(node));
    const signature =
      definition?.mode === 'row' && definition.args.length === 0 ? signatureOf(definition) : undefined;
    if (!signature?.code) return undefined;
    const { tracer } = this;
    const call = (args: readonly Node[], self?: Node) =>
      new CodeRunner(tracer, signature, this.depth).run(args, () => self ?? tracer.nodes.undefined);
    return tracer.nodes.made({ op: 'function', call });
  }

  #expected(
    { function: position, outer, source }: Expected,
    actual: Node,
    name = this.#code.outer![outer],
  ): Node {
    return hasSource(this.#pinned(actual), source)
      ? this.#closure(position, undefined)
      : refuse(
          actual.op === 'constant' && isFixed(actual)
            ? `uses ${name}, which is not the function that it was compiled with`
            : `calls ${name} of an object that a cell chooses`,
        );
  }

  #call(op: 'call' | 'new', callee: Node, args: readonly Node[], self?: Node): Node {
    return this.tracer.each(callee, (one) => {
      if (makesDecimals(this.#pinned(one))) return newDecimal(this.tracer, args);
      const fn = this.#asFunction(one) ?? one;
      if (fn.op === 'function' && op === 'call') return fn.call(args, self);
      return refuse(
        one.op === 'constant'
          ? `calls ${one.read.name}, whose code is out of sight`
          : 'calls a function that is out of sight',
      );
    });
  }

  #method(receiver: Node, name: string, args: readonly Node[], expected: Expected | undefined): Node {
    const { tracer } = this;
    if (receiver.op === 'list') return listMethod(tracer, receiver, name, args);
    if (receiver.op === 'literal' && receiver.value == null) return (tracer.require(receiver), receiver);
    if (receiver.isScalar || receiver.op === 'new Date')
      return (
        dateMethod(tracer, receiver, name, args) ??
        decimalMethod(tracer, receiver, name, args) ??
        refuse(`calls ${name}`)
      );
    if (receiver.op === 'constant') {
      const holder = tracer.holder(receiver);
      const found = args.length === 1 ? search(tracer, holder, name, args[0]) : undefined;
      if (found) return found;
      if (holder.kind.endsWith('array')) return listMethod(tracer, holder.node, name, args);
      if (holder.kind === 'Set' || holder.kind === 'Map') refuse(`calls ${name}`);
    }
    const method = member(tracer, receiver, tracer.nodes.literal(name));
    if (!expected) return this.#call('call', method, args, receiver);
    // An override may read just like the method that it hides, and mean other constants.
    const isDeclared = methodsOf(this.#pinned(this.#outer(expected.outer)), name).includes(
      this.#pinned(method),
    );
    return this.#call(
      'call',
      this.#expected(expected, isDeclared ? method : tracer.nodes.undefined, name),
      args,
      receiver,
    );
  }
}
