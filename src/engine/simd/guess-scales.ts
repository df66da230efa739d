import { DataType } from 'apache-arrow';
import { isSet } from '../../columns/bitmap.js';
import { isDecimal, toDecimal } from '../../columns/exact-decimal.js';
import { familyOf } from '../../columns/families.js';
import { CellFault } from '../../columns/faults.js';
import { mentions } from '../../columns/value-type.js';
import type { Specialised } from '../body/specialise.js';
import { placesOf } from '../body/places.js';
import type { OpenFeed } from '../kernel.js';
import type { Stage } from '../stages.js';

// A type says little about the places in use: decimal(38,18) mostly holds cents, and a float has no scale.
// So the scales are guessed from the values. The kernel checks each row, and a wrong guess costs only time.

const SAMPLES = 128;
/** A column of no more places than this is taken at its word. */
const SMALL_SCALE = 2;
/** Steps that no period in the data keeps time with. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** The places that a kernel gives each input that may become a Decimal. */
export interface Scales {
  readonly feeds: readonly number[];
  /** By task, and then by read. */
  readonly reads: readonly (readonly number[])[];
}

function placesIn(value: unknown): number {
  const decimal = typeof value === 'number' || isDecimal(value) ? toDecimal(value) : undefined;
  return (decimal && placesOf(decimal)) ?? 0;
}

function scaleOf({ data: { type, length }, reader, validity }: OpenFeed, asDecimal: boolean): number {
  if (DataType.isDecimal(type) && type.scale <= SMALL_SCALE) return Math.max(0, type.scale);
  const family = familyOf(type);
  if (family !== 'float' && family !== 'decimal' && !(family === 'string' && asDecimal)) return 0;
  let most = 0;
  for (let k = 0; k < Math.min(length, SAMPLES); k++) {
    const row = length <= SAMPLES ? k : Math.floor(((k * GOLDEN_RATIO) % 1) * length);
    try {
      if (!validity || isSet(validity, row)) most = Math.max(most, placesIn(reader.get(row)));
    } catch (error) {
      if (!(error instanceof CellFault)) throw error;
    }
  }
  return most;
}

const ofConstants = new WeakMap<Specialised, number[]>();

function scalesOfReads(formula: Specialised): number[] {
  if (!ofConstants.has(formula)) {
    const used = new Set(formula.trace.nodes.flatMap((node) => (node.op === 'constant' ? node.read.id : [])));
    const most = (values: readonly unknown[]) =>
      values.reduce((sofar: number, value) => Math.max(sofar, placesIn(value)), 0);
    ofConstants.set(
      formula,
      formula.values.map((values, id) => (formula.trace.usesDecimals && used.has(id) ? most(values) : 0)),
    );
  }
  return ofConstants.get(formula)!;
}

/** Nothing for a stage without Decimals, whose kernel is the same for any values. @param formulas By task. */
export function guessScales(
  stage: Stage,
  feeds: readonly OpenFeed[],
  formulas: readonly Specialised[],
): Scales | undefined {
  if (!formulas.some(({ trace }) => trace.usesDecimals)) return undefined;
  return {
    feeds: feeds.map((feed, f) => scaleOf(feed, mentions(stage.feeds[f].view.type, 'decimal'))),
    reads: formulas.map(scalesOfReads),
  };
}
