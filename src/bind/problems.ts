import { BindError } from '../errors/errors.js';
import { listNames, preview } from '../errors/preview.js';
import { looseName } from '../udf/name-index.js';
import { paramText } from '../udf/param-text.js';
import type { ParamRecord } from '../udf/record.js';
import { signatureOf } from '../udf/signature.js';
import { PASS, type Advice } from './advice.js';
import { couldBeMeant } from './candidates.js';
import { nearest } from './names.js';
import { stepLabel } from './plan.js';
import type { Argument, Column, Node, Problem, Resolver } from './resolve.js';

/** One line of a `BindError`, with its way out. */
export interface Finding {
  readonly code: string;
  readonly label: string;
  readonly param?: ParamRecord;
  readonly text: string;
  readonly fix: string;
}

export const mention = (thing: { kind: string; name: string }) => `the ${thing.kind} ${preview(thing.name)}`;

export const nodeLabel = ({ name, definition }: Node) =>
  stepLabel({ name, signature: signatureOf(definition) });

export const instanceFix = (className: string) =>
  `Add an instance to the formulas, or export one: new ${className}(…).`;

/** Whether a column is of a type that a parameter takes, or may be. */
export type Fits = (param: ParamRecord, column: Column) => boolean;

function didYouMean(near: readonly (Argument | Column)[]): string {
  return near.length > 0 ? ` Did you mean ${near.map(mention).join(' or ')}?` : '';
}

function findingOf(problem: Problem, resolver: Resolver, advice: Advice, fits: Fits): Omit<Finding, 'label'> {
  if (problem.kind === 'refused') {
    const { code, reason, fix } = problem.refusal;
    return { code, text: reason, fix };
  }
  const { node, param } = problem;
  const columns = resolver.columns.items;
  const isMeant = (each: Argument | Column) =>
    each.kind === 'argument'
      ? !resolver.paramNames.has(each.name)
      : couldBeMeant(resolver, node, param, each) && fits(param, each);
  switch (problem.kind) {
    case 'unbound': {
      const { name, className } = resolver.leftOut.get(looseName(param.name)) ?? {};
      if (className !== undefined) {
        const text = `no argument, column or default. ${className}.${name} is a UDF, but only of an instance.`;
        return { code: 'UNBOUND_PARAMETER', param, text, fix: instanceFix(className) };
      }
      const near = nearest(param.name, [...node.scopes.flatMap((scope) => scope.items), ...columns], isMeant);
      const column = near.find((each) => each.kind !== 'argument')?.name;
      const { columns: passColumns, constant } = PASS[advice];
      const pass =
        column === undefined
          ? `${constant(param.name)} or ${passColumns(param.name, param.type.kind === 'list' ? ['A', 'B'] : ['COLUMN'])}`
          : passColumns(param.name, [column]);
      const fix = `Rename the parameter${param.rest ? '' : ', give it a default,'} or pass ${pass}.`;
      return {
        code: 'UNBOUND_PARAMETER',
        param,
        text: `no argument, column or default.${didYouMean(near)}`,
        fix,
      };
    }
    case 'ambiguous': {
      const [first, second] = problem.matches;
      const fix =
        first.kind === 'argument' || first.name === second.name
          ? `Remove or rename one of those ${first.kind}s.`
          : `Choose one by its exact name: ${PASS[advice].columns(param.name, [first.name])}.`;
      return {
        code: 'AMBIGUOUS_NAME',
        param,
        text: `ambiguous: matches ${problem.matches.map(mention).join(' and ')}.`,
        fix,
      };
    }
    case 'missing': {
      const text = `there is no column ${preview(problem.name)}.${didYouMean(nearest(problem.name, columns, (each) => resolver.isVisible(node, each)))}`;
      return { code: 'UNKNOWN_COLUMN', param, text, fix: 'Name one of the columns, or another formula.' };
    }
  }
}

export function problemsError(
  resolver: Resolver,
  problems: readonly Problem[],
  advice: Advice,
  fits: Fits = () => true,
): BindError {
  const findings = problems.map((problem) => ({
    label: nodeLabel(problem.node),
    ...findingOf(problem, resolver, advice, fits),
  }));
  const columns = resolver.columns.items;
  const names = columns.filter((column) => column.kind === 'column').map((column) => column.name);
  const context =
    names.length > 0 ? `Columns: ${listNames(names)}` : 'The input is empty: it has no columns.';
  return bindError(findings, findings.some((finding) => finding.param) ? context : undefined);
}

const MAX_FIXES = 4;

/** Lists every finding under its formula. The code is the first one's. */
export function bindError(findings: readonly Finding[], context?: string): BindError {
  const heads = findings.map(({ param }) => (param ? paramText(param) : ''));
  const width = Math.min(32, Math.max(...heads.map((head) => head.length)));
  const lines = findings.flatMap(({ label, text }, i) => [
    ...(label === findings[i - 1]?.label ? [] : [`Cannot bind ${label}`]),
    heads[i] ? `  ${heads[i].padEnd(width)}   ${text}` : `  ${text}`,
  ]);
  const fixes = [...new Set(findings.map((finding) => finding.fix))].slice(0, MAX_FIXES);
  return new BindError(findings[0].code, [...lines, ...(context ? [context] : []), ...fixes].join('\n'));
}
