import { DataType, type Data } from 'apache-arrow';
import { stepName, type ColumnSource } from '../../bind/plan.js';
import { isNumeric } from '../../columns/floats.js';
import { typeName } from '../../columns/type-names.js';
import { countCells } from '../../columns/values.js';
import { amountOf, exactDifference } from './amounts.js';
import { gapOf, movedRows, valueAt } from './cell-gaps.js';
import { ChangedRows } from './changed-rows.js';
import type { FormulaDiff, ParameterDiff, RowDiff } from './diff-report.js';
import type { FormulaSide } from './formula-side.js';
import { Replay } from './replay.js';
import { sides } from './sides.js';
import type { Trace } from './version.js';

/** Both versions' results for the same rows. */
export interface Round {
  readonly before: Trace;
  readonly after: Trace;
  readonly firstRow: number;
  readonly tolerance: number;
  /** By new step, for those that have any: a flag on each row whose value is not exactly the old one. */
  readonly moved: (Uint8Array | undefined)[];
}

/** The old and the new formula of one name. Either may be missing. */
export class FormulaPair {
  readonly #rows = new ChangedRows();
  readonly #upstream = new Set<string>();
  readonly #parameters: readonly ParameterDiff[];
  readonly #edited: boolean;
  #itself: boolean;
  /** A feed changed, and the old formula could not be tried on the new inputs. */
  #untried = false;
  #types: (string | undefined)[] = [];
  #replay?: Replay;

  /** @param isOneCode Both were loaded from the same files, so that nothing which the formula uses can differ. */
  constructor(
    readonly name: string,
    readonly before: FormulaSide | undefined,
    readonly after: FormulaSide | undefined,
    parameters: readonly ParameterDiff[],
    readonly isOneCode: boolean,
  ) {
    this.#parameters = parameters;
    this.#edited = before?.code !== after?.code;
    // A formula reads few parts of an object, so only its results can say whether such an argument's change reaches it.
    this.#itself = this.#edited || parameters.some(({ changed, argument }) => changed && !argument);
  }

  /** The formulas that feed it must have been given the round first. */
  add(round: Round): void {
    const { before, after } = this;
    before?.add(round.before);
    after?.add(round.after);
    this.#noteTypes([before?.chunksIn(round.before)[0], after?.chunksIn(round.after)[0]]);
    if (!before || !after) return;
    const moved = (round.moved[after.index] = this.#compare(before, after, round));
    const movedFeeds = after.parameters.flatMap(({ columns }, at) =>
      columns.flatMap((feed, i) => {
        const flags = feed.kind === 'formula' && this.#movedIn(feed, this.#oldSource(at, i), round);
        if (flags) this.#upstream.add(stepName(feed));
        return flags ? [flags] : [];
      }),
    );
    const isSeries = after.step.mode === 'series';
    this.#itself ||=
      !!moved?.some((flag, row) => flag && !movedFeeds.some((feed) => isSeries || feed[row])) ||
      (movedFeeds.length > 0 && this.#replayDiffers(before, after, round));
  }

  #oldSource(parameter: number, item: number): ColumnSource | undefined {
    const { name, was = name, changed } = this.#parameters[parameter];
    return changed ? undefined : this.before!.parameters.find((each) => each.name === was)!.columns[item];
  }

  /** An edit to a what-if can move a feed under it, or out of it. The two columns are then no pair. */
  #movedIn(feed: ColumnSource, old: ColumnSource | undefined, round: Round): Uint8Array | undefined {
    return !old || old.within === feed.within
      ? round.moved[feed.index]
      : movedRows(round.before.chunksOf(old), round.after.chunksOf(feed));
  }

