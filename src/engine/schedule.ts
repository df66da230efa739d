import type { DataType } from 'apache-arrow';
import type { Binding } from '../bind/bind.js';
import { OwnedCache } from '../bind/owned-cache.js';
import type { ColumnSource, Plan } from '../bind/plan.js';
import { outputType } from '../columns/declared.js';
import { SCALAR_TYPES } from '../columns/families.js';
import { Refusal } from './body/refusal.js';
import { specialise, type Specialised } from './body/specialise.js';
import type { Trace } from './body/trace-step.js';
import { lowerStage } from './simd/lower-stage.js';
import { stageOfOne, stagesOf, type Stage, type Suited } from './stages.js';

/** How one call runs. */
export interface Schedule {
  readonly stages: readonly Stage[];
  /** By step: what a kernel would compute, or why none can. */
  readonly formulas: readonly (Specialised | Refusal)[];
}

export type TypeOf = (source: ColumnSource) => DataType | undefined;

/** By feed. A result whose type only its values will tell is taken to be what its reader declares. */
export const expectedTypes = ({ feeds }: Stage, typeOf: TypeOf): DataType[] =>
  feeds.map(({ source, view }) => typeOf(source) ?? outputType(view.type) ?? SCALAR_TYPES.number);

const trials = new WeakMap<Trace, Suited | Refusal>();

/** Makes a kernel of one formula alone. That decides which formulas run together, and gives each a reason of its own. */
function trialOf(plan: Plan, index: number, trace: Trace, typeOf: TypeOf): Suited | Refusal {
  if (!trials.has(trace)) {
    const stage = stageOfOne(plan, index);
    const program = lowerStage(stage, {
      types: expectedTypes(stage, typeOf),
      traces: [trace],
      hasNulls: false,
      scales: undefined,
    });
    trials.set(
      trace,
      'refusal' in program ? program.refusal : { size: program.graph.size, usesDecimals: trace.usesDecimals },
    );
  }
  return trials.get(trace)!;
}

const layouts = new OwnedCache<readonly Stage[]>();

const loops = new WeakMap<Plan, Schedule>();

/** For rows too few for a kernel, which then need no trace. */
export function loopSchedule(plan: Plan): Schedule {
  if (!loops.has(plan)) {
    const refusal = new Refusal('has too few rows for a kernel');
    loops.set(plan, { stages: stagesOf(plan), formulas: plan.steps.map(() => refusal) });
  }
  return loops.get(plan)!;
}

/** Cuts a plan into as few kernels and loops as it can, with no formula on a loop for another's sake. */
export function scheduleOf(binding: Binding, typeOf: TypeOf, rows: number): Schedule {
  const { plan } = binding;
  const specialised = specialise(binding, rows);
  const verdicts = specialised.map((each, index) =>
    each instanceof Refusal ? each : trialOf(plan, index, each.trace, typeOf),
  );
  const suited = verdicts.map((verdict) => (verdict instanceof Refusal ? undefined : verdict));
  const key = suited.map((each) => each && `${each.size} ${each.usesDecimals}`).join();
  return {
    stages: layouts.get(plan, key, () => stagesOf(plan, suited)),
    formulas: verdicts.map((verdict, index) => (verdict instanceof Refusal ? verdict : specialised[index])),
  };
}
