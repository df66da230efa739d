import { stepName } from '../bind/plan.js';
import { escapeControls } from '../errors/preview.js';
import type { BriefExplanation, ExplainedSource } from '../frame/explain/explanation.js';

/** Mermaid reads `#34;` as a character, so nothing in a name can end its label or be taken for markup. */
function label(text: string): string {
  const safe = escapeControls(text).replace(/[^\p{L}\p{N} .,=-]/gu, (character, at: number, all: string) =>
    character === '_' && /^[\p{L}\p{N}]_[\p{L}\p{N}]$/u.test(all.slice(at - 1, at + 2))
      ? character
      : `#${character.codePointAt(0)};`,
  );
  return `"${safe || ' '}"`;
}

/** Columns are rounded, formulas are boxes, and constants and defaults are flags. */
export function mermaidOf({ formulas }: BriefExplanation): string {
  const nodes: string[] = [];
  const edges: string[] = [];
  const columns = new Map<string, string>();

  function idsOf(source: ExplainedSource): string[] {
    if (source.kind === 'list') return source.items.flatMap(idsOf);
    if (source.kind === 'formula') return [`f${source.index}`];
    const id = `n${nodes.length}`;
    if (source.kind !== 'column') {
      nodes.push(`${id}>${label(source.kind === 'default' ? `default ${source.text}` : source.text)}]`);
      return [id];
    }
    if (!columns.has(source.name)) {
      columns.set(source.name, id);
      nodes.push(`${id}([${label(source.name)}])`);
    }
    return [columns.get(source.name)!];
  }

  formulas.forEach((formula, i) => {
    for (const parameter of formula.parameters) {
      for (const from of idsOf(parameter.source)) edges.push(`${from} -->|${label(parameter.name)}| f${i}`);
    }
    nodes.push(`f${i}[${label(stepName(formula))}]`);
  });
  return ['flowchart LR', ...nodes, ...edges].join('\n  ');
}
