import { isDecimal, type Decimal } from '../../columns/exact-decimal.js';
import { placesOf } from './places.js';

// Looks at the constants of a call without running any code of the user's: no getter, and no trap of a proxy.

export type Primitive = number | string | boolean | null | undefined;

export const SCALAR_KINDS = ['number', 'string', 'boolean', 'date', 'decimal'] as const;
export type ScalarKind = (typeof SCALAR_KINDS)[number];

export type Kind =
  | ScalarKind
  | 'null'
  | 'undefined'
  | 'array'
  | 'typed array'
  | 'Set'
  | 'Map'
  | 'object'
  | 'function'
  | 'getter'
  | 'proxy'
  /** A bigint, an invalid Date, a Decimal of over 15 digits. */
  | 'other';

/** Stand for the value of a property that only a getter or a proxy can tell. */
const [BEHIND_GETTER, BEHIND_PROXY] = [Symbol('getter'), Symbol('proxy')];

interface Host {
  readonly process?: { getBuiltinModule?(name: 'util'): { types: { isProxy(value: unknown): boolean } } };
}

/** Browsers tell a proxy only by refusing to clone it. What else they refuse is taken for one too. */
function failsToClone(value: object): boolean {
  if (typeof value === 'function' || value === Object.prototype || isDecimal(value)) return false;
  try {
    structuredClone(value);
    return false;
  } catch {
    return true;
  }
}

const isProxy = (globalThis as Host).process?.getBuiltinModule?.('util').types.isProxy ?? failsToClone;

/** Our `Decimal`, from any copy of autoudf. The settings of another constructor of big.js can change. */
export const makesDecimals = (value: unknown): value is typeof Decimal =>
  typeof value === 'function' &&
  'roundHalfEven' in value &&
  Object.isFrozen(value) &&
  Reflect.get(value, 'DP') === 18;

const BUILT_IN = new Map<unknown, Kind>([
  [Date.prototype, 'date'],
  [Set.prototype, 'Set'],
  [Map.prototype, 'Map'],
]);

const TYPED_ARRAYS = new Set<unknown>(
  [Float64Array, Float32Array, Int32Array, Int16Array, Int8Array, Uint32Array, Uint16Array, Uint8Array].map(
    ({ prototype }) => prototype,
  ),
);

/** With a subclass, a hole or a property of its own, a built-in type counts as any other object. */
function kindOfObject(value: object): Kind {
  if (isProxy(value)) return 'proxy';
  if (typeof value === 'function') return 'function';
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === Object.prototype) return 'object';
  if (prototype === Array.prototype && Array.isArray(value)) {
    const keys = Reflect.ownKeys(value);
    return keys.length === value.length + 1 && keys.at(-1) === 'length' ? 'array' : 'object';
  }
  // Another thread can write to shared memory at any time.
  if (TYPED_ARRAYS.has(prototype))
    return (value as Uint8Array).buffer instanceof ArrayBuffer ? 'typed array' : 'other';
  if (makesDecimals(propertyOf(value, 'constructor')) && isDecimal(value))
    return placesOf(value) === undefined ? 'other' : 'decimal';
  const kind = BUILT_IN.get(prototype);
  if (!kind || Reflect.ownKeys(value).length > 0) return 'object';
  return kind === 'date' && Number.isNaN(+value) ? 'other' : kind;
}

export function kindOf(value: unknown): Kind {
  switch (typeof value) {
    case 'number':
      return 'number';
    case 'boolean':
      return 'boolean';
    case 'undefined':
      return 'undefined';
    case 'string':
      return 'string';
    case 'object':
    case 'function':
      return value === null ? 'null' : kindOfObject(value);
    default:
      return value === BEHIND_GETTER ? 'getter' : value === BEHIND_PROXY ? 'proxy' : 'other';
  }
}

/** `holder[key]`, for a holder that is no proxy. */
export function propertyOf(holder: object, key: Primitive): unknown {
  if (ArrayBuffer.isView(holder) && (key === 'length' || typeof key === 'number'))
    return Reflect.get(holder, key);
  for (let owner: object | null = holder; owner; owner = Object.getPrototypeOf(owner) as object | null) {
    if (owner !== holder && isProxy(owner)) return BEHIND_PROXY;
    const property = Object.getOwnPropertyDescriptor(owner, key as string);
    if (property) return 'value' in property ? property.value : BEHIND_GETTER;
  }
  return undefined;
}

/** The names that an object has from its prototypes, such as `constructor`. */
export function inheritedNames(holder: object): string[] {
  const prototype = Object.getPrototypeOf(holder) as object | null;
  return prototype ? [...Object.getOwnPropertyNames(prototype), ...inheritedNames(prototype)] : [];
}
