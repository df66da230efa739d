import { isDecimal } from '../columns/exact-decimal.js';
import { SCALAR_TYPES } from '../columns/families.js';
import { UNKNOWN, type ValueType } from '../columns/value-type.js';
import { preview } from '../errors/preview.js';
import { getterKeys } from '../udf/args.js';
import { definitionOf, type Args, type Definition } from '../udf/definition.js';
import type { LeftOut } from '../udf/methods.js';
import { NameIndex } from '../udf/name-index.js';
import { resultFields, strayResultField } from '../udf/result-type.js';
import { bindableParams, signatureOf, type Param, type Refusal } from '../udf/signature.js';
import { passingOn, standInFor } from '../udf/stand-in.js';
import { isColumnReference } from './col.js';
import { columnsAdded, leftOutBeside, unnestedFields, type Formula } from './formulas.js';
import { unknownFormula } from './names.js';
import { reachableUdfs } from './reachable-udfs.js';

/** One key of the call's arguments, of a `.with()`, or of a what-if's changes. */
export interface Argument {
  readonly kind: 'argument';
  readonly name: string;
  readonly value: unknown;
  readonly ofCall: boolean;
  readonly isGetter: boolean;
  /** Whether it is one of the changes of a what-if. */
  readonly isChange?: boolean;
}

export interface InputColumn {
  readonly kind: 'column';
  readonly name: string;
  readonly index: number;
}

/** A formula of the call, or a UDF given as an argument. */
export interface Node {
  readonly kind: 'formula';
  readonly name: string;
  /** For a what-if, the one that passes its result on, once its inputs have been asked for. */
  definition: Definition;
  /** Its place among the call's formulas, if it calls the function of one. */
  readonly formula?: number;
  /** Whether its fields are the columns. */
  readonly unnests?: boolean;
  /** For such a field: the node whose result holds it. */
  readonly parent?: Node;
  /** The dictionaries it sees, innermost first. */
  readonly scopes: readonly NameIndex<Argument>[];
  /** What it is defined by or inside of. A name that would lead back to one of these looks further. */
  readonly enclosing: readonly (Node | Argument)[];
  /** Set for a what-if. */
  readonly changes?: NameIndex<Argument>;
  /** For a supplied value: the formula that it stands for. */
  readonly supplants?: Node;
  /** For a copy that a what-if has changed: that what-if, and the node that this is a copy of. */
  readonly within?: string;
  readonly original?: Node;
  /** Filled in when the node turns out to be needed. */
  inputs?: readonly Resolved[];
}

export type Column = InputColumn | Node;

export interface Resolved {
  readonly param: Param;
  readonly role?: 'by' | 'orderBy';
  readonly argument?: Argument;
  readonly from: 'constant' | 'default' | 'nowhere' | 'value' | 'list' | 'either';
  readonly columns: readonly Column[];
}

export type Problem =
  | { kind: 'refused'; node: Node; refusal: Refusal }
  | { kind: 'unbound'; node: Node; param: Param }
  | { kind: 'ambiguous'; node: Node; param: Param; matches: readonly (Argument | Column)[] }
  | { kind: 'missing'; node: Node; param: Param; name: string };

const UNKNOWN_FIELDS: Refusal = {
  code: 'UNKNOWN_OUTPUT_TYPE',
  reason: 'unnest needs the names of the fields that it returns, before any row runs',
  fix: "Return an object type with named fields, or list them: returns: { net: 'float64', fee: 'float64' }.",
};

function resultRefusal({ definition, unnests }: Node): Refusal | undefined {
  const stray = strayResultField(definition);
  if (stray === undefined)
    return unnests && resultFields(definition).length === 0 ? UNKNOWN_FIELDS : undefined;
  return {
    code: 'TYPE_MISMATCH',
    reason: `returns names the field ${preview(stray)}, which its result does not have`,
    fix: 'Rename that key of returns, or leave it out.',
  };
}

const KEY_TYPE: ValueType = { kind: 'series', item: UNKNOWN };

export type Supply = (
  formulas: readonly Node[],
  columns: readonly InputColumn[],
  args: NameIndex<Argument>,
) => readonly Node[];

/** Finds the source of every parameter by name alone. Types play no part here. */
export class Resolver {
  /** Those that become columns: under `unnest`, a node for each field. */
  readonly formulas: readonly Node[];
  readonly columns: NameIndex<Column>;
  readonly problems: Problem[] = [];
  /** Every UDF that the call holds, whether or not it will run. */
  readonly udfs: ReadonlySet<Definition>;
  /** The exact names of all their parameters. */
  readonly paramNames: ReadonlySet<string>;
  readonly callScope: NameIndex<Argument>;
  readonly leftOut: ReadonlyMap<string, LeftOut>;
  readonly #formulaByName: ReadonlyMap<string, Node>;
  readonly #argumentNodes = new Map<Argument, Node>();
  readonly #inputs = new Map<Node, readonly Resolved[]>();
  readonly #changes = new Map<Argument, Resolved>();

