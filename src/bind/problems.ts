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

/** `(...args) => round(fn(...args))` takes a rest parameter and nothing else. */
const isWrapper = ({ definition }: Node) => signatureOf(definition).params.every(({ rest }) => rest);

const WRAPPER_FIX =
  "\nIf this is a wrapper that hands its arguments on, name the wrapped function's parameters: udf(fn, { params: ['a', 'b'] }). For just one, write udf((a: number) => fn(a)).";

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
      const fix = `Rename the parameter${param.rest ? '' : ', give it a default,'} or pass ${pass}.${isWrapper(node) ? WRAPPER_FIX : ''}`;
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
  const causes = groupsOf(problems, (problem) =>
    problem.kind === 'refused'
      ? problem.refusal.reason
      : `${problem.kind} ${problem.param.name} ${'name' in problem ? problem.name : ''}`,
  ).map((alike) => ({
    param: 'param' in alike[0] ? alike[0].param : undefined,
    labels: alike.map(({ node }) => nodeLabel(node)),
    describe: () => findingOf(alike[0], resolver, advice, fits),
  }));
  const columns = resolver.columns.items;
  const names = columns.filter((column) => column.kind === 'column').map((column) => column.name);
  const context =
    names.length > 0 ? `Columns: ${listNames(names)}` : 'The input is empty: it has no columns.';
  return errorOf(causes, causes.some(({ param }) => param) ? context : undefined);
}

/** Findings that say the same of parameters of one name are told once. */
export function bindError(findings: readonly Finding[], context?: string): BindError {
  const causes = groupsOf(findings, ({ param, text }) => `${param?.name} ${text}`).map((alike) => ({
    param: alike[0].param,
    labels: alike.map(({ label }) => label),
    describe: () => alike[0],
  }));
  return errorOf(causes, context);
}

function groupsOf<T>(items: readonly T[], keyOf: (item: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** One thing that is wrong, and the formulas that it stops. */
interface Cause {
  readonly param?: ParamRecord;
  readonly labels: readonly string[];
  /** Called only for those shown, since advice looks through every name of the call. */
  describe(): Omit<Finding, 'label'>;
}

const MAX_CAUSES = 8;
const MAX_READERS = 3;
const MAX_FIXES = 4;

/** Lists each cause under its formulas. The code is the first one's. */
function errorOf(causes: readonly Cause[], context: string | undefined): BindError {
  const findings = causes.slice(0, MAX_CAUSES).map(({ labels, describe }) => ({
    ...describe(),
    label: listNames([...new Set(labels)], MAX_READERS),
  }));
  const heads = findings.map(({ param }) => (param ? paramText(param) : ''));
  const width = Math.min(32, Math.max(...heads.map((head) => head.length)));
  const lines = findings.flatMap(({ label, text }, i) => [
    ...(label === findings[i - 1]?.label ? [] : [`Cannot bind ${label}`]),
    heads[i] ? `  ${heads[i].padEnd(width)}   ${text}` : `  ${text}`,
  ]);
  const others = causes.slice(MAX_CAUSES).map(({ param, labels }) => param?.name ?? labels[0]);
  if (others.length > 0) lines.push(`Nor can these be bound: ${listNames(others)}`);
  const fixes = [...new Set(findings.map((finding) => finding.fix))].slice(0, MAX_FIXES);
  return new BindError(findings[0].code, [...lines, ...(context ? [context] : []), ...fixes].join('\n'));
}
