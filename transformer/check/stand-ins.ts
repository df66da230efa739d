import { isColumnReference } from '../../src/bind/col.js';
import { override } from '../../src/bind/override.js';
import type { ValueType } from '../../src/columns/value-type.js';
import { definitionOf, type AnyFunction, type Definition } from '../../src/udf/definition.js';
import { udf } from '../../src/udf/udf.js';
import { whatIf } from '../../src/udf/what-if.js';
import { ts } from '../typescript.js';
import type { CheckedProgram } from './checked-program.js';
import {
  isUdf,
  leastSure,
  Listing,
  mayHaveMore,
  membersOf,
  NOTHING,
  Unknowable,
  written,
  type Known,
  type KnownClass,
  type KnownUdf,
} from './known.js';
import { asObject, itemsOf, mayBeSpecial, valueTypeOf } from './shapes.js';

export const MORE_KEYS = 'its arguments may have more keys than are known';

/** A constant of which only the type is known. */
export class TypedConstant {
  constructor(
    readonly key: string,
    readonly type: ValueType,
  ) {}
}

export interface Choices {
  /** Whether an argument that may be left out is. */
  omits(key: string): boolean;
  /** The value for a `TypedConstant`, by its place among `constants`. */
  readonly samples?: readonly unknown[];
}

function writtenOut(known: Known, problem: string): unknown {
  const given = written(known);
  if (!given) throw new Unknowable(problem);
  return given.value;
}

/** A part that is written inside a function has one stand-in, though each call of the function makes another. */
function mayBeMadeTwice(list: Known): boolean {
  const partsOf = (known: Known): Known[] =>
    known.kind === 'array' ? known.items.flatMap(partsOf) : [known];
  const local = partsOf(list).filter(
    (part) => 'node' in part && ts.findAncestor(part.node, ts.isFunctionLike),
  );
  return new Set(local).size < local.length;
}

const emptyFunction = () => function () {};
const mark = ({ mode }: KnownUdf, ...args: unknown[]) =>
  Reflect.apply(mode === 'row' ? udf : udf.series, undefined, args) as AnyFunction;

/** Makes real UDFs, classes and arguments for the binder, with the user's signatures and none of their code. */
export class StandIns {
  readonly definitions: Definition[] = [];
  readonly constants: TypedConstant[] = [];
  readonly optionalKeys = new Set<string>();
  /** The columns that are asked for by name, as in `col('x')`. */
  readonly references = new Set<string>();
  /** That of the least sure among the call's arguments, its `.with()`s and its what-ifs. */
  listing: Listing = Listing.seen;
  readonly #made = new Map<Known, unknown>();

  constructor(
    readonly project: CheckedProgram,
    readonly choices: Choices,
  ) {}

