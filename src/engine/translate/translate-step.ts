import { DataType } from 'apache-arrow';
import { cellTypes } from '../../bind/check-types.js';
import { onNullCell } from '../../bind/null-policy.js';
import { columnSources, stepLabel, type ColumnSource, type Input, type Step } from '../../bind/plan.js';
import { mention } from '../../bind/problems.js';
import { isFloat64 } from '../../columns/families.js';
import { untypedNull } from '../../columns/faults.js';
import { paramText } from '../../udf/param-text.js';
import { refuse } from '../body/refusal.js';
import type { Specialised } from '../body/specialise.js';
import { Doubles } from './doubles.js';
import { either, isMissing, isNothing, isTruthy, scalarOf, variantOf, type Scalar } from './operators.js';
import { checkDepth } from './print-term.js';
import type { Dialect } from './sql-dialect.js';
import {
  and,
  constant,
  FALSE,
  firstOf,
  joinedBy,
  not,
  nullSources,
  or,
  sql,
  TRUE,
  type Term,
} from './sql-term.js';
import { translateBody } from './translate-body.js';
import { translateCell } from './translate-cell.js';

/** Rows for which an expression does not hold. */
export interface Check {
  readonly when: Term;
  /** The error that our engine is sure to raise there, with its message as SQL. Or else, why such rows need it. */
  readonly outcome: { readonly code: string; readonly message: Term } | string;
}

/** A stored column or a translated formula. */
export interface Column {
  readonly type: DataType;
  /** The whole of it, as SQL has it. */
  readonly whole: Term;
  /** Of a formula: its value on the rows that have one, with text as bytes. */
  readonly present?: Term;
  /** Never NULL. */
  readonly absent: Term;
  readonly checks: readonly Check[];
}

export interface Scope {
  readonly dialect: Dialect;
  column(source: ColumnSource): Column;
}

const nullTests = new WeakMap<Term, Term>();

export function storedColumn(text: string, type: DataType): Column {
  const whole = sql([`(${text})`]);
  const absent = sql`(${whole} IS NULL)`;
  nullTests.set(absent, whole);
  return { type, whole, absent: DataType.isNull(type) ? TRUE : absent, checks: [] };
}

/** What the inputs of a step ask of a row, apart from their values. */
interface Conditions {
  readonly skips: Term[];
  readonly own: Check[];
  readonly inherited: Set<Check>;
}

function translateCells(step: Step, input: Input, scope: Scope, conditions: Conditions): Scalar[] {
  const { param, source: given } = input;
  const declared = cellTypes(step.mode, input);
  const text = (words: string) => scope.dialect.decode(constant(words));
  return columnSources(given).map((source, i) => {
    const column = scope.column(source);
    const { absent } = column;
    const { value, doubts } = translateCell(source.name, column, declared[i]!, scope.dialect);
    const head = `${stepLabel(step)} cannot run on a row\n  ${paramText(param)}   ${mention(source)} `;
    for (const check of column.checks) conditions.inherited.add(check);
    for (const { when, fault } of doubts) {
      const outcome = fault && {
        code: fault.code,
        message: sql`concat(${text(`${head}holds `)}, CAST(${column.whole} AS STRING), ${text(`, which ${fault.problem}.\n${fault.fix}`)})`,
      };
      const reason = `reads ${source.name}, which may have more digits than a number holds`;
      conditions.own.push({ when: and(not(absent), when), outcome: outcome ?? reason });
    }
    const onNull = onNullCell(step, input, declared[i]!);
    if (onNull === 'null' || onNull === 'undefined') return either(absent, scalarOf(onNull), value);
    if (onNull === 'skip') conditions.skips.push(absent);
    else {
      const { code, message, fix } = untypedNull();
      conditions.own.push({ when: absent, outcome: { code, message: text(`${head}${message}.\n${fix}`) } });
    }
    return value;
  });
}

function resultKind(type: DataType | undefined): 'number' | 'boolean' | 'string' {
  if (isFloat64(type)) return 'number';
  if (DataType.isBool(type)) return 'boolean';
  return DataType.isUtf8(type) ? 'string' : refuse('does not give a float64, boolean or string column');
}

const NULLS = {
  number: sql`CAST(NULL AS DOUBLE)`,
  boolean: sql`CAST(NULL AS BOOLEAN)`,
  string: sql`CAST(NULL AS BINARY)`,
};

export function translateStep(step: Step, formula: Specialised, scope: Scope): Column {
  const kind = resultKind(step.type);
  const conditions: Conditions = { skips: [], own: [], inherited: new Set() };
  const cells = step.inputs.flatMap((input) => translateCells(step, input, scope, conditions));
  const { result, unanswered } = translateBody(formula, new Doubles(scope.dialect), cells);
  const unless = isTruthy(unanswered);
  if (result.some((variant) => variant.type !== kind && !isNothing(variant)))
    refuse(`may return what is not a ${kind}`);

  const skipped = or(...conditions.skips);
  const absent = or(skipped, isMissing(result));
  const present = variantOf(result, kind)?.term ?? NULLS[kind];
  // SQL passes NULL on by itself, so plain arithmetic needs no test for it.
  const sources = nullSources(present);
  const tests = joinedBy('OR', absent).filter((test) => !sources.has(nullTests.get(test)!));
  const value = firstOf([[or(...tests), NULLS[kind]]], present);
  checkDepth(value);
  const own = [...conditions.own, { when: unless, outcome: 'may throw, or read past a table, on some rows' }]
    .map((check) => ({ ...check, when: and(not(skipped), check.when) }))
    .filter(({ when }) => when !== FALSE);
  const whole = kind === 'string' ? scope.dialect.decode(value) : value;
  return { type: step.type!, whole, present, absent, checks: [...conditions.inherited, ...own] };
}
