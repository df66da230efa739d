import { BindError, type Warning } from '../errors/errors.js';
import type { ErrorCode, OfParam } from '../errors/facts.js';
import { bindError, remade } from '../errors/from-facts.js';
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
  readonly code: ErrorCode;
  readonly label: string;
  readonly param?: ParamRecord;
  /** A function if it shows the value of an argument. */
  readonly text: string | ((show: Listing['showArgument']) => string);
  readonly fix: string;
}

/** The facts of an error that lists findings. */
interface Listing {
  readonly findings: readonly Finding[];
  /** The parameters or formulas of the findings that are not shown. */
  readonly others: readonly string[];
  /** The input's columns, if they are to be listed. */
  readonly columns?: readonly string[];
  /** Where the columns are from. */
  readonly place?: string;
  /** Replaces the findings' own ways out. */
  readonly fix?: string;
  readonly showArgument: (key: string, value: unknown) => string;
}

/** The arguments of a call in SQL are bound as columns of these names. */
export const argumentName = (index: number): string => `argument #${index + 1}`;

export const mention = ({ kind, name }: { kind: string; name: string }) =>
  /^argument #\d+$/.test(name) ? name.replace('#', '') : `the ${kind} ${preview(name)}`;

export const nodeLabel = ({ name, definition }: Node) =>
  stepLabel({ name, signature: signatureOf(definition) });

export const paramFacts = (node: Node, param: ParamRecord): OfParam => ({
  label: nodeLabel(node),
  param: paramText(param),
  name: param.name,
});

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
      const isOwnName = param.name === node.name;
      const fix = `Rename the ${near[0]?.kind === 'argument' ? 'argument or the ' : ''}parameter${param.rest || isOwnName ? '' : ', give it a default,'} or pass ${pass}.${isWrapper(node) ? WRAPPER_FIX : ''}`;
      return {
        code: 'UNBOUND_PARAMETER',
        param,
        text: `no argument, column or default.${isOwnName ? ' A formula that names itself reads the input column.' : ''}${didYouMean(near)}`,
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
  return errorOf(causes, causes.some(({ param }) => param) ? names : undefined);
}

export const showArgument = (key: string, value: unknown) => `${key} = ${preview(value)}`;

const textOf = ({ text }: Finding, show = showArgument) => (typeof text === 'string' ? text : text(show));

/** Findings that say the same of parameters of one name are told once. */
export function findingsError(findings: readonly Finding[]): BindError {
  const causes = groupsOf(findings, (each) => `${each.param?.name} ${textOf(each)}`).map((alike) => ({
    param: alike[0].param,
    labels: alike.map(({ label }) => label),
    describe: () => alike[0],
  }));
  return errorOf(causes);
}

/** In the order of each key's first item. */
export function groupsOf<T>(items: readonly T[], keyOf: (item: T) => string): T[][] {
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
function errorOf(causes: readonly Cause[], columns?: readonly string[]): BindError {
  const findings = causes.slice(0, MAX_CAUSES).map(({ labels, describe }) => ({
    ...describe(),
    label: listNames([...new Set(labels)], MAX_READERS),
  }));
  const others = causes.slice(MAX_CAUSES).map(({ param, labels }) => param?.name ?? labels[0]);
  return bindError(findings[0].code, { findings, others, columns, showArgument }, listing);
}

function listing({ findings, others, columns, place, fix, showArgument }: Listing): string {
  const texts = findings.map((finding) => textOf(finding, showArgument));
  const heads = findings.map(({ param }) => (param ? paramText(param) : ''));
  const width = Math.min(32, Math.max(...heads.map((head) => head.length)));
  const lines = findings.flatMap(({ label }, i) => [
    ...(label === findings[i - 1]?.label ? [] : [`Cannot bind ${label}`]),
    heads[i] ? `  ${heads[i].padEnd(width)}   ${texts[i]}` : `  ${texts[i]}`,
  ]);
  if (place) lines[0] += ` to ${place}`;
  if (others.length > 0) lines.push(`Nor can these be bound: ${listNames(others)}`);
  if (columns?.length) lines.push(`Columns: ${listNames(columns)}`);
  else if (columns && !fix) lines.push('The input is empty: it has no columns.');
  const fixes = [...new Set(findings.map((finding) => fix ?? finding.fix))].slice(0, MAX_FIXES);
  return [...lines, ...fixes].join('\n');
}

/** The error again, with its findings listed in another way. One that has none stays as it is. */
export function relisted(error: Warning, changes: Partial<Listing>): BindError {
  return remade(error, changes, (message) => new BindError(error.code, message));
}
