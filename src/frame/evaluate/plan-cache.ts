import { argumentKey, type Callee } from '../../bind/bind.js';
import { collectFormulas, isOverride, type Formula } from '../../bind/formulas.js';
import { isObject } from '../../errors/option-rules.js';
import { isPlainObject } from '../../errors/preview.js';
import { getterKeys } from '../../udf/args.js';
import { definitionOf, type Args } from '../../udf/definition.js';
import { hasMarks } from '../../udf/methods.js';
import type { DeriveOptions } from '../derive-options.js';

const PLANS_PER_OWNER = 32;

/** A formula that has let go of its instance, if that came with the call. */
interface Member extends Formula {
  /** The position of its `this` among the call's instances, or -1 if `self` is the same for every call. */
  readonly instance: number;
}

interface Entry<Plan> {
  readonly shape: readonly unknown[];
  readonly members: readonly Member[];
  readonly plan: Plan;
}

/** The entries of one owner, latest first, and those that it owns together with another object. */
interface Owned<Plan> {
  entries: Entry<Plan>[];
  readonly shared: WeakMap<object, Owned<Plan>>;
}

export type Choice = Pick<DeriveOptions, 'only' | 'supplied'>;

/** Without running a getter. */
export function isUndefined(object: object, key: string): boolean {
  const property = Object.getOwnPropertyDescriptor(object, key)!;
  return 'value' in property && property.value === undefined;
}

/** All that the plan of one call of `evaluate` depends on. */
export class CallKey {
  /** Compared item by item, since making a text of it to hash would cost more than the whole call. */
  readonly shape: unknown[];
  /** Those with `@udf` methods. They are known by their class, since a request often makes its own. */
  readonly instances: object[] = [];
  /** What the plan is freed with. A record is often written out at each call, so it is known by its UDFs. */
  readonly owner: object;

  constructor(
    readonly source: object,
    object: object,
    args: Args,
    { only, supplied }: Choice,
  ) {
    const shape: unknown[] = (this.shape = Object.keys(object));
    shape.push(Object.getPrototypeOf(object));
    for (const key of Object.keys(args)) shape.push(key, argumentKey((args as Record<string, unknown>)[key]));
    shape.push(...getterKeys(args), only?.length, ...(only ?? []));
    if (supplied)
      shape.push(JSON.stringify(supplied), ...Object.keys(object).map((key) => isUndefined(object, key)));
    this.owner = this.#addPart(source) ?? Object(source);
  }

  /** Adds a part of the model to the shape, and gives the first thing in it that outlasts the call. */
  #addPart(part: unknown): object | undefined {
    const isWrittenOut = Array.isArray(part) || Object.getPrototypeOf(Object(part)) === Object.prototype;
    if (!isWrittenOut) {
      const value = this.#standIn(part);
      this.shape.push(value);
      return typeof value === 'function' || isObject(value) ? value : undefined;
    }
    let owner: object | undefined;
    this.shape.push(Array.isArray(part), isOverride(part));
    for (const key in part as object) {
      const member = (part as Record<string, unknown>)[key];
      this.shape.push(key);
      const holdsParts = Array.isArray(part) || isOverride(part);
      const first =
        holdsParts || (!isPlainObject(member) && !Array.isArray(member))
          ? this.#addPart(member)
          : void this.shape.push(member);
      owner ??= first;
    }
    this.shape.push(undefined);
    return owner;
  }

  /** An instance's prototype stands for it, once the functions among its fields are in the shape. */
  #standIn(value: unknown): unknown {
    if (!isInstance(value)) return value;
    this.instances.push(value);
    // One instance may come twice, whereas two of one class are an error.
    this.shape.push(this.instances.indexOf(value));
    for (const key of Object.keys(value)) {
      const field = (value as Record<string, unknown>)[key];
      if (typeof field === 'function') this.shape.push(key, definitionOf(field) !== undefined);
    }
    return Object.getPrototypeOf(value);
  }
}

const markedPrototypes = new WeakMap<object, boolean>();

function isInstance(value: unknown): value is object {
  const prototype: object | null = isObject(value) ? Object.getPrototypeOf(value) : null;
  if (!prototype) return false;
  let marked = markedPrototypes.get(prototype);
  if (marked === undefined) markedPrototypes.set(prototype, (marked = hasMarks(value as object)));
  return marked;
}

/** Whether the class gives every instance this very function. A field, a mock or a bound copy is one instance's. */
function isInherited(holder: object, formula: Formula): boolean {
  const parent: object | null = Object.getPrototypeOf(holder);
  const found = parent && Object.getOwnPropertyDescriptor(parent, formula.key!);
  return found ? found.value === formula.fn : parent !== null && isInherited(parent, formula);
}

/** The function that runs for what a class holds under a formula's key. */
const held = (value: unknown) =>
  typeof value === 'function' && 'mode' in value ? definitionOf(value)?.fn : value;

function isCurrent({ shape, members }: Entry<unknown>, call: CallKey): boolean {
  if (shape.length !== call.shape.length) return false;
  for (let i = 0; i < shape.length; i++) if (shape[i] !== call.shape[i]) return false;
  return members.every(
    ({ self, instance, key, definition }) =>
      key === undefined || held(Reflect.get(self ?? call.instances[instance], key)) === definition.fn,
  );
}

/** Keeps the plans of `evaluate`, and keeps no instance alive. */
export class PlanCache<Plan> {
  readonly #root: Owned<Plan> = { entries: [], shared: new WeakMap() };
  /** The instances that have a formula of their own. Its closure may hold them, so they own their plans too. */
  readonly #owners = new WeakSet<object>();

  /** The plan, and for each of its formulas the function and `this` of this very call. */
  get(call: CallKey, make: (formulas: readonly Formula[]) => Plan): [Plan, Callee[]] {
    const { instances } = call;
    let owned = this.#ownedBy(call);
    let entry = owned.entries.find((each) => isCurrent(each, call));
    if (!entry) {
      const formulas = collectFormulas(call.source);
      const members = formulas.map((formula): Member => {
        const instance = instances.indexOf(formula.self!);
        if (instance < 0) return { ...formula, instance };
        if (!isInherited(instances[instance], formula)) this.#owners.add(instances[instance]);
        return { ...formula, self: undefined, instance };
      });
      entry = { shape: call.shape, members, plan: make(formulas) };
      owned = this.#ownedBy(call);
    }
    if (entry !== owned.entries[0])
      owned.entries = [entry, ...owned.entries.filter((each) => each !== entry)].slice(0, PLANS_PER_OWNER);
    const callees = entry.members.map((member) =>
      member.instance < 0 ? member : { fn: member.fn, self: instances[member.instance] },
    );
    return [entry.plan, callees];
  }

  #ownedBy({ owner, instances }: CallKey): Owned<Plan> {
    let owned = sharedWith(this.#root, owner);
    for (const instance of instances) if (this.#owners.has(instance)) owned = sharedWith(owned, instance);
    return owned;
  }
}

function sharedWith<Plan>({ shared }: Owned<Plan>, owner: object): Owned<Plan> {
  let owned = shared.get(owner);
  if (!owned) shared.set(owner, (owned = { entries: [], shared: new WeakMap() }));
  return owned;
}
