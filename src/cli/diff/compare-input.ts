import { sliceBatch, type Batch } from '../../columns/batch.js';
import { typeText } from '../../columns/declared.js';
import type { ValueType } from '../../columns/value-type.js';
import { usageError } from '../../errors/errors.js';
import { dataError, type Message } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import type { Comparison } from '../../frame/diff/comparison.js';
import { hasOwnTypes } from '../../io/choose-format.js';
import type { ReadOptions } from '../../io/file-options.js';
import { Source, type Needs, type Place } from '../../job/source.js';
import { withProgress } from '../progress.js';
import { inFolder } from './in-folder.js';

type Demands = ReadonlyMap<string, ValueType>;
type Pair = readonly [before: Batch, after: Batch];

const needsOf = (demands: (names: readonly string[]) => Demands): Needs => ({
  demands,
  wanted: (names) => new Set(demands(names).keys()),
});

/** What of a declared type decides how text is parsed for it. */
const shapeOf = (type: ValueType): string =>
  type.kind === 'series'
    ? shapeOf(type.item)
    : JSON.stringify(type, (key, value: unknown) =>
        ['null', 'undefined', 'values'].includes(key) ? undefined : value,
      );

/** Runs both versions on an input, a batch at a time. @param oldFolder The working folder of the old formulas. */
export function compareInput(
  comparison: Comparison,
  place: Place,
  options: ReadOptions,
  oldFolder: string | undefined,
): Promise<void> {
  const { before, after } = comparison;
  const add = async (pairs: readonly Pair[]) => {
    const [old, now] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
    const was = await inFolder(oldFolder, () => before.traceAsync(old, comparison.rows));
    const is = await after.traceAsync(now, comparison.rows);
    // To find a cause, it may run an old formula once more.
    await inFolder(oldFolder, () => comparison.add(was, is));
  };
  return Source.with(place, options, (source) =>
    withProgress(source.input, async () => {
      const held: Pair[] = [];
      for await (const pair of pairsOf(comparison, source, place)) {
        // A Series UDF run on each batch would give a wrong answer, so it waits for them all.
        const plans = [before.bind(pair[0].fields).plan, after.bind(pair[1].fields).plan];
        if (plans.some(({ steps }) => steps.some(({ mode }) => mode === 'series'))) held.push(pair);
        else await add([pair]);
      }
      if (held.length > 0) await add(held);
    }),
  );
}

const changedMeanwhile: Message<'READ_FAILED'> = ({ file }) => `${file} changed while it was read.`;

/**
 * The same rows as each version would read them. That is one batch for both, unless they declare
 * different types for a column of text: `00501` is another value as a number than as a string.
 */
async function* pairsOf({ before, after }: Comparison, source: Source, place: Place): AsyncGenerator<Pair> {
  let conflict: string | undefined;
  const demands = (names: readonly string[]) => {
    const [old, now] = [before.demands(names), after.demands(names)];
    for (const [name, type] of hasOwnTypes(source.formatName) ? [] : now) {
      const was = old.get(name) ?? type;
      if (shapeOf(was) !== shapeOf(type))
        conflict ??= `The old formulas read ${preview(name)} as ${typeText(was)} and the new ones as ${typeText(type)}`;
    }
    if (conflict && !source.input.repeatable)
      throw usageError(`${conflict}, so the input must be read twice. Save it to a file, and pass that.`);
    return new Map([...old, ...now]);
  };
  let second: AsyncGenerator<Batch> | undefined;
  let rest: Batch | undefined;
  try {
    for await (const batch of source.batches(needsOf(demands))) {
      if (!conflict) {
        yield [batch, batch];
        continue;
      }
      second ??= readAgain(
        place,
        source.options,
        needsOf((names) => before.demands(names)),
      );
      // The two readers need not cut the rows in the same places.
      let done = 0;
      do {
        if (!rest || (rest.length === 0 && batch.length > 0)) rest = (await second.next()).value;
        if (!rest) throw dataError('READ_FAILED', { file: source.input.name }, changedMeanwhile);
        const length = Math.min(rest.length, batch.length - done);
        yield [sliceBatch(rest, 0, length), sliceBatch(batch, done, length)];
        rest = sliceBatch(rest, length, rest.length - length);
        done += length;
      } while (done < batch.length);
    }
  } finally {
    await second?.return(undefined);
  }
}

async function* readAgain(place: Place, options: ReadOptions, needs: Needs): AsyncGenerator<Batch> {
  const source = await Source.open(place, { ...options, onWarning: () => {} });
  try {
    yield* source.batches(needs);
  } finally {
    await source.input.close();
  }
}
