import { fork } from 'node:child_process';
import { once } from 'node:events';

const CONTESTANT = new URL('contestant.js', import.meta.url);

/** With fewer samples than this, the quartiles are just the fastest and the slowest, or next to them. */
const SAMPLES_FOR_QUARTILES = 10;

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

async function runOnce(benchCase, who, dir) {
  const child = fork(CONTESTANT, [benchCase.file, benchCase.name, who, dir], {
    execArgv: ['--expose-gc', '--import', import.meta.resolve('autoudf/register')],
    cwd: dir,
  });
  let report;
  child.on('message', (message) => (report = message));
  await once(child, 'close');
  if (!report) throw new Error(`${who} failed in ${benchCase.name}.`);
  return report;
}

/** Sums differ in their last digits with the order of addition. An object may give just some of the first's keys. */
function agree(a, first) {
  if (typeof a === 'number') return Math.abs(a - first) <= 1e-9 * Math.abs(a);
  if (typeof a !== 'object' || !a || !first) return a === first;
  return a.length === first.length && Object.keys(a).every((key) => agree(a[key], first[key]));
}

/** Every contestant once per round, so that a slow spell of the machine falls on them all. */
export async function measure(benchCase, rounds, dir) {
  await benchCase.prepare?.(dir);
  const names = Object.keys(benchCase.contestants);
  const reports = new Map(names.map((who) => [who, []]));
  for (let round = 0; round < rounds; round++) {
    for (const who of round % 2 ? names.toReversed() : names)
      reports.get(who).push(await runOnce(benchCase, who, dir));
  }
  const digests = [...reports]
    .flatMap(([who, all]) => all.map(({ digest }) => ({ who, digest })))
    .filter(({ digest }) => digest);
  const odd = digests.find(({ digest }) => !agree(digest, digests[0].digest));
  if (odd) throw new Error(`Results differ in ${benchCase.name}: ${JSON.stringify([digests[0], odd])}`);

  const contestants = Object.fromEntries([...reports].map(([who, all]) => [who, figuresOf(all)]));
  const targets = (benchCase.targets ?? []).map((target) => ({ ...target, ...judge(target, contestants) }));
  const { name, title, headline, whole, runs } = benchCase;
  return { name, title, headline, whole, runs, contestants, targets };
}

/** The medians of one contestant's rounds. */
function figuresOf(reports) {
  const times = reports.flatMap((report) => report.times).sort((a, b) => a - b);
  const quartile = (q) => times[Math.round(q * (times.length - 1))];
  const own = Object.keys(reports[0].figures ?? {});
  return {
    time: median(times),
    first: median(reports.map((report) => report.first)),
    middle: times.length >= SAMPLES_FOR_QUARTILES ? [quartile(0.25), quartile(0.75)] : undefined,
    ...Object.fromEntries(
      own.map((metric) => [metric, median(reports.map(({ figures }) => figures[metric]))]),
    ),
  };
}

/** With no `to`, the limit is on the figure itself. A `limit` function gives one made of other figures. */
function judge({ of, to, atLeast = 0, atMost = Infinity, metric = 'time', limit }, contestants) {
  const figure = (who) => contestants[who][metric];
  const ratio = figure(of) / (limit ? limit(figure) : to ? figure(to) : 1);
  return { ratio, met: ratio >= atLeast && ratio <= atMost };
}
