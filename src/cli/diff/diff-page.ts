import type { Amount, Diff, FormulaDiff } from '../../frame/diff/diff-report.js';
import { joined, markup, type Markup } from './markup.js';
import { figure, percent, placesFor } from './page-figures.js';
import { badge, formulaSection, leavesTable } from './page-formula.js';
import { graphSection } from './page-graph.js';
import { STYLE } from './page-style.js';

/** What was compared, in words. */
export interface Subjects {
  readonly before: string;
  readonly after: string;
  readonly input: string;
}

function headline({ same, formulas }: Diff): string {
  if (same) return 'No result changed';
  const outputs = formulas.filter(({ output }) => output);
  const counts = ['changed', 'added', 'removed'].flatMap((wanted) => {
    const { length } = outputs.filter(({ status }) => status === wanted);
    return length > 0 ? { length, wanted } : [];
  });
  return counts
    .map(
      ({ length, wanted }, i) => `${length} ${i > 0 ? '' : length === 1 ? 'formula ' : 'formulas '}${wanted}`,
    )
    .join(', ');
}

function totalsRow(formula: FormulaDiff, index: number): Markup {
  const { name, status, output, changedRows, total = {} } = formula;
  const { before, after, difference } = total;
  const places = placesFor([before, after, difference]);
  const show = (amount: Amount | undefined, signed = false) =>
    amount !== undefined && figure(amount, places, signed);
  const paired = status === 'changed' || status === 'same';
  // A changed formula has a section of its own for the graph to lead to.
  const label =
    status === 'changed'
      ? markup`<a href="#formula-${index}"><code>${name}</code></a>`
      : markup`<code id="formula-${index}">${name}</code>`;
  const cells = [
    paired && figure(changedRows),
    show(before),
    show(after),
    !!difference && markup`<b>${show(difference, true)}</b>`,
    !!difference && percent(Number(difference), Number(before), true),
  ];
  return markup`<tr><th>${label}${!output && markup` <i>working step</i>`}</th><td>${badge(formula)}</td>${cells.map(
    (cell) => markup`<td class="number">${cell}</td>`,
  )}</tr>`;
}

/** Two versions that fail on the same rows are the same there, which must not pass for all being well. */
function failureNotice({ formulas }: Diff): Markup | false {
  const counts = formulas.flatMap(({ name, failures: { after } }) =>
    after ? markup`<code>${name}</code> on ${figure(after)} ${after === 1 ? 'row' : 'rows'}` : [],
  );
  return (
    counts.length > 0 &&
    markup`<p class="card notice">The new formulas fail, and give no result: ${joined(counts, ', ')}.</p>`
  );
}

function untestedNotice({ formulas }: Diff): Markup | false {
  const names = formulas.flatMap(({ name, untested }) => (untested ? markup`<code>${name}</code>` : []));
  return (
    names.length > 0 &&
    markup`<p class="card notice">These formulas ran on no row, so a change in them would not show: ${joined(names, ', ')}.</p>`
  );
}

function argumentsSection({ arguments: changed }: Diff): Markup | undefined {
  return (
    changed &&
    markup`<section class="card"><h2>Arguments that changed</h2>${changed.length > 0 ? leavesTable(changed) : markup`<p>None.</p>`}</section>`
  );
}

/** One file that loads nothing and runs no script. */
export function diffPage(report: Diff, { before, after, input }: Subjects): string {
  const { rows, tolerance, formulas } = report;
  const headings = ['Rows changed', 'Total before', 'Total after', 'Change', '%'];
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${headline(report)}: ${after}</title>
<style>${STYLE}</style>
</head>
<body><main>
<header><h1>${headline(report)}</h1>
<p><b>${after}</b> compared with <b>${before}</b>, on the ${figure(rows)} ${rows === 1 ? 'row' : 'rows'} of <b>${input}</b>.${
    tolerance > 0 && ` A row that moves by ${tolerance} or less is not counted as changed.`
  }</p></header>
${failureNotice(report)}${untestedNotice(report)}${argumentsSection(report)}
<section class="card"><h2>Totals</h2><div class="scroll"><table class="totals">
<thead><tr><th>Formula</th><th>Status</th>${headings.map((text) => markup`<th class="number">${text}</th>`)}</tr></thead>
<tbody>${formulas.map(totalsRow)}</tbody></table></div></section>
${graphSection(formulas)}
${formulas.map((formula, index) => formula.status === 'changed' && formulaSection(formula, index, rows))}
<footer>Row 1 is the first row of data, below any header. Totals leave out rows that are empty or fail. Figures are rounded for display only.</footer>
</main></body>
</html>`.html;
}
