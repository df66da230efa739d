import type { Warning } from '../errors/errors.js';
import { bindError, warningOf, type Message } from '../errors/from-facts.js';
import { preview } from '../errors/preview.js';
import { fieldsReadBy } from '../udf/methods.js';
import type { NameIndex } from '../udf/name-index.js';
import { slipIn } from './field-doubts.js';
import { identityOf } from './owned-cache.js';
import {
  paramNamesOf,
  type Argument,
  type Column,
  type Node,
  type Resolved,
  type Resolver,
} from './resolve.js';

// What the changes of a what-if do to the inputs of the formulas under it.

/** The changes that are in force: those of one what-if, and of the what-ifs that it is computed under. */
export interface Scenario {
  readonly whatIf: Node;
  readonly changes: NameIndex<Argument>;
  readonly outer: Scenario | undefined;
  /** `marginalRate/taxIfItemized`, outermost first. */
  readonly label: string;
}

/** A column, and the scenario in which to compute it if it is a formula. */
export interface Reading {
  readonly column: Column;
  readonly scenario: Scenario | undefined;
}

export interface ChangedInput {
  readonly input: Resolved;
  /** In place of the input's columns. */
  readonly readings: readonly Reading[];
  /** Set where a change applies. It is the same for two inputs that get the same constant. */
  readonly change?: string;
}

interface Change {
  readonly key: Argument;
  readonly scenario: Scenario;
}

const constantKey = ({ value }: Argument) =>
  Object(value) === value
    ? `#${identityOf(value as object)}`
    : `${typeof value} ${Object.is(value, -0) ? '-0' : JSON.stringify(String(value))}`;

const hasNoReader: Message<'UNUSED_ARGUMENT', { formula: string }> = ({ label, key, formula }) =>
  `${label}: nothing that ${formula} is computed from reads ${preview(key)}, so changing it has no effect. Rename the key, or leave it out.`;
const doesNotReach: Message<'UNUSED_ARGUMENT', { reader: string; cause: string }> = ({
  label,
  key,
  reader,
  cause,
}) =>
  `${label}: the change of ${preview(key)} does not reach ${reader}, since ${cause}. Change ${reader} itself, if it should follow.`;
const changesNothing: Message<'UNUSED_FIELD'> = ({ label, param, field, key }) =>
  `${label}: the change of ${param} adds a field ${preview(key)}, which is not declared. Spell it ${field} if that was meant.`;

const needsItself: Message<'CYCLE', { path: string }> = ({ names, path }) =>
  `The what-if ${names[0]} needs itself: ${path}\nAdd to its changes the formula that reads it.`;

/** Applies what-ifs, and notes the changes that do not get where they were meant to. */
export class Scenarios {
  /** By what-if: the keys that reached a reader, or that were warned of. */
  readonly #reached = new Map<Node, Set<Argument>>();
  readonly #warnings: Warning[] = [];

  constructor(readonly resolver: Resolver) {}

  /** The inputs of a node in a scenario. Those of a what-if are read in a new one. */
  inputsIn(node: Node, around: Scenario | undefined): ChangedInput[] {
    const inputs = this.resolver.inputsOf(node);
    const scenario = node.changes ? this.#enter(node, node.changes, around) : around;
    if (scenario && node.supplants) this.#warnOfSupplied(node, node.supplants, scenario);
    if (scenario && !node.parent) this.#warnOfFields(node, scenario);
    return inputs.map((input) =>
      scenario && !node.parent
        ? this.#changed(node, input, scenario)
        : { input, readings: input.columns.map((column) => ({ column, scenario })) },
    );
  }

  warnings(): Warning[] {
    const idle = [...this.#reached].flatMap(([whatIf, reached]) =>
      whatIf.changes!.items.flatMap((key) =>
        reached.has(key)
          ? []
          : warningOf(
              'UNUSED_ARGUMENT',
              { label: whatIf.name, key: key.name, formula: paramNamesOf(whatIf.definition)[0] },
              hasNoReader,
            ),
      ),
    );
    return [...this.#warnings, ...idle];
  }

  #enter(whatIf: Node, changes: NameIndex<Argument>, outer: Scenario | undefined): Scenario {
    const label = outer ? `${outer.label}/${whatIf.name}` : whatIf.name;
    for (let each = outer; each; each = each.outer) {
      if (each.whatIf !== whatIf) continue;
      throw bindError('CYCLE', { names: [whatIf.name], path: label }, needsItself);
    }
    if (!this.#reached.has(whatIf)) this.#reached.set(whatIf, new Set());
    return { whatIf, changes, outer, label };
  }

  /** The innermost change of a name. A key that is exactly another's name is never this one's loosely. */
  #find(
    name: string,
    scenario: Scenario | undefined,
    isOthers: (key: string) => boolean,
  ): Change | undefined {
    if (!scenario) return undefined;
    const [key, other] = scenario.changes.find(name, (each) => each.name === name || !isOthers(each.name));
    if (other)
      throw bindError('AMBIGUOUS_NAME', {
        problem: `${scenario.whatIf.name}: ${name} matches both ${key.name} and ${other.name} of its changes. Remove one.`,
      });
    return key ? { key, scenario } : this.#find(name, scenario.outer, isOthers);
  }