  /** A UDF, or anything that holds some. */
  formulas(known: Known): unknown {
    if (!this.#made.has(known)) this.#made.set(known, this.#formulas(known));
    return this.#made.get(known);
  }

  args(known: Known): object {
    const given = asObject(this.project, known);
    this.listing = leastSure([this, given]);
    const pairs = [...given.entries].flatMap(([key, { value, optional }]) => {
      const mayLack = optional || (value.kind !== 'literal' && valueTypeOf(this.project, value).undefined);
      if (mayLack) this.optionalKeys.add(key);
      return mayLack && this.choices.omits(key) ? [] : [[key, this.#argument(key, value)]];
    });
    return Object.fromEntries(pairs) as object;
  }

  #argument(key: string, known: Known): unknown {
    if (isUdf(known) || known.kind === 'function') return this.formulas(known);
    const given = written(known);
    if (given && isColumnReference(given.value))
      given.value.names.forEach((name) => this.references.add(name));
    if (given) return given.value;
    if (mayBeSpecial(this.project, known))
      throw new Unknowable(
        this.listing === Listing.partial ? MORE_KEYS : `the argument ${key} may be a UDF or a column`,
      );
    const place = this.constants.push(new TypedConstant(key, valueTypeOf(this.project, known))) - 1;
    return (this.choices.samples ?? this.constants)[place];
  }

  #formulas(known: Known): unknown {
    switch (known.kind) {
      case 'udf':
        return this.#noted(mark(known, emptyFunction(), known.options, known.record));
      case 'copy': {
        const original = this.formulas(known.of);
        const args = known.args.map((each) =>
          known.method === 'with'
            ? this.args(each)
            : writtenOut(each, 'the columns that it groups by are not known'),
        );
        if (!definitionOf(original)) break;
        return this.#noted(Reflect.apply(Reflect.get(original as object, known.method), original, args));
      }
      case 'whatIf': {
        const name = writtenOut(known.args[0] ?? NOTHING, 'the formula of a what-if is not known');
        return this.#noted(whatIf(name as string, this.args(known.args[1] ?? NOTHING)));
      }
      case 'override':
        return Reflect.apply(
          override,
          undefined,
          known.args.map((each) => this.formulas(each)),
        );
      case 'array':
        if (!known.exact || mayBeMadeTwice(known)) break;
        return known.items.map((item) => this.formulas(item));
      case 'function':
        return emptyFunction();
      case 'class':
        return this.#class(known);
      case 'instance':
        return this.#addFields(
          Object.create((this.formulas(known.of) as AnyFunction).prototype),
          known.of,
          false,
        );
      case 'module': {
        const pairs = [...known.exports].map(([key, value]) => [key, this.#export(key, value)]);
        return Object.assign(Object.fromEntries(pairs), { [Symbol.toStringTag]: 'Module' });
      }
      case 'object':
        if (mayHaveMore(known) || [...known.entries.values()].some(({ optional }) => optional)) break;
        return Object.fromEntries([...known.entries].map(([key, { value }]) => [key, this.formulas(value)]));
      case 'literal':
        return known.value;
    }
    throw new Unknowable('its formulas are not known');
  }

  #noted(marked: unknown): unknown {
    const definition = definitionOf(marked)!;
    this.definitions.push(definition);
    for (const name of Object.values(definition.over ?? {}).flat()) this.references.add(name as string);
    return marked;
  }

  /** Of an export that is left alone it is enough to know that it holds no formula. A default list may be the model. */
  #export(key: string, known: Known): unknown {
    const isList = known.kind === 'override' || itemsOf(this.project, known);
    if (key === 'default' && isList) return this.formulas(known);
    if (isList || ['object', 'table', 'module'].includes(known.kind)) return {};
    if (known.kind !== 'typed' && known.kind !== 'either') return this.formulas(known);
    const type = valueTypeOf(this.project, known);
    const mayBeInstance =
      (type.kind === 'union' ? type.members : [type]).some(({ kind }) => kind === 'opaque') &&
      !(known.kind === 'typed' && this.project.isBuiltIn(known.type.getSymbol()));
    return mayBeInstance || mayBeSpecial(this.project, known) ? this.formulas(known) : {};
  }

  #class(known: KnownClass): object {
    const made = class extends ((known.base ? this.formulas(known.base) : Object) as ObjectConstructor) {};
    Object.defineProperty(made, 'name', { value: known.name });
    for (const { key, static: isStatic, value } of known.members.filter(({ method }) => method)) {
      const holder = isStatic ? made : made.prototype;
      const descriptor = { value: emptyFunction(), writable: true, configurable: true };
      Object.defineProperty(holder, key, descriptor);
      if (value.kind !== 'udf') continue;
      Reflect.apply(mark(value, value.options, undefined, value.record), undefined, [
        holder,
        key,
        descriptor,
      ]);
      this.formulas(value);
    }
    return this.#addFields(made, known, true);
  }

  #addFields(holder: object, known: KnownClass, isStatic: boolean): object {
    const members = isStatic ? known.members : membersOf(known);
    for (const { key, value } of members.filter((each) => !each.method && each.static === isStatic)) {
      const field =
        value.kind === 'function' || mayBeSpecial(this.project, value) ? this.formulas(value) : undefined;
      Object.defineProperty(holder, key, { value: field, enumerable: true, configurable: true });
    }
    return holder;
  }
}
