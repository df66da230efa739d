import { isDeepStrictEqual } from 'node:util';
import { Bool, Field, Null, type DataType } from 'apache-arrow';
import type { Binding } from '../../bind/bind.js';
import type { Plan, Step } from '../../bind/plan.js';
import { argumentName } from '../../bind/problems.js';
import { fromValues, toValues } from '../../columns/values.js';
import { changerIn } from '../../engine/body/specialise.js';
import { FailureTally } from '../../engine/failures.js';
import { AutoUdfError } from '../../errors/errors.js';
import type { Derivation } from '../../frame/derivation.js';
import { hasCode } from '../../udf/signature.js';
import { bindAt, isPure } from '../analyse/uses.js';
import type { Database, Parameters } from '../duckdb/database.js';
import { registerScalar, runChunk } from '../duckdb/scalar-function.js';
import { literal, quoted } from '../identifiers.js';
import type { Reports } from '../reports.js';
import { expressionOr, outputOf, translate, type Way } from './ways.js';

/** A formula over values whose types only DuckDB knows. */
export interface Overload {
  readonly name: string;
  /** For `--explain`. */
  readonly place: string;
  /** The names that `job` binds its arguments by. */
  readonly inputs: readonly string[];
  readonly job: Derivation;
  readonly plan: Plan;
  readonly volatile: boolean;
  /** Throws if arguments of these types do not fit, where it can say so better than the binder. */
  readonly check?: (types: readonly DataType[]) => void;
  /**
   * Most UDFs that are not known to be pure are pure all the same. With this, one may be evaluated
   * more than once for a row, and each chunk is run twice to see that it repeats.
   */
  readonly trial?: () => Error;
  /** How many times an expression may name its arguments. */
  readonly repeats: number;
}

interface Entry extends Overload {
  readonly scalar: string;
  /** The types of the arguments, as `typeof` gives them, at each place that it is used. */
  readonly seen: Map<string, string[]>;
}

/** A type with no names inside, whose text is safe in a cast. */
const PLAIN_TYPE = /^[A-Z][A-Z_ ]*(\(\d+,\d+\))?$/;

const paramsOf = ({ inputs }: Overload) => inputs.map((_, i) => quoted(argumentName(i)));
const callOf = (entry: Entry) => `${entry.scalar}(${paramsOf(entry)})`;
const isRecorded = ({ mode, signature }: Step) => mode === 'field' || hasCode(signature);
/** Asking for the types already names each argument twice. */
const mayTranslate = ({ plan, repeats, inputs }: Overload) =>
  repeats > 2 * inputs.length && plan.steps.every(isRecorded);

function bindTo({ job, inputs, check }: Overload, types: readonly (DataType | undefined)[]): Binding {
  const fields = inputs.map((name, i) => new Field(name, types[i] ?? new Null(), true));
  check?.(fields.map(({ type }) => type));
  return bindAt(job, fields, 'the columns of the query');
}

/** Macros that are expressions for the types of argument that allow it, and call our engine for the rest. */
export class Macros {
  readonly #entries: Entry[] = [];
  #changer: string | undefined;

  constructor(
    readonly database: Database,
    readonly reports: Reports,
    readonly ways: Way[],
  ) {}

  add(overload: Overload): void {
    const { plan, volatile, trial } = overload;
    const [{ name, type }, { reports }] = [outputOf(plan), this];
    const bindFor = (types: readonly DataType[]) => this.#bind(overload, types);
    const bindings = new WeakMap<object, Binding>();
    const scalar = registerScalar(this.database, {
      name,
      returns: type!,
      volatile,
      compute(chunk) {
        const { fields } = chunk;
        if (!bindings.has(fields)) {
          bindings.set(fields, bindFor(fields.map((field) => field.type)));
          reports.ofPlan(bindings.get(fields)!.plan);
        }
        const result = runChunk(bindings.get(fields)!, chunk, reports);
        if (!trial || plan.steps.every(isPure)) return result;
        const first = toValues(name, [result]);
        const again = runChunk(bindings.get(fields)!, chunk, {
          warn: reports.warn,
          tally: reports.tally && new FailureTally(),
        });
        if (isDeepStrictEqual(first, toValues(name, [again]))) return again;
        throw trial();
      },
    });
    this.#entries.push({ ...overload, scalar, seen: new Map() });
  }