  /** @param supply Puts stand-ins in the place of the formulas whose values are supplied. */
  constructor(
    formulas: readonly Formula[],
    columnNames: readonly string[],
    args: Args,
    supply: Supply = (nodes) => nodes,
  ) {
    this.callScope = scopeOf(args, true);
    const own = formulas.flatMap((each, formula) => {
      const node = {
        ...nodeOf(each.name, each.definition, [this.callScope], []),
        formula: each.definition.whatIf ? undefined : formula,
        unnests: each.definition.options.unnest && !each.whole,
      };
      return unnestedFields(each).length > 0
        ? columnsAdded(each).map((name) => ({ ...node, name, unnests: false, parent: node }))
        : node;
    });
    const inputs = columnNames.map((name, index): InputColumn => ({ kind: 'column', name, index }));
    this.formulas = supply(own, inputs, this.callScope);
    this.#formulaByName = new Map(this.formulas.map((node) => [node.name, node]));
    this.columns = new NameIndex<Column>([...inputs, ...this.formulas]);
    this.udfs = reachableUdfs(formulas, args);
    this.paramNames = new Set([...this.udfs].flatMap(paramNamesOf));
    this.leftOut = leftOutBeside(formulas);
  }

  /** Where a node's parameters come from, before any what-if changes that. */
  inputsOf(node: Node): readonly Resolved[] {
    if (!this.#inputs.has(node)) {
      // What-ifs of each other end here, and are reported as a cycle.
      this.#inputs.set(node, []);
      const { parent, changes } = node;
      const from = (column: Node, param: Param): Resolved[] => [{ param, from: 'value', columns: [column] }];
      if (parent) this.#inputs.set(node, from(parent, { name: parent.name, type: UNKNOWN }));
      else if (changes)
        this.#inputs.set(node, from(this.#targetOf(node), signatureOf(node.definition).params[0]));
      else this.#inputs.set(node, this.#resolveAll(node));
    }
    return this.#inputs.get(node)!;
  }

  /** What one of a what-if's changes gives. */
  changeOf(whatIf: Node, key: Argument): Resolved {
    if (!this.#changes.has(key))
      this.#changes.set(key, this.#fromArgument(whatIf, { name: key.name, type: UNKNOWN }, key));
    return this.#changes.get(key)!;
  }

  /** A change that is a constant, as a formula, for where only a column will do. */
  constantColumn(key: Argument): Node {
    if (!this.#argumentNodes.has(key)) {
      const { name, value } = key;
      const kind = value instanceof Date ? 'date' : isDecimal(value) ? 'decimal' : typeof value;
      const type = (
        Object.hasOwn(SCALAR_TYPES, kind) || kind === 'decimal' ? { kind } : UNKNOWN
      ) as ValueType;
      this.#argumentNodes.set(key, nodeOf(name, passingOn(name, type), [new NameIndex([key])], []));
    }
    return this.#argumentNodes.get(key)!;
  }

  /** The formula that a what-if asks about. It gives the what-if its type. */
  #targetOf(node: Node): Node {
    const { name } = node.definition.whatIf!;
    const isFormula = (column: Column) => column.kind === 'formula' && column !== node;
    const [target] = this.#one(node, { name, type: UNKNOWN }, this.columns.find(name, isFormula)) as Node[];
    if (!target)
      throw unknownFormula(
        `compute ${node.name}, a what-if of`,
        name,
        this.formulas.map((each) => each.name),
      );
    if (target.changes) this.inputsOf(target);
    node.definition = standInFor(target.definition, target.name, target.parent !== undefined);
    return target;
  }

