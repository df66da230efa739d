import type TS from 'typescript';
import { UNKNOWN, type ValueType } from '../../src/columns/value-type.js';
import { unionOf } from '../record/union-of.js';
import { ts } from '../typescript.js';
import type { CheckedProgram } from './checked-program.js';
import {
  either,
  isUdf,
  leastSure,
  Listing,
  mayHaveMore,
  NOT_KNOWN,
  type Entry,
  type Known,
  type KnownObject,
} from './known.js';

// A known value seen as an object, as a list, or by its type.

const ANY_OBJECT: KnownObject = { kind: 'object', entries: new Map(), listing: Listing.partial };
const NO_KEYS: KnownObject = { ...ANY_OBJECT, listing: Listing.seen };

const partsOf = (type: TS.Type) => (type.isUnion() ? type.types : [type]);
export const isCallable = (type: TS.Type) =>
  type.getCallSignatures().length + type.getConstructSignatures().length > 0;

/** One object that stands for any of several. */
export function mergeObjects(objects: readonly KnownObject[]): KnownObject {
  if (objects.length === 1) return objects[0];
  const keys = new Set(objects.flatMap(({ entries }) => [...entries.keys()]));
  const merged = (key: string): Entry => ({
    value: either(
      objects.flatMap((each) => each.entries.get(key)?.value ?? (mayHaveMore(each) ? NOT_KNOWN : [])),
    ),
    optional: objects.some(({ entries }) => !entries.has(key) || entries.get(key)!.optional),
  });
  const entries = new Map([...keys].map((key) => [key, merged(key)]));
  return { kind: 'object', entries, listing: leastSure(objects) };
}

/** A value's keys, as far as they are known. */
export function asObject(project: CheckedProgram, known: Known): KnownObject {
  switch (known.kind) {
    case 'object':
      return known;
    case 'literal':
      return known.value ? ANY_OBJECT : NO_KEYS;
    case 'either':
      return mergeObjects(known.options.map((option) => asObject(project, option)));
    case 'module': {
      const entries = new Map([...known.exports].map(([key, value]) => [key, { value }]));
      return { kind: 'object', entries, listing: Listing.seen };
    }
    case 'instance':
      return objectOfType(project, project.checker.getTypeAtLocation(known.node), false);
    case 'typed':
      return mergeObjects(partsOf(known.type).map((part) => objectOfType(project, part, known.complete)));
    default:
      return ANY_OBJECT;
  }
}

function objectOfType({ checker }: CheckedProgram, type: TS.Type, complete: boolean): KnownObject {
  const F = ts.TypeFlags;
  if (type.flags & (F.Undefined | F.Null | F.BooleanLike)) return NO_KEYS;
  const parts = type.isIntersection() ? type.types : [type];
  if (!parts.every(({ flags }) => flags & (F.Object | F.TypeParameter))) return ANY_OBJECT;
  const entries = new Map<string, Entry>();
  for (const property of checker.getPropertiesOfType(checker.getApparentType(type))) {
    if (/^(?:#|__#|__@)/.test(property.name)) continue;
    const value: Known = { kind: 'typed', type: checker.getTypeOfSymbol(property), complete };
    // Methods and getters may sit on a prototype.
    const { Optional, Method, Accessor } = ts.SymbolFlags;
    entries.set(property.name, { value, optional: (property.flags & (Optional | Method | Accessor)) !== 0 });
  }
  const listsAll =
    entries.size > 0 &&
    parts.every((part) => part.flags & F.Object && !isGenericMapping(part)) &&
    checker.getIndexInfosOfType(type).length === 0;
  const listing = !listsAll ? Listing.partial : complete ? Listing.entering : Listing.declared;
  return { kind: 'object', entries, listing };
}

/** `Omit<Row, 'id'>` or `Readonly<Row>`, where `Row` is a type parameter. */
function isGenericMapping(type: TS.Type): boolean {
  return !!type.aliasTypeArguments?.some(
    (argument) => argument.flags & ts.TypeFlags.Instantiable || isGenericMapping(argument),
  );
}

/** What the items of an array may be, if it is one. */
export function itemsOf(project: CheckedProgram, known: Known): readonly Known[] | undefined {
  if (known.kind === 'array') return known.items;
  if (known.kind === 'either') {
    const lists = known.options.map((option) => itemsOf(project, option));
    return lists.every((list) => list !== undefined) ? lists.flat() : undefined;
  }
  if (known.kind !== 'typed') return undefined;
  const list = project.checker.getNonNullableType(known.type);
  if (project.ownName(list.getSymbol()) === 'Series') {
    return [{ ...known, type: project.checker.getTypeArguments(list as TS.TypeReference)[0] }];
  }
  const type =
    list.getProperty('length') && !(list.flags & ts.TypeFlags.StringLike) && list.getNumberIndexType();
  return type ? [{ ...known, type }] : undefined;
}

export function valueTypeOf(project: CheckedProgram, known: Known): ValueType {
  const inner = (each: Known) => valueTypeOf(project, each);
  switch (known.kind) {
    case 'literal':
      return typeOfLiteral(known.value);
    case 'typed':
      return project.types.read(known.type);
    case 'either':
      return unionOf(known.options.map(inner));
    case 'array':
      return { kind: 'list', item: unionOf(known.items.map(inner)) };
    case 'object': {
      const fields = [...known.entries].map(([name, { value }]) => ({ name, type: inner(value) }));
      return mayHaveMore(known) ? { kind: 'record', value: UNKNOWN } : { kind: 'struct', fields };
    }
    case 'instance':
    case 'table':
      return { kind: 'opaque', text: 'object' };
    default:
      return UNKNOWN;
  }
}

function typeOfLiteral(value: unknown): ValueType {
  if (value == null) return value === null ? { kind: 'null', null: true } : { kind: 'null', undefined: true };
  if (typeof value === 'number') return { kind: 'number', values: [value] };
  if (typeof value === 'string') return { kind: 'string', values: [value] };
  const kind = typeof value;
  return kind === 'boolean' || kind === 'bigint' ? { kind } : UNKNOWN;
}

/** Whether a value known only by its type could be a UDF, or could be what `col()` returns. */
export function mayBeSpecial(project: CheckedProgram, known: Known): boolean {
  if (known.kind === 'either') return known.options.some((option) => mayBeSpecial(project, option));
  if (known.kind === 'literal') return typeOfLiteral(known.value).kind === 'unknown';
  if (known.kind !== 'typed') return known.kind === 'unknown' || isUdf(known);
  return partsOf(project.checker.getBaseConstraintOfType(known.type) ?? known.type).some(
    (part) =>
      project.types.read(part).kind === 'unknown' ||
      isCallable(part) ||
      part.getSymbol()?.name === 'Function' ||
      project.ownName(part.getSymbol()) === 'ColumnReference',
  );
}