  /**
   * Finds a formula that may change objects, among the macros and these other bindings of the query. No formula
   * may then have an object's values written into its expression or its kernel. Call it after the last `add`.
   */
  findChanger(others: readonly Binding[]): string | undefined {
    const bindings = [...others, ...this.#entries.map((entry) => bindTo(entry, []))];
    return (this.#changer = bindings.map((binding) => changerIn(binding)).find(Boolean));
  }

  #bind(overload: Overload, types: readonly (DataType | undefined)[]): Binding {
    return { ...bindTo(overload, types), changer: this.#changer };
  }

  async define(query: string, parameters: Parameters): Promise<void> {
    if (this.#entries.length === 0) return;
    await this.database.run('CREATE SCHEMA udf');
    if (this.#entries.some(mayTranslate)) await this.#learnTypes(query, parameters);
    const bodies = new Map<Entry, string>();
    for (const entry of this.#entries) bodies.set(entry, await this.#bodyOf(entry));
    await this.#create((entry) => bodies.get(entry)!);
  }

  #create(bodyOf: (entry: Entry, index: number) => string): Promise<void> {
    const overloads = new Map<string, string[]>();
    this.#entries.forEach((entry, i) =>
      overloads.set(entry.name, [
        ...(overloads.get(entry.name) ?? []),
        `(${paramsOf(entry)}) AS ${bodyOf(entry, i)}`,
      ]),
    );
    return this.database.run(
      [...overloads].map(([name, each]) => `CREATE OR REPLACE MACRO ${name}${each}`).join(';'),
    );
  }

  /** `typeof` is a constant, so planning the query is enough to make DuckDB hand us each one. */
  async #learnTypes(query: string, parameters: Parameters): Promise<void> {
    const entries = this.#entries;
    const probe = registerScalar(this.database, {
      name: 'typeof',
      returns: new Bool(),
      volatile: false,
      compute({ columns, length }) {
        const [index, ...types] = columns.map((column) => toValues('', [column])[0]);
        entries[index as number].seen.set(JSON.stringify(types), types as string[]);
        return fromValues('', new Array(length).fill(true), new Bool());
      },
    });
    await this.#create((entry, i) => {
      const told = [i, ...paramsOf(entry).map((param) => `typeof(${param})`)];
      return mayTranslate(entry) ? `CASE WHEN ${probe}(${told}) THEN ${callOf(entry)} END` : callOf(entry);
    });
    // What is wrong with the query is reported when it runs.
    await this.database.select(`EXPLAIN ${query}`, parameters).catch(() => {});
  }

  async #bodyOf(entry: Entry): Promise<string> {
    const [params, { plan }] = [paramsOf(entry), entry];
    const branches: string[] = [];
    if (entry.seen.size === 0) {
      const plain = translate(this.#bind(entry, []), () => undefined);
      const reason =
        !plan.steps.every(isRecorded) && 'reason' in plain
          ? plain.reason
          : 'has arguments that an expression may not repeat';
      this.ways.push({ plan, place: entry.place, translation: { reason } });
    }
    for (const names of entry.seen.values()) {
      const casts = names.map((name) => (PLAIN_TYPE.test(name) ? `NULL::${name}` : 'NULL'));
      const columns = casts.length > 0 ? await this.database.columnsOf(`SELECT ${casts}`) : [];
      const types = columns.map(({ type }, i) => (PLAIN_TYPE.test(names[i]) ? type : undefined));
      const typed = params.map((param, i) => `CAST(${param} AS ${names[i]})`);
      let translation: Way['translation'];
      try {
        translation = translate(
          this.#bind(entry, types),
          (i) => types[i] && { sql: typed[i], type: types[i] },
        );
      } catch (error) {
        if (!(error instanceof AutoUdfError)) throw error;
        translation = { reason: 'does not take these types' };
      }
      const body = expressionOr(translation, callOf(entry));
      if (body.split('"argument #').length > entry.repeats)
        translation = { reason: 'would repeat large arguments' };
      this.ways.push({ plan, place: `${entry.place} (${names.join(', ')})`, translation });
      const test = params.map((param, i) => `typeof(${param}) = ${literal(names[i])}`).join(' AND ');
      if ('sql' in translation) branches.push(`WHEN ${test || 'true'} THEN ${body}`);
    }
    return branches.length > 0 ? `CASE ${branches.join(' ')} ELSE ${callOf(entry)} END` : callOf(entry);
  }
}
