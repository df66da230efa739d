import { BindError, type Warning } from '../errors/errors.js';
import { bindError, type Message } from '../errors/from-facts.js';
import type { Param } from '../udf/signature.js';
import { unknownFormula } from './names.js';
import { identityOf } from './owned-cache.js';
import type { InputColumn, Node, Problem, Resolver } from './resolve.js';
import { Scenarios, type ChangedInput, type Scenario } from './scenarios.js';

/** How many formulas the what-ifs of a plan may be computed from. Each counts once for every what-if that it is under. */
const MAX_UNDER_WHAT_IFS = 100_000;

/** The formulas that an option names, in declared order. The name of a formula under `unnest` stands for its fields. */
export function namedFormulas(
  formulas: readonly Node[],
  wanted: readonly string[],
  action: string,
): readonly Node[] {
  const names = new Set(formulas.map(({ name }) => name));
  const parents = new Set(formulas.map(({ parent }) => parent?.name));
  const unknown = wanted.find((name) => !names.has(name) && !parents.has(name));
  if (unknown !== undefined) throw unknownFormula(action, unknown, [...names]);
  const given = new Set(wanted);
  return formulas.filter(
    ({ name, parent }) => given.has(name) || (parent && given.has(parent.name) && !names.has(parent.name)),
  );
}

/** One computation of a node. Scenarios in which it has the same inputs share it. */
interface Computation {
  readonly node: Node;
  readonly inputs: readonly ChangedInput[];
  /** By input. */
  readonly sources: readonly (readonly (InputColumn | Computation)[])[];
  /** Whether a change reaches it. */
  readonly isChanged: boolean;
  /** A scenario that it is computed for, unless it is the node's own value. */
  within: string | undefined;
}

/** A node in a scenario, on the way down to what it reads. */
interface Visit {
  readonly node: Node;
  readonly scenario: Scenario | undefined;
  readonly inputs: readonly ChangedInput[];
  readonly waiting: { readonly column: Node; readonly scenario: Scenario | undefined }[];
  done?: Computation;
}

export interface Ordered {
  /** Each comes after those that it reads, and has its `inputs`. A what-if adds copies of the nodes that it changes. */
  readonly nodes: readonly Node[];
  /** Those of the resolver's that stand in the way. */
  readonly problems: readonly Problem[];
  readonly warnings: readonly Warning[];
}

class Walk {
  readonly scenarios: Scenarios;
  /** In dependency order. */
  readonly computations = new Map<Node | string, Computation>();
  readonly #visits = new Map<Scenario | undefined, Map<Node, Visit>>();
  #underWhatIfs = 0;

  constructor(resolver: Resolver) {
    this.scenarios = new Scenarios(resolver);
  }

  /** With a stack of its own, since a generated chain of formulas can be deeper than the call stack. */
  from(output: Node): void {
    const path: Visit[] = [];
    const enter = (node: Node, scenario: Scenario | undefined) => {
      const known = this.#visits.get(scenario)?.get(node);
      if (known && !known.done) throw cycleError(path.slice(path.indexOf(known)));
      if (!known) path.push(this.#begin(node, scenario));
    };
    enter(output, undefined);
    while (path.length > 0) {
      const next = path.at(-1)!.waiting.pop();
      if (next) enter(next.column, next.scenario);
      else this.#finish(path.pop()!);
    }
  }

  #begin(node: Node, scenario: Scenario | undefined): Visit {
    if (scenario && ++this.#underWhatIfs > MAX_UNDER_WHAT_IFS) throw tooManyError(scenario);
    const inputs = this.scenarios.inputsIn(node, scenario);
    const readings = inputs.flatMap((input) => input.readings);
    const waiting = readings.flatMap(({ column, scenario }) =>
      column.kind === 'formula' ? { column, scenario } : [],
    );
    const visit = { node, scenario, inputs, waiting: waiting.reverse() };
    if (!this.#visits.has(scenario)) this.#visits.set(scenario, new Map());
    this.#visits.get(scenario)!.set(node, visit);
    return visit;
  }

  #finish(visit: Visit): void {
    const { node, scenario, inputs } = visit;
    const sources = inputs.map(({ readings }) =>
      readings.map(({ column, scenario }) =>
        column.kind === 'column' ? column : this.#visits.get(scenario)!.get(column)!.done!,
      ),
    );
    const isChanged =
      inputs.some(({ change }) => change !== undefined) ||
      sources.flat().some((each) => 'node' in each && each.isChanged);
    const key = isChanged
      ? JSON.stringify([
          identityOf(node),
          inputs.map(({ input, change }, i) => [input.from, change || '', sources[i].map(identityOf)]),
        ])
      : node;
    const within = isChanged ? scenario?.label : undefined;
    if (!this.computations.has(key)) this.computations.set(key, { node, inputs, sources, isChanged, within });
    visit.done = this.computations.get(key)!;
    if (!scenario) visit.done.within = undefined;
  }
}

/** Resolves what the outputs need, and nothing else, and puts each node after those it reads. */
export function dependencyOrder(resolver: Resolver, outputs: readonly Node[]): Ordered {
  const walk = new Walk(resolver);
  for (const output of outputs) walk.from(output);
  const nodes = new Map<Computation, Node>();
  /** By node: the parameters for which no change stands in, at least once. */
  const bound = new Map<Node, Set<Param>>();
  for (const computation of walk.computations.values()) {
    const { node, inputs, sources, within } = computation;
    const own: Node = within === undefined ? node : { ...node, within, original: node };
    own.inputs = inputs.map(({ input }, i) => ({
      ...input,
      columns: sources[i].map((each) => ('node' in each ? nodes.get(each)! : each)),
    }));
    nodes.set(computation, own);
    if (!bound.has(node)) bound.set(node, new Set());
    for (const { input } of inputs) if (!input.argument?.isChange) bound.get(node)!.add(input.param);
  }
  const stands = (problem: Problem) =>
    bound.has(problem.node) &&
    (problem.kind === 'refused' || !!problem.node.changes || bound.get(problem.node)!.has(problem.param));
  return {
    nodes: [...nodes.values()],
    problems: resolver.problems.filter(stands),
    warnings: walk.scenarios.warnings(),
  };
}

const needEachOther: Message<'CYCLE'> = ({ names }) =>
  `Formulas need each other in a cycle: ${names.join(' -> ')}\nA formula hides the input column of its name from the others. Rename one of these outputs or parameters.`;

function cycleError(cycle: readonly Visit[]): BindError {
  const names = [...cycle, cycle[0]].map(({ node }) => node.name);
  return bindError('CYCLE', { names }, needEachOther);
}

function tooManyError({ label }: Scenario): BindError {
  const cause = `The what-ifs of this model multiply: they are computed from over ${MAX_UNDER_WHAT_IFS.toLocaleString('en')} formulas, as under ${label}.`;
  const problem = `${cause}\nAdd to the changes of an outer what-if the choices that need not be made again, as in { choice: col('choice') }.`;
  return bindError('LIMIT_EXCEEDED', { problem });
}
