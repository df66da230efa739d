import type { DataType, Field } from 'apache-arrow';
import { FOLDERS, LOOKS } from '../columns/batch.js';
import { fittingType } from '../columns/declared.js';
import { familyOf } from '../columns/families.js';
import type { ValueType } from '../columns/value-type.js';
import type { Args, Definition } from '../udf/definition.js';
import { resultType } from '../udf/result-type.js';
import { signatureOf, type Signature } from '../udf/signature.js';
import type { Advice } from './advice.js';
import { checkColumnTypes } from './check-types.js';
import { defaultDoubts } from './default-doubts.js';
import { columnFieldDoubts } from './field-doubts.js';
import type { Formula } from './formulas.js';
import { dependencyOrder, namedFormulas } from './order.js';
import type { CallArgument, ColumnSource, Input, Plan, Source, Step } from './plan.js';
import { problemsError, type Fits } from './problems.js';
import { Resolver, type Argument, type Column, type Node, type Resolved } from './resolve.js';
import { sourceDoubts } from './source-doubts.js';
import {
  displacedFormulas,
  missedSupplies,
  suppliedColumnsDoubt,
  supplying,
  type Supplied,
} from './supplied.js';
import { refuseUnrunnable } from './unrunnable.js';

export interface BindOptions {
  readonly only?: readonly string[];
  readonly supplied?: Supplied;
  readonly advice?: Advice;
  /** Whose results are awaited: those declared to be promises, or also any of unknown type. Else none are. */
  readonly awaits?: 'declared' | 'possible';
  /** False where the types of the fields serve warnings alone. */
  readonly checksTypes?: boolean;
  /** The columns are the fields of one object, which is no earlier run's output. */
  readonly isOneObject?: boolean;
  /** Keys of arguments that the caller has another use for, such as a query's parameters. */
  readonly usedElsewhere?: readonly string[];
}

/** A plan, with where any call that shares it keeps its functions and constants. */
export interface Template {
  readonly plan: Plan;
  readonly callees: readonly (number | Definition)[];
  readonly constants: readonly ({ key: string } | { value: unknown })[];
}

const DEFAULT_CONCURRENCY = 8;

/** Binds by name alone. The nodes come in dependency order. @param fits For advice, where types are known. */
export function resolveNames(
  formulas: readonly Formula[],
  names: readonly string[],
  args: Args,
  options: BindOptions,
  fits?: Fits,
) {
  const resolver = new Resolver(formulas, names, args, supplying(options.supplied));
  const outputs = options.only
    ? namedFormulas(resolver.formulas, options.only, 'keep only')
    : resolver.formulas;
  const { nodes, problems, warnings } = dependencyOrder(resolver, outputs);
  if (problems.length > 0) throw problemsError(resolver, problems, options.advice ?? 'code', fits);
  return { resolver, nodes, outputs, warnings };
}

const typeOfNode = ({ definition, parent, name }: Node): DataType | undefined =>
  resultType(definition, parent && name);

