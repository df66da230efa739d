import { DataType, type Field } from 'apache-arrow';
import { constantFits } from '../columns/declared.js';
import type { OfParam } from '../errors/facts.js';
import { definitionOf } from '../udf/definition.js';
import { looseName } from '../udf/name-index.js';
import { signatureOf, type Param } from '../udf/signature.js';
import type { Advice } from './advice.js';
import { isColumnReference } from './col.js';
import { type Fits } from './problems.js';
import type { Argument, Column, Node, Resolver } from './resolve.js';

/** A call whose names have all been resolved. */
export interface ResolvedCall {
  readonly resolver: Resolver;
  readonly nodes: readonly Node[];
  readonly advice: Advice;
  readonly fits: Fits;
  readonly fields: readonly Field[];
  typeOf(column: Column): DataType | undefined;
  /** The `key=value` folders above the file that are no columns. */
  readonly folders: readonly (readonly [key: string, value: string])[];
  /** Keys of arguments that the caller has another use for. */
  readonly usedElsewhere: readonly string[];
}

export interface Defaulted {
  readonly node: Node;
  readonly param: Param;
}

export const takesDefault = ({ label, param }: OfParam) => `${label}: ${param} takes its default`;

/** Every name that some formula of the call asks for, whether or not that formula runs this time. */
function namesInUse({ resolver, usedElsewhere }: ResolvedCall): Set<string> {
  const udfs = [...resolver.udfs];
  const values = [
    ...resolver.callScope.items.map(({ value }) => value),
    ...udfs.flatMap(({ args }) => args.flatMap(Object.values)),
    ...udfs.flatMap(({ whatIf }) => Object.values(whatIf?.changes ?? {})),
  ];
  const references = values.flatMap((value) => (isColumnReference(value) ? value.names : []));
  return new Set([...resolver.paramNames, ...references, ...usedElsewhere].map(looseName));
}

export function couldTake({ resolver, fits }: ResolvedCall, param: Param, value: unknown): boolean {
  const kind = param.likely ?? param.type.kind;
  if (isColumnReference(value)) {
    if (value.as === 'list') return kind === 'list' || kind === 'tuple';
    return resolver.columns.find(value.names[0]).some((column) => fits(param, column));
  }
  const definition = definitionOf(value);
  if (definition) return [kind, 'unknown'].includes(signatureOf(definition).returns.kind);
  return constantFits(param.likely ? ({ kind } as Param['type']) : param.type, value);
}

/** What a call's parameters took, for the warnings on what they did not. */
export interface Usage {
  readonly used: ReadonlySet<Argument | Column | undefined>;
  /** Loosely: see `namesInUse`. */
  readonly named: ReadonlySet<string>;
  readonly defaulted: readonly Defaulted[];
}

export function usageOf(call: ResolvedCall): Usage {
  const { nodes } = call;
  return {
    used: new Set(
      nodes
        .flatMap((node) => node.inputs!)
        .flatMap((input) => [
          input.argument,
          ...input.columns.map((column) => ('original' in column && column.original) || column),
        ]),
    ),
    named: namesInUse(call),
    defaulted: nodes.flatMap((node) =>
      node.inputs!.flatMap(({ param, from }) => (from === 'default' ? { node, param } : [])),
    ),
  };
}
