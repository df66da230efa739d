import { cellTypes } from '../../bind/check-types.js';
import type { Input, Step } from '../../bind/plan.js';
import { mentions, type ValueType } from '../../columns/value-type.js';
import { brokenAssumption } from '../body/assumptions.js';
import { Graph } from './graph.js';
import { lowerStep } from './lower-body.js';
import { attempt, Refusal, refuse } from '../body/refusal.js';
import type { Scalar, Value } from './scalar.js';
import { Semantics } from './semantics.js';

/** Whether a formula is plain arithmetic that takes or makes a Decimal. */
export function usesDecimals({ signature: { body }, inputs }: Step): boolean {
  if (!body) return false;
  return (
    inputs.some(({ param }) => mentions(param.type, 'decimal')) ||
    body.nodes.some(([op]) => op.startsWith('decimal'))
  );
}

/**
 * Whether a kernel can be expected to take a formula, by a trial on its declared types. It only
 * decides which formulas run together: each batch is judged again, by its own types and constants.
 */
export function suitsKernel(step: Step, gives: string | undefined): boolean {
  const { body } = step.signature;
  if (!body || brokenAssumption(body) !== undefined) return false;
  const js = new Semantics(new Graph());
  let address = 0;
  const standIn = (declared: ValueType, isColumn: boolean): Scalar => {
    if (declared.kind === 'union') return standIn(declared.members[0], isColumn);
    const type = declared.kind === 'unknown' ? 'number' : declared.kind;
    if (type === 'boolean') return js.of(type, js.graph.bitmap(address++));
    if (type !== 'number' && type !== 'string' && type !== 'date' && type !== 'decimal')
      refuse('takes what a kernel cannot hold');
    const isOpen = type === 'string' && isColumn && !('values' in declared);
    return { ...js.of(type, js.graph.cells(address++, 8)), isOpen, scale: 0 };
  };
  const valueOf = (input: Input): Value => {
    const { param, source } = input;
    if (source.kind === 'default') return js.nothing('undefined');
    if (source.kind === 'constant') return standIn(param.type, false);
    const cells = cellTypes(step.mode, input).map((type) => standIn(type!, true));
    return source.kind === 'list' ? cells : cells[0];
  };
  return !(attempt(() => lowerStep(step, gives, js, () => step.inputs.map(valueOf))) instanceof Refusal);
}
