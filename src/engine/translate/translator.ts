import type { DataType } from 'apache-arrow';
import type { Binding } from '../../bind/bind.js';
import { columnSources, type ColumnSource } from '../../bind/plan.js';
import { attempt, Refusal, refuse } from '../body/refusal.js';
import { specialise, type Specialised } from '../body/specialise.js';
import { printLayers, printTerm, type Layered } from './print-term.js';
import type { Dialect } from './sql-dialect.js';
import { FALSE, or, type Term } from './sql-term.js';
import { storedColumn, translateStep, type Column, type Scope } from './translate-step.js';

/**
 * The SQL of a column, which may be repeated, and the type that our engine would see. It is asked
 * for a formula only where that does not translate.
 */
export type Read = (source: ColumnSource) => { readonly sql: string; readonly type: DataType } | undefined;

/** It completes a sentence about the formula. */
export interface Declined {
  readonly reason: string;
}

export interface Expression {
  /** One scalar expression of the step's type, with the formulas that it reads written in. It raises no error. */
  readonly sql: string;
  /** True on the rows for which only our engine can answer, most often with an error. Never NULL. */
  readonly fails?: string;
}

export type Translation = Expression | Declined;

/** A formula's value, and then the rows that it cannot answer, if there can be any. */
function termsOf({ whole, checks }: Column): Term[] {
  // Our engine also answers rightly for a row that it skips, and leaving that test out keeps this one short.
  const fails = or(...checks.map(({ when }) => when));
  return fails === FALSE ? [whole] : [whole, fails];
}

function orDeclined<T>(make: () => T | Refusal): T | Declined {
  const made = attempt(make);
  return made instanceof Refusal ? { reason: made.message } : made;
}

/** Turns the formulas of a plan into expressions that give what their functions would, to the bit. */
export class Translator {
  readonly #scope: Scope;
  readonly #formulas: readonly (Specialised | Refusal)[];
  readonly #steps: (Column | Declined | undefined)[] = [];
  readonly #stored = new Map<string, Column>();
  readonly #translations: Translation[] = [];

  constructor(
    readonly binding: Binding,
    readonly dialect: Dialect,
    readonly read: Read,
  ) {
    this.#formulas = specialise(binding);
    this.#scope = { dialect, column: (source) => this.#column(source) };
  }

  /** @param index A position among the steps of the plan. */
  formula(index: number): Translation {
    return (this.#translations[index] ??= this.compose(index, (formula) => {
      const [sql, fails] = termsOf(formula).map((term) => printTerm(term, this.dialect));
      return { sql, fails };
    }));
  }

  /** Several formulas, over layers of subqueries in which what they share is computed once. */
  together(
    indices: readonly number[],
    column: (name: string) => string,
  ): { layers: Layered['layers']; translations: Translation[] } {
    const formulas = indices.map((index) => this.compose(index, termsOf));
    const terms = formulas.flatMap((each) => ('reason' in each ? [] : each));
    const { layers, roots } = printLayers(terms, this.dialect, column);
    const left = [...roots];
    const translations = formulas.map((each) => {
      if ('reason' in each) return each;
      const [sql, fails] = left.splice(0, each.length);
      return { sql, fails };
    });
    return { layers, translations };
  }

  /** For an engine that puts a formula and its checks together in its own way. `write` may decline. */
  compose<T>(index: number, write: (formula: Column) => T): T | Declined {
    const formula = this.#translate(index);
    return 'reason' in formula ? formula : orDeclined(() => write(formula));
  }

  /** Earlier steps first, and not by recursion: a chain may be thousands long. */
  #translate(index: number): Column | Declined {
    const { steps } = this.binding.plan;
    const needed = new Set(this.#steps[index] ? [] : [index]);
    for (const each of needed) {
      for (const source of steps[each].inputs.flatMap((input) => columnSources(input.source))) {
        if (source.kind === 'formula' && !this.#steps[source.index]) needed.add(source.index);
      }
    }
    for (const each of [...needed].sort((a, b) => a - b))
      this.#steps[each] = orDeclined(() => this.#step(each));
    return this.#steps[index]!;
  }

  #step(index: number): Column | Refusal {
    const [step, formula] = [this.binding.plan.steps[index], this.#formulas[index]];
    if (step.mode !== 'field')
      return formula instanceof Refusal ? formula : translateStep(step, formula, this.#scope);
    const [object] = columnSources(step.inputs[0].source);
    return (
      this.#column(object).fields?.get(step.name) ?? refuse(`reads ${object.name}, which needs JavaScript`)
    );
  }

  #column(source: ColumnSource): Column {
    const formula = source.kind === 'formula' ? this.#steps[source.index]! : undefined;
    if (formula && !('reason' in formula)) return formula;
    const key = `${source.kind} ${source.index}`;
    if (!this.#stored.has(key)) {
      const { sql, type } = this.read(source) ?? refuse(`reads ${source.name}, which needs JavaScript`);
      this.#stored.set(key, storedColumn(sql, type));
    }
    return this.#stored.get(key)!;
  }
}
