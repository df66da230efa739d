import { stepName } from '../../bind/plan.js';
import type {
  Amount,
  FormulaDiff,
  Leaves,
  ParameterDiff,
  RowDiff,
  Value,
} from '../../frame/diff/diff-report.js';
import { argumentsRead, inputsOf, shownInputs, tidied } from '../../frame/diff/diff-text.js';
import type { ExplainedSource } from '../../frame/explain/explanation.js';
import { joined, markup, type Content, type Markup } from './markup.js';
import { cellText, figure, percent, placesFor } from './page-figures.js';
import { markOf, MARKS } from './page-graph.js';
import { spreadChart } from './page-spread.js';

const named = (name: string) => markup`<code>${name}</code>`;

export function badge(formula: FormulaDiff): Markup {
  return markup`<span class="badge ${markOf(formula)}">${MARKS[markOf(formula)]}</span>`;
}

function sourceWords(source: ExplainedSource): Content {
  if (source.kind === 'list') return joined(source.items.map(sourceWords), ', ');
  if ('name' in source) return ['the ', source.kind, ' ', named(stepName(source))];
  return [source.kind === 'default' ? 'its default, ' : 'the given value ', named(source.text)];
}

export function leavesTable(all: readonly Leaves[]): Markup {
  const cell = (text: string | undefined) =>
    markup`<td>${text === undefined ? markup`<i>absent</i>` : named(text)}</td>`;
  const rows = all.map(({ leaves, count }) => [
    leaves.map(
      ({ path, before, after }) => markup`<tr><th>${named(path)}</th>${cell(before)}${cell(after)}</tr>`,
    ),
    count > leaves.length &&
      markup`<tr><th colspan="3"><i>and ${figure(count - leaves.length)} more</i></th></tr>`,
  ]);
  return markup`<div class="scroll"><table class="rows"><thead><tr><th>Value</th><th>Before</th><th>After</th></tr></thead><tbody>${rows}</tbody></table></div>`;
}

function parameterWords({ name, was, before, after, inside }: ParameterDiff): Content {
  if (inside) return markup`Parts of ${named(name)} changed.${leavesTable([inside])}`;
  if (!before) return markup`${named(name)} is a new input, taken from ${sourceWords(after!)}.`;
  if (!after) return markup`${named(name)} is no longer an input. It came from ${sourceWords(before)}.`;
  return markup`${named(name)}${was && markup`, once called ${named(was)},`} now takes ${sourceWords(after)}. It took ${sourceWords(before)}.`;
}

function reasons(formula: FormulaDiff): Content[] {
  const { within, edited, itself, certain, upstream, parameters, type, nulls, failures } = formula;
  const rebound = parameters.filter(({ changed, argument }) => changed && !argument);
  const read = argumentsRead(formula);
  const used =
    read.length > 0 ? markup`part of ${joined(read.map(named), ' or ')}` : 'rate, table or function';
  const feeds = markup`${joined(upstream.map(named), ', ')}, which ${upstream.length > 1 ? 'feed' : 'feeds'} it, changed.`;
  const counts = (what: string, { before = 0, after = 0 }) =>
    before !== after && `${what}: ${figure(before)} before, ${figure(after)} now.`;
  return [
    within !== undefined && markup`These are its values in the what-if ${named(within)}.`,
    edited && 'The formula was edited.',
    itself &&
      !edited &&
      rebound.length === 0 &&
      markup`The formula reads as before, but a ${used} that it uses changed.`,
    ...rebound.map(parameterWords),
    upstream.length > 0 && [!itself && 'The formula was not edited. ', feeds],
    !certain && markup`A ${used} that it uses may have changed too: this comparison cannot tell.`,
    type.before !== type.after &&
      markup`Its results are stored as ${named(type.after!)}, and were ${named(type.before!)}.`,
    counts('Empty results', nulls),
    counts('Rows that cannot be computed', failures),
  ].filter(Boolean);
}

function inputCell(row: RowDiff, parameter: ParameterDiff): Markup {
  const values = tidied(inputsOf(row, parameter));
  const [before, after] = values.map((value) =>
    value === undefined ? markup`<i>unused</i>` : cellText(value),
  );
  return JSON.stringify(values[0]) === JSON.stringify(values[1])
    ? markup`<td class="input">${after}</td>`
    : markup`<td class="input"><mark>${before} → ${after}</mark></td>`;
}

function sampleRows(formula: FormulaDiff): Markup {
  const { largest, total, spread } = formula;
  const parameters = shownInputs(formula);
  const isAmount = (value: Value, side: 'before' | 'after'): value is Amount =>
    value !== null && total?.[side] !== undefined;
  const places = placesFor(
    largest.flatMap((row) => [
      row.difference,
      ...(['before', 'after'] as const).map((side) =>
        isAmount(row[side], side) ? (row[side] as Amount) : undefined,
      ),
    ]),
  );
  const result = (row: RowDiff, side: 'before' | 'after') => {
    const value = row[side];
    if (row.error?.[side] !== undefined) return markup`<b class="fails">fails</b>`;
    return isAmount(value, side) ? figure(value, places) : cellText(value);
  };
  const sized = spread.length > 0;
  const align = total ? 'number' : '';
  const rows = largest.map((row) => {
    const error = row.error?.before ?? row.error?.after;
    return markup`<tr><td class="number">${figure(row.row + 1)}</td><td class="${align}">${result(row, 'before')}</td><td class="${align}">${result(row, 'after')}</td>${
      sized &&
      markup`<td class="number"><b>${row.difference !== undefined && [figure(row.difference, places, true), !total && ' days']}</b></td>`
    }${parameters.map((parameter) => inputCell(row, parameter))}</tr>${
      error && markup`<tr class="why"><td></td><td colspan="${parameters.length + 3}">${error}</td></tr>`
    }`;
  });
  return markup`<h4>${sized ? 'The largest changes' : 'The first changes'}, with their inputs</h4><div class="scroll"><table class="rows"><thead><tr><th class="number">Row</th><th class="${align}">Before</th><th class="${align}">After</th>${
    sized && markup`<th class="number">Change</th>`
  }${parameters.map(({ name }) => markup`<th class="input">${named(name)}</th>`)}</tr></thead><tbody>${rows}</tbody></table></div>`;
}

/** Why one formula changed, by how much, and on which rows. */
export function formulaSection(formula: FormulaDiff, index: number, rows: number): Markup {
  const { name, changedRows, spread } = formula;
  const extent =
    changedRows > 0
      ? `${figure(changedRows)} of ${figure(rows)} rows (${percent(changedRows, rows)})`
      : 'No value changed in this data';
  return markup`<section id="formula-${index}" class="card"><h3>${named(name)} ${badge(formula)}<small>${extent}</small></h3>
<ul>${reasons(formula).map((reason) => markup`<li>${reason}</li>`)}</ul>
${spread.length > 0 && spreadChart(formula)}${changedRows > 0 && sampleRows(formula)}</section>`;
}