  #resolveAll(node: Node): readonly Resolved[] {
    const { params, refusal = resultRefusal(node) } = signatureOf(node.definition);
    if (refusal) this.problems.push({ kind: 'refused', node, refusal });
    const siblings = new Set(paramNamesOf(node.definition));
    const own = params.flatMap((param) => {
      const inputs = bindableParams([param]).map((each) => this.#resolve(node, each, siblings));
      // A destructured parameter's own default stands in when none of its properties is given.
      const untouched = inputs.every(({ from }) => from === 'default' || from === 'nowhere');
      if (param.default !== undefined && untouched)
        return inputs.map((input): Resolved => ({ ...input, from: 'default' }));
      for (const input of inputs) {
        if (input.from === 'nowhere') this.problems.push({ kind: 'unbound', node, param: input.param });
      }
      return inputs;
    });
    const keys = (['by', 'orderBy'] as const).flatMap((role) =>
      (node.definition.over?.[role] ?? []).map((name): Resolved => {
        const param = { name: role, type: KEY_TYPE };
        return { param, role, from: 'value', columns: this.#namedColumn(node, param, name) };
      }),
    );
    return [...own, ...keys];
  }

  /** The binding rule. */
  #resolve(node: Node, param: Param, siblings: ReadonlySet<string>): Resolved {
    // A name that is one parameter's exactly is never another's loosely.
    const isFree = ({ name }: Argument | Column) => name === param.name || !siblings.has(name);
    const columns = this.#findColumn(node, param.name, isFree);
    // Nor does an argument for another formula's parameter displace the column that this one names exactly.
    const isOthers = ({ name, ofCall }: Argument) =>
      ofCall && name !== param.name && this.paramNames.has(name) && columns[0]?.name === param.name;
    for (const scope of node.scopes) {
      const given = scope.find(
        param.name,
        (each) => isFree(each) && !isOthers(each) && !node.enclosing.includes(each),
      );
      if (given.length > 0) return this.#fromArgument(node, param, this.#one(node, param, given)[0]);
    }
    if (columns.length > 0) return { param, from: 'value', columns: this.#one(node, param, columns) };
    if (param.default !== undefined || param.optional) return { param, from: 'default', columns: [] };
    return { param, from: 'nowhere', columns: [] };
  }

  #one<T extends Argument | Column>(node: Node, param: Param, matches: T[]): T[] {
    if (matches.length > 1) this.problems.push({ kind: 'ambiguous', node, param, matches });
    return matches.slice(0, 1);
  }

  /** Whether a parameter of this node can name this column. */
  isVisible(node: Node, column: Column): boolean {
    const isSelf = (other: Node) =>
      (other.parent ?? other) === node || node.enclosing.includes(other.parent ?? other);
    if (column.kind === 'formula') return !isSelf(column);
    const hider = this.#formulaByName.get(column.name);
    return !hider || isSelf(hider);
  }

  #findColumn(node: Node, name: string, isFree: (column: Column) => boolean = () => true): Column[] {
    return this.columns.find(name, (column) => isFree(column) && this.isVisible(node, column));
  }

  #namedColumn(node: Node, param: Param, name: string): Column[] {
    const matches = this.#findColumn(node, name);
    if (matches.length === 0) this.problems.push({ kind: 'missing', node, param, name });
    return this.#one(node, param, matches);
  }

  #fromArgument(node: Node, param: Param, argument: Argument): Resolved {
    const { value } = argument;
    if (isColumnReference(value)) {
      const columns = value.names.flatMap((name) => this.#namedColumn(node, param, name));
      return { param, argument, from: value.as, columns };
    }
    const definition = definitionOf(value);
    if (!definition) return { param, argument, from: 'constant', columns: [] };
    return { param, argument, from: 'value', columns: [this.#argumentNode(node, argument, definition)] };
  }

  /** One node per argument, so that it runs once however many formulas read it. */
  #argumentNode(reader: Node, argument: Argument, definition: Definition): Node {
    let node = this.#argumentNodes.get(argument);
    if (!node) {
      const scopes = argument.isChange
        ? reader.scopes
        : reader.scopes.slice(reader.scopes.findIndex((scope) => scope.items.includes(argument)));
      const enclosing = argument.ofCall ? [argument] : [argument, reader, ...reader.enclosing];
      this.#argumentNodes.set(argument, (node = nodeOf(argument.name, definition, scopes, enclosing)));
    }
    return node;
  }
}

function nodeOf(
  name: string,
  definition: Definition,
  outer: Node['scopes'],
  enclosing: Node['enclosing'],
): Node {
  const scopes = [...definition.args.map((args) => scopeOf(args, false)), ...outer];
  const changes =
    definition.whatIf &&
    new NameIndex(scopeOf(definition.whatIf.changes, false).items.map((key) => ({ ...key, isChange: true })));
  return { kind: 'formula', name, definition, scopes, enclosing, changes };
}

function scopeOf(args: Args, ofCall: boolean): NameIndex<Argument> {
  const given = Object.entries(args).filter(([, value]) => value !== undefined);
  const getters = getterKeys(args);
  return new NameIndex(
    given.map(([name, value]) => ({
      kind: 'argument',
      name,
      value,
      ofCall,
      isGetter: getters.includes(name),
    })),
  );
}

export function paramNamesOf(definition: Definition): string[] {
  return bindableParams(signatureOf(definition).params).map(({ name }) => name);
}
