import { escapeControls, preview } from '../../errors/preview.js';
import { sourceText } from '../explain/explanation-text.js';
import { counted } from '../print.js';
import type {
  Amount,
  Diff,
  FormulaDiff,
  Leaves,
  ParameterDiff,
  RowDiff,
  Sides,
  Value,
} from './diff-report.js';
import { isLarge } from './parameter-changes.js';

const signed = (amount: Amount) => `${Number(amount) > 0 ? '+' : ''}${tidied([amount])}`;

function leafLines({ leaves, count }: Leaves): string[] {
  const lines = leaves.map(
    ({ path, before = 'absent', after = 'absent' }) => `${path}: ${before} -> ${after}`,
  );
  return count > leaves.length ? [...lines, `and ${count - leaves.length} more`] : lines;
}

function parameterLines({ name, was, before, after, argument, inside }: ParameterDiff): string | string[] {
  if (argument) return [];
  if (inside) return leafLines(inside);
  if (!before) return `${name}: new, from ${sourceText(after!)}`;
  if (!after) return `${name}: gone, was ${sourceText(before)}`;
  return `${name}${was ? ` (was ${was})` : ''}: ${sourceText(before)} -> ${sourceText(after)}`;
}

/** The parameters that a sample row shows. A large object would hide the rest, and a changed one is shown once, above. */
export const shownInputs = ({ parameters }: FormulaDiff): ParameterDiff[] =>
  parameters.filter(({ before, after, argument }) => !argument && !isLarge(before) && !isLarge(after));

/** The changed arguments that it takes as objects. */
export const argumentsRead = ({ parameters }: FormulaDiff): string[] => [
  ...new Set(parameters.flatMap(({ argument }) => argument ?? [])),
];

/** An input's old and new value on a row, with `undefined` for a side that lacks the parameter. */
export function inputsOf({ inputs }: RowDiff, { name, was = name, before, after }: ParameterDiff) {
  return [before && inputs.before[was], after && inputs.after[name]] as const;
}

/** An old and a new value without the noise in 0.1 + 0.2, unless that is all the change there is. */
export function tidied<T>(values: readonly T[]): readonly (T | number)[] {
  const short = values.map((value) =>
    typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(13)) : value,
  );
  return short[0] === short[1] && values[0] !== values[1] ? values : short;
}

/** `1 -> 2`, or one text where the other is the same or absent. */
const change = (...texts: readonly unknown[]) =>
  [...new Set(texts)].filter((text) => text !== undefined).join(' -> ');

function rowLines(row: RowDiff, formula: FormulaDiff): string[] {
  const { total } = formula;
  const { difference, error = {} } = row;
  // In a column of numbers, such text is a number that JSON could not hold.
  const show = (value: Value) =>
    total && typeof value === 'string' && /^-?(NaN|Infinity|[\d.]{16,})$/.test(value)
      ? value
      : preview(value);
  const [before, after] = tidied([row.before, row.after]).map((value, side) =>
    (side ? error.after : error.before) === undefined ? show(value) : 'fails',
  );
  const inputs = shownInputs(formula).map((parameter) => {
    const texts = tidied(inputsOf(row, parameter)).map((value) =>
      value === undefined ? value : preview(value),
    );
    return `${parameter.name} = ${change(...texts)}`;
  });
  const size = difference === undefined ? '' : ` (${signed(difference)}${total ? '' : ' days'})`;
  const reason = error.before ?? error.after;
  const given = inputs.length > 0 ? `  with ${inputs.join(', ')}` : '';
  return [`row ${row.row}: ${before} -> ${after}${size}${given}`, reason ? `  ${reason}` : ''];
}

function causeOf(formula: FormulaDiff): string {
  const { edited, itself, certain, upstream, parameters } = formula;
  const rebound = parameters.some(({ changed, argument }) => changed && !argument);
  const read = argumentsRead(formula).join(' or ');
  const used = read ? `a part of ${read}` : 'something';
  const own = edited ? 'it was edited' : rebound ? 'a source changed' : `${used} that it uses changed`;
  const fed = `${upstream.join(', ')}, which ${upstream.length > 1 ? 'feed' : 'feeds'} it, changed`;
  if (!certain) return `${fed}, and perhaps ${used} that it uses too`;
  return upstream.length === 0 ? own : itself ? `${own}, and ${fed}` : `only ${fed}`;
}

function formulaLines(formula: FormulaDiff, rows: number): string[] {
  const { name, status, output, edited, parameters, type, total, changedRows, largest } = formula;
  const head = `${name}${output ? '' : ' (not kept)'}: `;
  const paired = status === 'same' || status === 'changed';
  const both = ({ before, after }: Sides<Amount>) => change(before, after);
  const { nulls, failures } = formula;
  const details = [
    ...(paired ? parameters.filter(({ changed }) => changed).flatMap(parameterLines) : []),
    status === 'changed' && type.before !== type.after && `type: ${type.before} -> ${type.after}`,
    status !== 'same' &&
      total &&
      `total: ${both(total)}${total.difference ? ` (${signed(total.difference)})` : ''}`,
    paired && nulls.before !== nulls.after && `nulls: ${both(nulls)}`,
    (failures.before || failures.after) && `rows that fail: ${both(failures)}`,
    ...largest.flatMap((row) => rowLines(row, formula)),
  ];
  const verdict =
    status === 'changed'
      ? `changed on ${changedRows} of ${counted(rows, 'row')}; ${causeOf(formula)}`
      : status + (status === 'same' && edited ? ', though it was edited' : '');
  return [head + verdict, ...details.flatMap((line) => (line ? `  ${line}` : []))];
}

export function diffText({ same, rows, tolerance, arguments: changed, formulas }: Diff): string {
  const argumentLines = changed?.flatMap(leafLines).map((line) => `  ${line}`) ?? [];
  const head = changed ? (changed.length > 0 ? 'Arguments that changed:' : 'No argument changed.') : [];
  const counts = ['changed', 'added', 'removed', 'same'].flatMap((wanted) => {
    const { length } = formulas.filter(({ output, status }) => output && status === wanted);
    return length > 0 ? `${length} ${wanted}` : [];
  });
  const within = tolerance > 0 ? `, within ${tolerance}` : '';
  const verdict = `${same ? 'The same' : 'Different'} on ${counted(rows, 'row')}${within}${same ? '' : `: ${counts.join(', ')}`}.`;
  return [head, argumentLines, formulas.flatMap((formula) => formulaLines(formula, rows)), verdict]
    .flat()
    .map(escapeControls)
    .join('\n');
}
