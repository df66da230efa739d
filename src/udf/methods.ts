import { bindError } from '../errors/from-facts.js';
import { signatureOf } from './signature.js';
import { ownMarks, type Mark } from './decorator.js';
import { definitionOf, replacedBy, type AnyFunction, type Definition } from './definition.js';
import { parseMethodOrder, parseParams } from './parse-source.js';

/** A UDF ready to be called, under its output name. */
export interface Formula {
  readonly name: string;
  readonly definition: Definition;
  /** For a method, what its object holds now, since a decorator above `@udf` may have wrapped it. */
  readonly fn: AnyFunction;
  readonly self?: object;
  /** The property of `self` that holds it. */
  readonly key?: string;
  /** It gives one column even under `unnest`, since the caller asked for one. */
  readonly whole?: boolean;
  /** Under `unnest`, the fields that give no column, since an override has replaced them. */
  readonly overridden?: readonly string[];
  /** The functions beside it, in its module or object, that are no formulas. */
  readonly leftOut?: readonly LeftOut[];
}

export interface LeftOut {
  readonly name: string;
  /** Set for a UDF that needs an instance of this class. Any other function is not marked. */
  readonly className?: string;
}

type Class = AnyFunction & { readonly prototype: object };

const slotOf = (mark: Mark) => (mark.static ? `static ${mark.key}` : mark.key);

const declaredOrder = new WeakMap<Class, readonly Mark[]>();

/** Standard decorators run static members first and experimental ones last; the source settles it. */
function marksInOrder(owner: Class): readonly Mark[] {
  const marks = ownMarks(owner);
  if (marks.every((mark) => mark.static === marks[0].static)) return marks;
  let sorted = declaredOrder.get(owner);
  if (sorted?.length !== marks.length) {
    const order = parseMethodOrder(Function.prototype.toString.call(owner));
    const place = (mark: Mark) => order.indexOf(slotOf(mark));
    sorted = marks.toSorted((a, b) => place(a) - place(b) || Number(b.static) - Number(a.static));
    declaredOrder.set(owner, sorted);
  }
  return sorted;
}

/** A class and its ancestors, base first. */
function lineage(constructor: unknown): Class[] {
  return typeof constructor === 'function'
    ? [...lineage(Object.getPrototypeOf(constructor)), constructor as Class]
    : [];
}

const classOf = (target: object): unknown =>
  typeof target === 'function' ? target : Object.getPrototypeOf(target)?.constructor;

export function hasMarks(target: object): boolean {
  return lineage(classOf(target)).some((owner) => ownMarks(owner).length > 0);
}

/** The `@udf` methods that only an instance of a class has. */
export function needingInstance(owner: AnyFunction): LeftOut[] {
  const marks = lineage(owner).flatMap(ownMarks);
  return marks.flatMap((mark) =>
    mark.static ? [] : { name: mark.definition.options.name ?? mark.key, className: owner.name },
  );
}

/** A class's static `@udf` methods, or an instance's static and instance ones. An override keeps its place. */
export function markedMethods(target: object): Formula[] {
  const classes = lineage(classOf(target));
  const isInstance = typeof target !== 'function';
  const latest = new Map<string, { mark: Mark; depth: number }>();
  classes.forEach((owner, depth) => {
    for (const mark of marksInOrder(owner))
      if (mark.static || isInstance) latest.set(slotOf(mark), { mark, depth });
  });
  return [...latest.values()].map(({ mark: { key, definition, static: isStatic }, depth }) => {
    const overrider = classes
      .slice(depth + 1)
      .find((owner) => Object.hasOwn(isStatic ? owner : owner.prototype, key));
    const self = isStatic ? classes.at(-1)! : target;
    const fn = Reflect.get(self, key) as AnyFunction;
    if (overrider || takesOtherParams(fn, definition)) {
      const problem = `${(overrider ?? classes.at(-1)!).name}.${key} overrides a UDF but is not marked, so its signature is unknown. Put @udf on it.`;
      throw bindError('NOT_A_UDF', { problem });
    }
    if (typeof fn !== 'function')
      throw bindError('NOT_A_UDF', { problem: `${key} is marked with @udf, but is no longer a function.` });
    return { name: definition.options.name ?? key, definition: replacedBy(definition, fn), fn, self, key };
  });
}

/** A wrapper or a mock hands the arguments on, or ignores them. A field that names them anew is an override. */
function takesOtherParams(fn: unknown, definition: Definition): boolean {
  if (fn === definition.fn || typeof fn !== 'function' || definitionOf(fn)) return false;
  const names = signatureOf(definition).params.map(({ name }) => name);
  const own = parseParams(Function.prototype.toString.call(fn))?.filter(({ rest }) => !rest) ?? [];
  const isMoved = own.some(({ name }, i) => name !== '' && name !== names[i] && names.includes(name));
  return isMoved || (own.length > names.length && own.some(({ name }) => names.includes(name)));
}

/** The names of the fields of `this` that a method's own text reads. No argument can reach those. */
export function fieldsReadBy(method: AnyFunction): string[] {
  const source = Function.prototype.toString.call(method);
  return [...new Set(source.match(/(?<=\bthis\.#?)[\p{L}\d_$]+(?![\p{L}\d_$(])/gu))];
}
