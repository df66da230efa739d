import type { Binding } from '../../bind/bind.js';
import { identityOf } from '../../bind/owned-cache.js';
import { columnSources, type ColumnSource, type Source, type Step } from '../../bind/plan.js';
import { sourcesOf } from '../analyse/uses.js';

/** A step, as all the plans on one table share it. */
export interface SharedStep {
  readonly step: Step;
  /** The first plan that has it, and its place there. */
  readonly binding: Binding;
  readonly index: number;
  /** For each of the step's sources: a column of the table by position, or another step. */
  readonly inputs: readonly Input[];
  readonly readers: Set<SharedStep>;
  /** How many plans need it. */
  plans: number;
  isOutput: boolean;
}

export type Input = SharedStep | number;

/** The steps of several plans on one table. Those that run one function on the same inputs are one step. */
export class StepGraph {
  readonly #steps = new Map<string, SharedStep>();

  /** Each comes after those that it reads. */
  get steps(): SharedStep[] {
    return [...this.#steps.values()];
  }

  /** Gives the plan's steps. @param columns The table's position for each field of the plan. */
  add(binding: Binding, columns: readonly number[]): SharedStep[] {
    const own: SharedStep[] = [];
    binding.plan.steps.forEach((step, index) => {
      const inputs = sourcesOf(step).map(
        (source) => (source.kind === 'column' ? columns : own)[source.index],
      );
      const key = JSON.stringify([
        [step.name, step.within, identityOf(binding.callees[index])],
        step.inputs.map(({ source }) => source.kind),
        inputs.map((input) => (typeof input === 'number' ? input : [identityOf(input)])),
      ]);
      const shared = this.#steps.get(key) ?? {
        step,
        binding,
        index,
        inputs,
        readers: new Set(),
        plans: 0,
        isOutput: false,
      };
      this.#steps.set(key, shared);
      shared.plans++;
      shared.isOutput ||= binding.plan.outputs.includes(index);
      for (const input of inputs) if (typeof input !== 'number') input.readers.add(shared);
      own.push(shared);
    });
    return own;
  }

  /** These steps and all that they read, in order, stopping at those that are `given`. */
  closure(targets: readonly SharedStep[], isGiven: (step: SharedStep) => boolean): SharedStep[] {
    const found = new Set(targets);
    for (const { inputs } of found)
      for (const input of inputs) if (typeof input !== 'number' && !isGiven(input)) found.add(input);
    return this.steps.filter((step) => found.has(step));
  }
}

/** These steps as a plan of their own, and what its columns are. */
export function excerpt(
  steps: readonly SharedStep[],
  outputs: readonly SharedStep[],
): { binding: Binding; reads: Input[] } {
  const positions = new Map<Input, number>(steps.map((step, i) => [step, i]));
  const reads = new Map<Input, number>();
  const constants: unknown[] = [];
  const moved = steps.map(({ step, inputs, binding }): Step => {
    let next = 0;
    const move = (source: ColumnSource): ColumnSource => {
      const input = inputs[next++];
      if (positions.has(input)) return { ...source, index: positions.get(input)! };
      if (!reads.has(input)) reads.set(input, reads.size);
      return { ...source, kind: 'column', index: reads.get(input)! };
    };
    const moveAll = (source: Source): Source => {
      if (source.kind === 'constant')
        return { ...source, index: constants.push(binding.constants[source.index]) - 1 };
      return source.kind === 'list'
        ? { ...source, items: source.items.map(move) }
        : (columnSources(source).map(move)[0] ?? source);
    };
    return { ...step, inputs: step.inputs.map((input) => ({ ...input, source: moveAll(input.source) })) };
  });
  const plan = { steps: moved, outputs: outputs.map((step) => positions.get(step)!), warnings: [] };
  const callees = steps.map(({ binding, index }) => binding.callees[index]);
  return { binding: { plan, callees, constants }, reads: [...reads.keys()] };
}
