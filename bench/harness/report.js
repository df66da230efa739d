const figure = (value) =>
  value >= 100 ? Math.round(value).toLocaleString('en-US') : String(Number(value.toPrecision(3)));

const line = (cells) => `| ${cells.join(' | ')} |`;

/** The figures that a case's table can show, with their headings. */
const columnsOf = ({ whole, runs }) => ({
  ...(!whole && runs !== 0 && { first: 'First call, ms' }),
  time: whole ? 'Start to exit, ms' : runs === 0 ? 'First call, ms' : 'Later calls, ms',
  middle: 'Middle half, ms',
  memory: 'Peak memory, MB',
  size: 'Output, MB',
});

function targetLine({ of, to, atLeast, atMost, metric = 'time', ratio, met }) {
  const measured = to ? `${of} / ${to}` : `${of}, ${metric === 'memory' ? 'MB' : metric}`;
  const limit = atLeast ? `at least ${figure(atLeast)}` : `at most ${figure(atMost)}`;
  return line([measured, figure(ratio), limit, met ? 'met' : '**missed**']);
}

export function caseMarkdown(result) {
  const { name, title, contestants, targets } = result;
  const rows = Object.entries(contestants);
  const columns = Object.entries(columnsOf(result)).filter(([metric]) => rows.some(([, all]) => all[metric]));
  const cell = (value = []) => [value].flat().map(figure).join(' to ');
  return [
    `### ${title} (\`${name}\`)`,
    '',
    line(['Contestant', ...columns.map(([, heading]) => heading)]),
    line(['---', ...columns.map(() => '--:')]),
    ...rows.map(([who, all]) => line([who, ...columns.map(([metric]) => cell(all[metric]))])),
    ...(targets.length > 0
      ? ['', '| Target | Measured | Limit | |', '| --- | --: | --- | --- |', ...targets.map(targetLine)]
      : []),
    '',
  ].join('\n');
}

const isOurs = (who) => who.startsWith('autoudf');

/** The other contestants with their times, fastest first. */
const rivalsOf = ({ contestants }) =>
  Object.entries(contestants)
    .flatMap(([who, { time }]) => (isOurs(who) ? [] : { who, time }))
    .sort((a, b) => a.time - b.time);

/** The cases in which another contestant is faster, worst first. */
export function lossesOf(results) {
  return results
    .filter(({ contestants }) => contestants.autoudf)
    .flatMap((result) => {
      const [best] = rivalsOf(result);
      const ratio = best ? result.contestants.autoudf.time / best.time : 0;
      return ratio > 1 ? { result, ratio, text: `${figure(ratio)} times as long as ${best.who}` } : [];
    })
    .sort((a, b) => b.ratio - a.ratio);
}

/** The cases for the README and the chart: those marked for them, and last the worst loss of all. */
export function headlinesOf(results) {
  const worst = lossesOf(results)[0]?.result;
  const marked = results.filter((result) => result.headline && result !== worst);
  return worst ? [...marked, { ...worst, title: `Our worst loss: ${worst.title}` }] : marked;
}

export function headlineMarkdown(results) {
  const rows = results.map((result) => {
    const rivals = rivalsOf(result).map(({ who, time }) => `${who} ${figure(time)}`);
    return line([result.title, figure(result.contestants.autoudf.time), rivals.join('; ')]);
  });
  return ['| Work | autoudf | Beside it |', '| --- | --: | --- |', ...rows, ''].join('\n');
}

const escapeXml = (text) => text.replace(/[<>&]/g, (c) => `&#${c.charCodeAt(0)};`).replaceAll('`', '');

/** Bars of the median times, each case on a scale of its own. */
export function chartSvg(results) {
  const [labelWidth, barWidth, rowHeight] = [280, 420, 18];
  let y = 4;
  const parts = results.flatMap(({ title, contestants }) => {
    const rows = Object.entries(contestants).sort(([, a], [, b]) => a.time - b.time);
    const heading = `<text x="8" y="${(y += 26) - 6}" font-weight="bold">${escapeXml(title)}</text>`;
    const bars = rows.map(([who, { time }]) => {
      const width = Math.max(1, Math.round((barWidth * time) / rows.at(-1)[1].time));
      const top = (y += rowHeight) - rowHeight;
      const fill = isOurs(who) ? '#1a66c2' : '#b4bcc6';
      return `<text x="${labelWidth - 8}" y="${top + 12}" text-anchor="end">${escapeXml(who)}</text><rect x="${labelWidth}" y="${top + 1}" width="${width}" height="14" fill="${fill}"/><text x="${labelWidth + width + 6}" y="${top + 12}">${figure(time)} ms</text>`;
    });
    return [heading, ...bars];
  });
  const size = `width="${labelWidth + barWidth + 90}" height="${y + 12}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12">\n<rect ${size} fill="#fff"/>\n${parts.join('\n')}\n</svg>\n`;
}
