import { UNKNOWN, type Kind, type ValueType } from '../columns/value-type.js';
import type { CodeFor, Refused } from '../errors/facts.js';
import type { AnyFunction, Definition } from './definition.js';
import { doubtNames } from './doubt-names.js';
import { convertsText, likelyKind } from './likely-types.js';
import { localTimeIn } from './local-time.js';
import { parseParams } from './parse-source.js';
import { RECORD_VERSION, type ParamRecord, type SignatureRecord } from './record.js';
import { turnOnTransformer } from './transformer-route.js';

export interface Param extends ParamRecord {
  /** Without a record: what is known of its type all the same. */
  readonly likely?: Kind;
  /** Why its type is unknown, unless the `params` option or a declared `unknown` says that this is fine. */
  readonly unchecked?: 'unrecorded' | 'untyped';
}

export interface Signature extends Pick<
  SignatureRecord,
  'pure' | 'onlyReads' | 'code' | 'noCode' | 'body' | 'localTime'
> {
  readonly params: readonly Param[];
  /** For a function that returns a promise, what that gives. */
  readonly returns: ValueType;
  /** Whether it returns a promise, as far as is declared. */
  readonly async?: 'always' | 'sometimes';
  /** `formulas.ts:4` */
  readonly position?: string;
  /** Whether the transformer recorded it. Otherwise its types are unknown. */
  readonly recorded: boolean;
  /** Why this UDF cannot be bound at all. It has no parameters then. */
  readonly refusal?: Refusal;
}

export interface Refusal {
  readonly code: CodeFor<Refused>;
  readonly reason: string;
  readonly fix: string;
}

const signatures = new WeakMap<Definition, Signature>();

export function signatureOf(definition: Definition): Signature {
  let signature = signatures.get(definition);
  if (!signature) signatures.set(definition, (signature = readSignature(definition)));
  return signature;
}

const sourceOf = (fn: AnyFunction) => Function.prototype.toString.call(fn);
const isAsyncFunction = (fn: unknown) => Object.prototype.toString.call(fn) === '[object AsyncFunction]';

function readSignature(definition: Definition): Signature {
  const { record, fn, marked } = definition;
  const params = readParams(definition);
  const place = { recorded: record !== undefined, position: record?.file && `${record.file}:${record.line}` };
  if ('code' in params) return { ...place, params: [], returns: UNKNOWN, refusal: params };
  const declared = record?.returns ?? UNKNOWN;
  const isAsync = declared.kind === 'promise' || isAsyncFunction(fn) || isAsyncFunction(marked);
  const mayBeAsync = declared.kind === 'union' && declared.members.some(({ kind }) => kind === 'promise');
  const async = isAsync ? 'always' : mayBeAsync ? 'sometimes' : undefined;
  return {
    ...place,
    params,
    returns: awaited(declared),
    async,
    localTime: record?.localTime ?? localTimeIn(sourceOf(marked ?? fn)),
    // A record speaks only for the function that it was made from.
    ...(marked
      ? { noCode: 'is wrapped or mocked' }
      : { onlyReads: record?.onlyReads, noCode: record?.noCode }),
    ...(!marked && !async && { pure: record?.pure, code: record?.code, body: record?.body }),
  };
}

function awaited(type: ValueType): ValueType {
  if (type.kind === 'promise') return type.value ?? UNKNOWN;
  return type.kind === 'union' ? { ...type, members: type.members.map(awaited) } : type;
}

/** In JavaScript, a type is unknown because none was written. */
const markUntyped = (param: ParamRecord): Param => ({
  ...param,
  unchecked: param.type.kind === 'unknown' ? 'untyped' : undefined,
  properties: param.properties?.map(markUntyped),
});

function readParams(definition: Definition): readonly Param[] | Refusal {
  const { record, options, designTypes } = definition;
  const fn = definition.marked ?? definition.fn;
  if (record && record.autoudf > RECORD_VERSION) {
    const reason = `its signature record has version ${record.autoudf}, and this autoudf reads up to ${RECORD_VERSION}`;
    return { code: 'RECORD_TOO_NEW', reason, fix: 'Upgrade autoudf.' };
  }
  if (record && options.params) return renameParams(record.params, options.params, fn.length);
  if (record) return /\.[cm]?jsx?$/.test(record.file ?? '') ? record.params.map(markUntyped) : record.params;
  const source = sourceOf(fn);
  const guessed = (param: ParamRecord, designType?: unknown): Param => ({
    ...param,
    likely:
      param.rest || convertsText(source, param.name) ? undefined : likelyKind(param.default, designType),
    unchecked: options.params ? undefined : 'unrecorded',
    properties: param.properties?.map((property) => guessed(property)),
  });
  const params = parseParams(source)?.map((param, i) => guessed(param, designTypes?.[i]));
  if (options.params) return renameParams(params, options.params, fn.length);
  const reason = params
    ? doubtNames(params, source)
    : 'its parameter names cannot be read from its source (it may be bound, native or compiled down)';
  if (params && !reason) return params;
  const fix = `${turnOnTransformer()}, or name the parameters: udf(fn, { params: [...] }).`;
  return { code: 'UNRELIABLE_NAMES', reason: reason!, fix };
}

/** Applies the `params` option. A wrong count most likely means that the function has changed since. */
function renameParams(
  params: readonly ParamRecord[] | undefined,
  names: readonly string[],
  required: number,
): readonly ParamRecord[] | Refusal {
  const last = params?.at(-1);
  if (params?.length === names.length) {
    return params.map((param, i) => ({ ...param, name: names[i], properties: undefined }));
  }
  if (params && last?.rest && names.length > params.length) {
    const type = last.type.kind === 'list' ? last.type.item : UNKNOWN;
    return names.map((name, i) => (i < params.length - 1 ? { ...params[i], name } : { name, type }));
  }
  if (!params && names.length >= required) return names.map((name) => ({ name, type: UNKNOWN }));
  const reason = `params gives ${names.length} of its names, but the function has ${params?.length ?? required}`;
  return { code: 'PARAMS_MISMATCH', reason, fix: 'Name every parameter in params, in order.' };
}

/** The parameters that bind: each plain one, and each property of a destructured one. */
export function bindableParams(params: readonly Param[]): readonly Param[] {
  return params.flatMap((param) => (param.name === '' && param.properties) || param);
}

/** Whether its record says what the function does, so that a kernel or an SQL expression may be able to stand for it. */
export const hasCode = ({ code, body }: Signature): boolean => (code ?? body) !== undefined;
