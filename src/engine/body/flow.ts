import type { Node } from './node.js';
import type { Nodes } from './nodes.js';

/** What a function can change: a `let`, or the time of a Date that it made. */
export type Variable = object;

/** How things stand at the end of one way through the code. */
interface Outcome {
  readonly variables: Map<Variable, Node>;
  readonly value: Node;
}

/** A `break` or a `return`, and the rows that take it. */
interface Exit extends Outcome {
  readonly when: Node;
}

/** Follows both sides of every branch, and joins their variables and results with `?:`. */
export class Flow {
  /** True on the rows where the function throws, or does what its trace does not say. */
  unanswered: Node;
  /** Whether every row has left the current way by a `break`, a `return` or a `throw`. */
  hasEnded = false;
  #variables = new Map<Variable, Node>();
  /**
   * The rows that are on the current way, among those in the current call. It may still count rows that have
   * returned, since their earlier exit wins when exits are joined.
   */
  #rows: Node;
  /** The rows that are in the current call and have not returned. */
  #inCall: Node;
  /** How many breaks have not yet reached the end of their block. */
  #openBreaks = 0;

  constructor(readonly nodes: Nodes) {
    this.unanswered = nodes.false;
    this.#rows = this.#inCall = nodes.true;
  }

  get(variable: Variable): Node {
    return this.#variables.get(variable)!;
  }

  set(variable: Variable, value: Node): void {
    this.#variables.set(variable, value);
  }

  /** Leaves to the function itself the rows that get here, and on which the test is true. */
  leaveToCall(test = this.nodes.true): void {
    const { nodes } = this;
    this.unanswered = nodes.or(this.unanswered, nodes.and(this.#inCall, nodes.and(this.#rows, test)));
  }

  throw(): void {
    this.leaveToCall();
    this.hasEnded = true;
  }

  branch(test: Node, then: () => Node, otherwise: () => Node): Node {
    const { nodes } = this;
    if (test.op === 'literal') return test.value ? then() : otherwise();
    const [variables, rows] = [this.#variables, this.#rows];
    const follow = (trace: () => Node, when: Node) => {
      const entering = nodes.and(rows, when);
      [this.#variables, this.#rows, this.hasEnded] = [new Map(variables), entering, false];
      const value = trace();
      const { hasEnded } = this;
      return {
        value,
        variables: this.#variables,
        hasEnded,
        rows: this.#rows,
        broke: this.#rows !== entering,
      };
    };
    const [yes, no] = [follow(then, test), follow(otherwise, nodes.not(test))];
    this.#rows = yes.broke || no.broke ? nodes.or(yes.rows, no.rows) : rows;
    this.hasEnded = yes.hasEnded && no.hasEnded;
    return this.#resume(yes.hasEnded ? no : no.hasEnded ? yes : this.#join(test, yes, no));
  }

  /** Traces code that runs only where the test is true. Its value means nothing on other rows. */
  where(test: Node, trace: () => Node): Node {
    let value = this.nodes.undefined;
    this.branch(
      test,
      () => ((value = trace()), this.nodes.undefined),
      () => this.nodes.undefined,
    );
    return value;
  }

  /** Traces a block, which `leave` breaks out of. */
  block(trace: (leave: () => void) => void): void {
    const { nodes } = this;
    const [rows, openBreaks] = [this.#rows, this.#openBreaks];
    const exits: Exit[] = [];
    trace(() => {
      exits.push(this.#exit(nodes.undefined));
      this.#rows = nodes.false;
      this.#openBreaks++;
    });
    this.#openBreaks -= exits.length;
    // Rows that broke out of an outer block stay out.
    this.#rows =
      this.#openBreaks === openBreaks
        ? rows
        : exits.reduce((any, { when }) => nodes.or(any, when), this.#rows);
    if (exits.length > 0) this.#joinExits(exits, nodes.undefined);
  }

  /** Traces a call. Its result is what `give` returns early, or else what `trace` ends with. */
  call(trace: (give: (value: Node) => void) => Node): Node {
    const { nodes } = this;
    const [rows, inCall] = [this.#rows, this.#inCall];
    [this.#rows, this.#inCall] = [nodes.true, nodes.and(inCall, rows)];
    const exits: Exit[] = [];
    const last = trace((value) => {
      exits.push(this.#exit(value));
      this.#inCall = nodes.and(this.#inCall, nodes.not(this.#rows));
    });
    [this.#rows, this.#inCall] = [rows, inCall];
    return this.#joinExits(exits, last);
  }

  #exit(value: Node): Exit {
    this.hasEnded = true;
    return { when: this.#rows, variables: new Map(this.#variables), value };
  }

  #joinExits(exits: Exit[], value: Node): Node {
    const last = (this.hasEnded && exits.pop()) || { variables: this.#variables, value };
    this.hasEnded = false;
    return this.#resume(
      exits.reduceRight((later: Outcome, exit) => this.#join(exit.when, exit, later), last),
    );
  }

  #join(test: Node, yes: Outcome, no: Outcome): Outcome {
    const { variables } = no;
    for (const [variable, value] of yes.variables)
      variables.set(variable, this.nodes.choose(test, value, variables.get(variable) ?? value));
    return { variables, value: this.nodes.choose(test, yes.value, no.value) };
  }

  #resume({ variables, value }: Outcome): Node {
    this.#variables = variables;
    return value;
  }
}
