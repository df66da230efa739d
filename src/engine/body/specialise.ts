import type { Binding, Callee } from '../../bind/bind.js';
import { identityOf } from '../../bind/owned-cache.js';
import type { Step } from '../../bind/plan.js';
import { isObject } from '../../errors/option-rules.js';
import { hasCode } from '../../udf/signature.js';
import { replay, type Given, type Read, type Values } from './reads.js';
import { Refusal } from './refusal.js';
import { traceStep, type Trace } from './trace-step.js';
import { Tracer } from './tracer.js';

/** A formula's trace, with the constants of one call. */
export interface Specialised {
  readonly trace: Trace;
  readonly values: Values;
  readonly reads: readonly Read[];
}

/** The outcome of tracing a step. It holds for any call on which the reads find the same shape. */
interface Known {
  readonly reads: readonly Read[];
  readonly outcome: Trace | Refusal;
  /** The read with the most entries. */
  readonly largest: Read | undefined;
  /** Which objects the call gave. */
  readonly objects: string;
}

const SHAPES_PER_STEP = 4;
/** Every entry of a table is looked at for each call, at about the cost of calling the function for a row. */
const FREE_ENTRIES = 1 << 14;

/** Latest first. */
const shapes = new WeakMap<Step, Known[]>();

function objectsOf({ inputs }: Step, { constants, self }: Given): string {
  const values = inputs.flatMap(({ source }) =>
    source.kind === 'constant' ? [constants[source.index]] : [],
  );
  return [self, ...values].filter(isObject).map(identityOf).join();
}

function traceAnew(step: Step, given: Given): { known: Known; values: Values } {
  const tracer = new Tracer(given);
  let outcome: Trace | Refusal;
  try {
    outcome = traceStep(tracer, step);
  } catch (error) {
    // Code that nests too deeply, or makes a text that is too long.
    if (!(error instanceof Refusal || error instanceof RangeError)) throw error;
    outcome = (error instanceof Refusal ? error : new Refusal('is too large to be traced')).at(
      tracer.nodes.at,
    );
  }
  const { all: reads, values } = tracer.reads.finish();
  const largest = reads.reduce<Read | undefined>(
    (most, read) => (read.size > (most?.size ?? 0) ? read : most),
    undefined,
  );
  return { known: { reads, outcome, largest, objects: objectsOf(step, given) }, values };
}

function whyUntraceable({ mode, concurrency, signature }: Step): string | undefined {
  if (mode !== 'row') return mode === 'series' ? 'takes whole columns' : 'is a field of an object';
  if (concurrency) return 'is async';
  if (hasCode(signature)) return undefined;
  return (
    signature.noCode ??
    (signature.recorded
      ? 'is written where its code cannot be recorded'
      : 'was not compiled by the transformer')
  );
}

function specialiseStep(step: Step, given: Given, rows: number): Specialised | Refusal {
  const reason = whyUntraceable(step);
  if (reason) return new Refusal(reason);
  const tooLarge = ({ largest }: Known) =>
    largest && largest.size > Math.max(FREE_ENTRIES, rows)
      ? new Refusal(`looks up ${largest.name}, which has more entries than there are rows`)
      : undefined;
  const resultOf = ({ outcome, reads }: Known, values: Values) =>
    outcome instanceof Refusal ? outcome : { trace: outcome, values, reads };
  const earlier = shapes.get(step) ?? [];
  for (const known of earlier) {
    const refusal = tooLarge(known);
    if (refusal && known.objects === objectsOf(step, given)) return refusal;
    const values = replay(known.reads, given);
    if (values) return refusal ?? resultOf(known, values);
  }
  const { known, values } = traceAnew(step, given);
  shapes.set(step, [known, ...earlier].slice(0, SHAPES_PER_STEP));
  return tooLarge(known) ?? resultOf(known, values);
}

function isOverridden(self: object | undefined, method: string): boolean {
  let declarations = 0;
  for (let owner = self; owner; owner = Object.getPrototypeOf(owner) as object)
    if (Object.hasOwn(owner, method)) declarations++;
  return declarations > 1;
}

/** Whether a formula that is called could change an object that another one reads. */
export function mayChangeObjects({ mode, signature }: Step, { self }: Callee): boolean {
  const { pure, body, onlyReads } = signature;
  if (mode === 'field' || pure || body) return false;
  return !onlyReads || (onlyReads.methods ?? []).some((method) => isOverridden(self, method));
}

/** The name of a formula that may change objects. A function that has a trace changes nothing. */
export function changerIn(
  binding: Binding,
  isTraced = (index: number) => hasTrace(binding, index),
): string | undefined {
  return binding.plan.steps.find((step, i) => mayChangeObjects(step, binding.callees[i]) && !isTraced(i))
    ?.name;
}

/**
 * Each step of a plan as arithmetic on its cells and the call's constants as they are now, or the reason why it is not.
 * @param rows How many rows these are for, where that is known.
 */
export function specialise(binding: Binding, rows = Infinity): (Specialised | Refusal)[] {
  const { plan, callees, constants } = binding;
  const all = plan.steps.map((step, i) => specialiseStep(step, { constants, self: callees[i].self }, rows));
  const changer = binding.changer ?? changerIn(binding, (i) => !(all[i] instanceof Refusal));
  if (!changer) return all;
  return all.map((each) =>
    each instanceof Refusal || each.trace.changeable === undefined
      ? each
      : new Refusal(`reads ${each.trace.changeable}, which the formula ${changer} may change`),
  );
}

/** Whether a formula's constants still have the values that were read for it. */
export function isCurrent({ reads, values }: Specialised, given: Given): boolean {
  // An object is on the way to a value, and a read may make it anew.
  const isSame = (now: unknown, was: unknown) => Object.is(now, was) || (isObject(now) && isObject(was));
  const all = replay(reads, given);
  return !!all && all.every((entries, id) => entries.every((now, i) => isSame(now, values[id][i])));
}

/** Whether one step is arithmetic on its cells and on the constants as they are now. */
export const hasTrace = ({ plan, callees, constants }: Binding, index: number): boolean =>
  !(specialiseStep(plan.steps[index], { constants, self: callees[index].self }, Infinity) instanceof Refusal);
