import { generated } from '../generated.js';
import { identityOf, OwnedCache } from '../../bind/owned-cache.js';
import { misfit } from '../../columns/faults.js';
import { nullAs } from '../../columns/read-cells.js';
import { SKIP } from '../../columns/reader.js';
import type { Kernel, Work } from '../kernel.js';
import type { Stage } from '../stages.js';
import { generateLoop, shapeOf } from './generate.js';

const byStage = new OwnedCache<Kernel>();
const bySource = new OwnedCache<Kernel>();

/** The generated loop for this stage, these functions and these column types. */
export function loopKernel(stage: Stage, work: Work): Kernel {
  const fns = work.callees.map((callee) => callee.fn);
  const shape = shapeOf(work);
  // Column types are in the key, although the source does not show them, so that each loop sees one kind of array.
  let variant = shape.hasNulls ? 'nulls' : '';
  work.feeds.forEach(({ data }, f) => (variant += `,${data.type}${shape.direct[f] ? 'd' : ''}`));
  fns.forEach(
    (fn, t) => (variant += `;${identityOf(fn)}${shape.hasSelf[t] ? 's' : ''}${shape.hasMemo[t] ? 'm' : ''}`),
  );
  return byStage.get(stage, variant, () => {
    const source = generateLoop(stage, shape);
    const details = stage.tasks.map(({ step, cells }) => [
      String(step.type),
      step.inputs.map((input) => input.param.name),
      cells.map(({ check, declared }) => check && declared),
    ]);
    return bySource.get(fns[0], variant + JSON.stringify(details) + source, () => {
      return generated<Kernel>(source, { fns, tasks: stage.tasks, SKIP, nullAs, misfit });
    });
  });
}