  #ofParam(node: Node, { param, role }: Resolved, scenario: Scenario): Change | undefined {
    return role || node.changes
      ? undefined
      : this.#find(param.name, scenario, (key) => paramNamesOf(node.definition).includes(key));
  }

  #ofColumn({ column, scenario }: Reading): Change | undefined {
    const isArgument = column.kind === 'formula' && column.enclosing.length > 0;
    const isOthers = (key: string) => this.resolver.columns.find(key).some(({ name }) => name === key);
    return isArgument ? undefined : this.#find(column.name, scenario, isOthers);
  }

  #changed(node: Node, input: Resolved, scenario: Scenario): ChangedInput {
    const ofParam = this.#ofParam(node, input, scenario);
    const isFixed = input.argument?.ofCall === false;
    if (ofParam && !isFixed) return this.#replaced(node, input, ofParam);
    const changed = this.#throughColumns(node, input, scenario);
    const isComputed = input.columns.some(
      (column) => column.kind === 'formula' && column.enclosing.length > 0,
    );
    if (ofParam && changed.change === undefined && !isComputed)
      this.#warn(ofParam, node.name, `.with() fixes its parameter ${input.param.name}`);
    return changed;
  }

  /** A change of a column reaches those who read it by another name. */
  #throughColumns(node: Node, input: Resolved, scenario: Scenario | undefined): ChangedInput {
    const readings = input.columns.map((column) => ({ column, scenario }));
    const changes = readings.map((reading) => this.#ofColumn(reading));
    if (input.from === 'value' && changes[0]) return this.#replaced(node, input, changes[0]);
    if (!changes.some(Boolean)) return { input, readings };
    return {
      input,
      readings: readings.map((reading, i) => (changes[i] ? this.#asColumn(changes[i]) : reading)),
      change: '',
    };
  }

  #replaced(node: Node, input: Resolved, change: Change): ChangedInput {
    const { key, scenario } = change;
    this.#reached.get(scenario.whatIf)!.add(key);
    const [field, slip] = slipIn(input.param.type, key.value, input.argument?.value) ?? [];
    if (field && slip) {
      const facts = { label: scenario.whatIf.name, param: key.name, source: 'its change', field, key: slip };
      this.#warnings.push(warningOf('UNUSED_FIELD', facts, changesNothing));
    }
    const given = { ...this.resolver.changeOf(scenario.whatIf, key), param: input.param, role: input.role };
    if (given.from !== 'constant')
      return { change: '', ...this.#throughColumns(node, given, scenario.outer) };
    // In place of a column, a Series UDF still gets a Series, and a null still means a null cell.
    const staysColumn = input.columns.length > 0 && (node.definition.mode === 'series' || key.value === null);
    return staysColumn
      ? { input: { ...given, from: 'value' }, readings: [this.#asColumn(change)], change: '' }
      : { input: given, readings: [], change: constantKey(key) };
  }

  #asColumn({ key, scenario }: Change): Reading {
    this.#reached.get(scenario.whatIf)!.add(key);
    const { from, columns } = this.resolver.changeOf(scenario.whatIf, key);
    if (from === 'constant') return { column: this.resolver.constantColumn(key), scenario: undefined };
    if (columns.length !== 1)
      throw bindError('TYPE_MISMATCH', {
        problem: `${scenario.whatIf.name}: ${key.name} is read as one column, so its change must be one.`,
      });
    const reading = { column: columns[0], scenario: scenario.outer };
    const outer = this.#ofColumn(reading);
    return outer ? this.#asColumn(outer) : reading;
  }

  #warnOfFields(node: Node, scenario: Scenario): void {
    for (const field of fieldsReadBy(node.definition.fn)) {
      const change = this.#find(field, scenario, (key) => paramNamesOf(node.definition).includes(key));
      if (change && !paramNamesOf(node.definition).includes(field))
        this.#warn(change, node.name, `it reads this.${field}`);
    }
  }

  /** A supplied value stays as it is, though the formula that it stands for would have followed a change. */
  #warnOfSupplied(standIn: Node, formula: Node, scenario: Scenario): void {
    const upstream = new Set([formula]);
    for (const node of upstream) {
      for (const input of this.resolver.inputsOf(node)) {
        const changes = [
          this.#ofParam(node, input, scenario),
          ...input.columns.map((column) => this.#ofColumn({ column, scenario })),
        ];
        for (const change of changes) if (change) this.#warn(change, standIn.name, 'its value is supplied');
        for (const column of input.columns)
          if (column.kind === 'formula') upstream.add(column.supplants ?? column);
      }
    }
  }

  #warn({ key, scenario: { whatIf } }: Change, reader: string, cause: string): void {
    this.#reached.get(whatIf)!.add(key);
    this.#warnings.push(
      warningOf('UNUSED_ARGUMENT', { label: whatIf.name, key: key.name, reader, cause }, doesNotReach),
    );
  }
}