export function makeTemplate(
  formulas: readonly Formula[],
  fields: readonly Field[],
  args: Args,
  options: BindOptions,
): Template {
  const { advice = 'code', usedElsewhere = [] } = options;
  const typeOf = (column: Column) =>
    column.kind === 'column' ? fields[column.index].type : typeOfNode(column);
  const fits: Fits = (param, column) => {
    const declared = 'likely' in param && param.likely ? ({ kind: param.likely } as ValueType) : param.type;
    const looks = column.kind === 'column' && fields[column.index].metadata.get(LOOKS);
    const type = typeOf(column);
    if (looks)
      return declared.kind === looks || (looks === 'number' && ['bigint', 'decimal'].includes(declared.kind));
    if (!type || declared.kind === 'series') return true;
    // A Decimal can be parsed from text, but a column of text is no sign that it was meant.
    return !!fittingType(declared, type) && !(declared.kind === 'decimal' && familyOf(type) === 'string');
  };
  const names = fields.map((field) => field.name);
  const { resolver, nodes, outputs, warnings } = resolveNames(formulas, names, args, options, fits);
  refuseUnrunnable(nodes, fields, advice, options.awaits !== undefined);

  const positions = new Map(nodes.map((node, i) => [node, i]));
  const constants: Argument[] = [];
  const steps: Step[] = [];
  const columnSource = (column: Column): ColumnSource => ({
    kind: column.kind,
    name: column.name,
    ...('within' in column && { within: column.within }),
    index: column.kind === 'column' ? column.index : positions.get(column)!,
  });
  const sourceOf = ({ from, columns, argument, param }: Resolved): Source => {
    if (from === 'constant') return { kind: 'constant', index: constants.push(argument!) - 1 };
    if (from === 'default') return { kind: 'default' };
    const items = columns.map(columnSource);
    return from === 'list' || (from === 'either' && needsWrapping(param.type, typeOf(columns[0])))
      ? { kind: 'list', items }
      : items[0];
  };
  for (const node of nodes) {
    const inputs = node.inputs!.map((each) => ({
      param: each.param,
      role: each.role,
      source: sourceOf(each),
      argument: each.argument?.name,
    }));
    steps.push(stepOf(node, inputs, options));
  }
  const typeAt = ({ kind, index }: ColumnSource) => (kind === 'column' ? fields : steps)[index].type;
  if (options.checksTypes !== false) checkColumnTypes(steps, typeAt, advice);
  const marked = fields.find(({ metadata }) => metadata.has(FOLDERS));
  const folders = JSON.parse(marked?.metadata.get(FOLDERS) ?? '[]') as [string, string][];
  const call = { fields, folders, resolver, nodes, advice, fits, typeOf, usedElsewhere };
  const doubts = [
    ...warnings,
    ...(options.supplied === true && !options.isOneObject ? suppliedColumnsDoubt(call) : []),
    ...(typeof options.supplied === 'object' ? missedSupplies(call, options.supplied) : []),
    ...displacedFormulas(call, outputs),
    ...defaultDoubts(call),
    ...sourceDoubts(call),
    ...columnFieldDoubts(steps, typeAt),
  ];
  return {
    plan: {
      steps,
      outputs: outputs.map((node) => positions.get(node)!),
      // The copies that what-ifs make raise the same doubts.
      warnings: [...new Map(doubts.map((each) => [each.message, each])).values()],
    },
    callees: nodes.map((node) => node.formula ?? node.definition),
    constants: constants.map(({ ofCall, name, value }) => (ofCall ? { key: name } : { value })),
  };
}

function needsWrapping(declared: ValueType, column: DataType | undefined): boolean {
  return declared.kind === 'list' && column !== undefined && familyOf(column) !== 'list';
}

function stepOf(node: Node, inputs: readonly Input[], { awaits }: BindOptions): Step {
  const { name, definition, parent, within } = node;
  const { mode, options } = definition;
  const signature = signatureOf(definition);
  const type = typeOfNode(node);
  if (parent) {
    const { position, recorded } = signature;
    const own = { position, recorded, params: [inputs[0].param], returns: inputs[0].param.type };
    return { name, within, mode: 'field', signature: own, nulls: 'skip', inputs, call: [], type };
  }
  const mayPromise =
    signature.async || (awaits === 'possible' && (signature.returns.kind === 'unknown' || definition.marked));
  const concurrency =
    awaits && mayPromise && mode === 'row' ? (options.concurrency ?? DEFAULT_CONCURRENCY) : undefined;
  return {
    name,
    within,
    mode,
    signature,
    nulls: options.nulls,
    inputs,
    call: callOf(signature, inputs),
    type,
    concurrency,
  };
}

function callOf({ params }: Signature, inputs: readonly Input[]): CallArgument[] {
  let next = 0;
  return params.map((param): CallArgument => {
    if (param.name !== '' || !param.properties)
      return { kind: param.rest ? 'spread' : 'value', input: next++ };
    const own = param.properties.map(() => next++);
    const untouched = own.every((input) => inputs[input].source.kind === 'default');
    return untouched && param.default !== undefined ? { kind: 'absent' } : { kind: 'object', inputs: own };
  });
}
