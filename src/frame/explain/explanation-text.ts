import { stepName } from '../../bind/plan.js';
import { enginesText } from '../../engine/translate/explain-engines.js';
import { escapeControls, preview } from '../../errors/preview.js';
import type {
  BriefFormula,
  ExplainedFormula,
  ExplainedParameter,
  ExplainedSource,
  ExplainedValue,
  BriefExplanation,
} from './explanation.js';

export function sourceText(source: ExplainedSource): string {
  if (source.kind === 'list') return `[${source.items.map(sourceText).join(', ')}]`;
  return `${source.kind} ${'name' in source ? preview(source.name) : source.text}${'within' in source ? ` in ${source.within}` : ''}`;
}

const valueText = (value: ExplainedValue | undefined) => (value === undefined ? '' : ` = ${preview(value)}`);

function inputText({ source, value, onNull, default: fallback }: ExplainedParameter): string {
  const consequence =
    onNull === 'skip' ? ', so the result is null' : fallback ? `, so the default ${fallback}` : '';
  return `${sourceText(source)}${valueText(value)}${value === null ? consequence : ''}`;
}

function linesOf(formula: BriefFormula | ExplainedFormula): string[] {
  const { typeName, output, parameters, fieldOf, over, value, error } = formula;
  const full = 'path' in formula ? formula : undefined;
  const head = `${stepName(formula)}${full?.position ? ` (${full.position})` : ''} -> ${typeName ?? 'type from its values'}${valueText(value)}${output ? '' : ', not kept'}`;
  if (fieldOf !== undefined) return [head, `  a field of the formula ${preview(fieldOf)}`];
  const heads = parameters.map((parameter) => `${parameter.name}: ${parameter.type}`);
  const width = Math.max(...heads.map((each) => each.length));
  const listed = (names: readonly string[]) => names.map((each) => preview(each)).join(', ');
  return [
    head,
    ...parameters.map((parameter, i) => `  ${heads[i].padEnd(width)}  <- ${inputText(parameter)}`),
    ...(over
      ? [
          `  over: ${listed(over.by) || 'all rows'}${over.orderBy.length > 0 ? `, ordered by ${listed(over.orderBy)}` : ''}`,
        ]
      : []),
    ...(error === undefined ? [] : [`  failed: ${error}`]),
    ...(full ? [`  path: ${full.path} (${full.reason})`, ...enginesText(full)] : []),
  ];
}

export function explanationText({ formulas, warnings }: Omit<BriefExplanation, 'toString'>): string {
  return [...formulas.flatMap(linesOf), ...warnings.map((warning) => `Warning: ${warning.message}`)]
    .map(escapeControls)
    .join('\n');
}