  /** A type that comes from the values is Null until the first of them. The first change stands. */
  #noteTypes(chunks: readonly (Data | undefined)[]): void {
    if (this.#retyped) return;
    this.#types = chunks.map((data, i) =>
      data && !DataType.isNull(data.type) ? typeName(data.type) : this.#types[i],
    );
  }

  get #retyped(): boolean {
    const [before, after] = this.#types;
    return !!before && !!after && before !== after;
  }

  #compare(before: FormulaSide, after: FormulaSide, round: Round): Uint8Array | undefined {
    const [oldChunks, newChunks] = [before.chunksIn(round.before), after.chunksIn(round.after)];
    const [oldFailures, newFailures] = [
      round.before.failures[before.maker],
      round.after.failures[after.maker],
    ];
    let moved: Uint8Array | undefined;
    let start = 0;
    newChunks.forEach((b, batch) => {
      const a = oldChunks[batch];
      const [exact, tolerant] = [0, round.tolerance].map((tolerance) => gapOf(a, b, tolerance));
      const first = round.firstRow + start;
      for (let i = 0; i < b.length; i++) {
        const failsOnce = !oldFailures?.has(first + i) !== !newFailures?.has(first + i);
        const gap = failsOnce ? NaN : exact(i, i);
        if (gap === 0) continue;
        moved ??= new Uint8Array(countCells(newChunks));
        moved[start + i] = 1;
        if (failsOnce || round.tolerance === 0 || tolerant(i, i) !== 0) this.#rows.add(i, gap, failsOnce);
      }
      this.#rows.describe((i, gap): RowDiff => {
        const [from, to] = [valueAt(a, i), valueAt(b, i)];
        const isLong = isNumeric(a) && (typeof from === 'string' || typeof to === 'string');
        const [oldError, newError] = [oldFailures?.get(first + i), newFailures?.get(first + i)];
        return {
          row: first + i,
          before: from,
          after: to,
          ...(!Number.isNaN(gap) && {
            difference: isLong ? amountOf(exactDifference(`${from}`, `${to}`)) : gap,
          }),
          ...((oldError ?? newError) !== undefined && { error: sides(oldError, newError) }),
          inputs: {
            before: before.inputsAt(round.before, batch, i),
            after: after.inputsAt(round.after, batch, i),
          },
        };
      });
      start += b.length;
    });
    return moved;
  }

  #replayDiffers(before: FormulaSide, after: FormulaSide, round: Round): boolean {
    if (this.isOneCode && !this.#parameters.some(({ argument }) => argument)) return false;
    if ((this.#untried = !before.isRepeatable)) return false;
    return (this.#replay ??= new Replay(before, after)).differs(round.after);
  }

  #status(): FormulaDiff['status'] {
    const { before, after } = this;
    if (!before || (after?.output && !before.output)) return 'added';
    if (!after || (before.output && !after.output)) return 'removed';
    // A default is part of the formula's code, and like the rest of that it counts by what it gives.
    const rebound = this.#parameters.some(
      (each) =>
        each.changed &&
        !each.argument &&
        [each.before, each.after].some((source) => source && source.kind !== 'default'),
    );
    return rebound || this.#retyped || this.#rows.count > 0 ? 'changed' : 'same';
  }

  report(): FormulaDiff {
    const { name, before, after } = this;
    const { within } = (after ?? before)!;
    const [from, to] = [before, after].map((side) => side?.total?.toString());
    const total = {
      ...sides(from && amountOf(from), to && amountOf(to)),
      ...(from && to && { difference: amountOf(after!.total!.minus(before!.total!)) }),
    };
    return {
      name,
      ...(within !== undefined && { within }),
      status: this.#status(),
      output: !!(before?.output || after?.output),
      edited: this.#edited,
      itself: this.#itself,
      certain: this.#itself || !this.#untried,
      ...(after && !after.ran && { untested: true }),
      upstream: [...this.#upstream],
      parameters: this.#parameters,
      type: sides(before && (this.#types[0] ?? 'null'), after && (this.#types[1] ?? 'null')),
      nulls: sides(before?.nulls, after?.nulls),
      failures: sides(before?.failures, after?.failures),
      ...((from ?? to) && { total }),
      ...this.#rows.report(),
    };
  }
}
