import { dependencyOrder, namedFormulas } from '../../bind/order.js';
import { groupsOf, problemsError } from '../../bind/problems.js';
import { Resolver, type Column, type Node } from '../../bind/resolve.js';
import { supplying } from '../../bind/supplied.js';
import { typeText } from '../../columns/declared.js';
import { escapeControls, listNames } from '../../errors/preview.js';
import { looseName } from '../../udf/name-index.js';
import type { Param } from '../../udf/signature.js';
import type { Derivation } from '../derivation.js';
import { INSPECT } from '../print.js';

/** A column or an argument that a model reads. */
export interface ModelInput {
  readonly name: string;
  /** As its readers declare it. Different types are joined by `&`. */
  readonly type: string;
  /** Set if every reader can do without it: the default's source text. Different ones are joined by `or`. */
  readonly default?: string;
  /** The formulas that read it. */
  readonly readers: readonly string[];
}

/** What a model needs, as JSON data. Printed, it reads as text. */
export interface ModelInputs {
  /** Those without a default come first. */
  readonly inputs: readonly ModelInput[];
  toString(): string;
}

interface Reading {
  readonly name: string;
  readonly node: Node;
  readonly type: Param['type'];
  readonly default?: string;
}

const MAX_READERS = 4;

const distinct = (texts: readonly string[]) => [...new Set(texts)];

/** Binds to a table that has only the supplied columns: whatever is then missing is an input. */
function readingsOf({ formulas, args, options, settings }: Derivation): Reading[] {
  const { only, supplied } = options;
  const resolver = new Resolver(formulas, Array.isArray(supplied) ? supplied : [], args, supplying(supplied));
  const outputs = only ? namedFormulas(resolver.formulas, only, 'keep only') : resolver.formulas;
  const { nodes, problems } = dependencyOrder(resolver, outputs);
  const faults = problems.filter(({ kind }) => kind === 'refused' || kind === 'ambiguous');
  if (faults.length > 0) throw problemsError(resolver, faults, settings.advice ?? 'code');
  const isByArgument = (node: Column) => node.kind === 'formula' && node.inputs![0].argument !== undefined;
  const byOwnName = nodes.flatMap((node) =>
    node.inputs!.flatMap(({ param, from, columns }): Reading | [] => {
      const { name, type } = param;
      if (from === 'default')
        return { name, node, type, default: param.default?.replace(/\s+/g, ' ') ?? 'undefined' };
      const standIn = columns.find((column) => column.kind === 'formula' && column.supplants);
      if (standIn && !isByArgument(standIn)) return { name: standIn.name, node, type };
      return from === 'nowhere' || (node.supplants && !isByArgument(node) && outputs.includes(node))
        ? { name, node, type }
        : [];
    }),
  );
  const throughCol = problems.flatMap((problem): Reading | [] => {
    if (problem.kind !== 'missing') return [];
    const { name, node, param } = problem;
    const isItem = node.inputs!.some((input) => input.param === param && input.from !== 'value');
    return { name, node, type: isItem && param.type.kind === 'list' ? param.type.item : param.type };
  });
  return [...byOwnName, ...throughCol];
}

function inputOf(readings: readonly Reading[]): ModelInput {
  // A Series UDF reads the same cells as the others do.
  const types = readings.map(({ type }) => (type.kind === 'series' ? type.item : type));
  const texts = distinct(types.filter(({ kind }) => kind !== 'unknown').map(typeText));
  const defaults = readings.flatMap((reading) => reading.default ?? []);
  return {
    name: readings[0].name,
    type:
      texts.map((text) => (texts.length > 1 && text.includes('|') ? `(${text})` : text)).join(' & ') ||
      'unknown',
    ...(defaults.length === readings.length && { default: distinct(defaults).join(' or ') }),
    readers: distinct(readings.map(({ node }) => node.name)),
  };
}

function inputsText(inputs: readonly ModelInput[]): string {
  const heads = inputs.map(
    (input) => `${input.name}: ${input.type}${'default' in input ? ` = ${input.default}` : ''}`,
  );
  const width = Math.min(32, Math.max(...heads.map((head) => head.length)));
  const lines = inputs.map(
    ({ readers }, i) =>
      `${escapeControls(heads[i]).padEnd(width)}  read by ${listNames(readers, MAX_READERS)}`,
  );
  return lines.join('\n') || 'The formulas need no input.';
}

export function modelInputs(derivation: Derivation): ModelInputs {
  const inputs = groupsOf(readingsOf(derivation), ({ name }) => looseName(name))
    .map(inputOf)
    .sort((a, b) => Number('default' in a) - Number('default' in b));
  const show = { value: () => inputsText(inputs) };
  return Object.defineProperties({ inputs }, { toString: show, [INSPECT]: show });
}
