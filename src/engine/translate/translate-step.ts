import { DataType } from 'apache-arrow';
import { cellTypes } from '../../bind/check-types.js';
import { onNullCell } from '../../bind/null-policy.js';
import { columnSources, stepLabel, type ColumnSource, type Input, type Step } from '../../bind/plan.js';
import { mention } from '../../bind/problems.js';
import { untypedNull } from '../../columns/faults.js';
import { typeName } from '../../columns/type-names.js';
import { paramText } from '../../udf/param-text.js';
import { refuse } from '../body/refusal.js';
import type { Specialised } from '../body/specialise.js';
import { Doubles } from './doubles.js';
import { either, isMissing, isNothing, scalarOf, variantOf, type Scalar } from './operators.js';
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
import { resultForm } from './translate-result.js';

/** Rows for which an expression does not hold. */
export interface Check {
  /** Never NULL. */
  readonly when: Term;
  /** The rows on which the function is not called, and so does not fail, whatever `when` says. */
  readonly skipped?: Term;
  /** The error that our engine is sure to raise there, with its message as SQL. Or else, why such rows need it. */
  readonly outcome: { readonly code: string; readonly message: Term } | string;
}

export const failing = ({ when, skipped = FALSE }: Check): Term => and(not(skipped), when);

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
  /** Of a formula that gives an object. */
  readonly fields?: ReadonlyMap<string, Column>;
}

export interface Scope {
  readonly dialect: Dialect;
  column(source: ColumnSource): Column;
}

const nullTests = new WeakMap<Term, Term>();

export function storedColumn(text: string, type: DataType): Column {
  const whole = { ...sql([`(${text})`]), isColumn: true };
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

type Value = Omit<Column, 'checks'>;

/** Our engine's error for a result that its column cannot hold. */
function mismatch(
  step: Step,
  type: DataType,
  { shown, fix }: { shown: Term; fix: string },
  dialect: Dialect,
) {
  const head = dialect.decode(constant(`${stepLabel(step)} failed on a row: its result `));
  const tail = dialect.decode(constant(` does not fit a column of type ${typeName(type)}.\n${fix}`));
  return { code: 'RESULT_MISMATCH', message: sql`concat(${head}, ${shown}, ${tail})` };
}

const INVALID_DATE = {
  shown: sql`'Invalid Date'`,
  fix: 'Check what the Date is made from, and use null where there is no date.',
};

/** One value that a step returns. Adds the check that its column can hold it. */
function storedResult(
  step: Step,
  [result, type]: readonly [Scalar, DataType | undefined],
  skipped: Term,
  doubles: Doubles,
  checks: Check[],
): Value {
  const { gives, nothing, store } = resultForm(type, doubles);
  if (result.some((variant) => variant.type !== gives && !isNothing(variant)))
    refuse(`may return what is not a ${gives}`);
  const absent = or(skipped, isMissing(result));
  const returned = variantOf(result, gives)?.term ?? nothing;
  // SQL passes NULL on by itself, so plain arithmetic needs no test for it.
  const sources = nullSources(returned);
  const tests = joinedBy('OR', absent).filter((test) => !sources.has(nullTests.get(test)!));
  const value = firstOf([[or(...tests), nothing]], returned);
  checkDepth(value);
  const { present = returned, convert, misfit } = store(returned);
  if (misfit)
    checks.push({
      when: and(not(absent), misfit.when),
      outcome: mismatch(step, type!, misfit, doubles.dialect),
    });
  return { type: type!, whole: convert?.(value) ?? value, present, absent };
}

export function translateStep(step: Step, formula: Specialised, scope: Scope): Column {
  const { type } = step;
  const doubles = new Doubles(scope.dialect);
  const conditions: Conditions = { skips: [], own: [], inherited: new Set() };
  const cells = step.inputs.flatMap((input) => translateCells(step, input, scope, conditions));
  const { result, fields, unanswered, givesInvalidDate } = translateBody(formula, doubles, cells);
  const skipped = or(...conditions.skips);
  const outcome =
    type && givesInvalidDate
      ? mismatch(step, type, INVALID_DATE, scope.dialect)
      : 'may throw, make an invalid Date or read past a table, on some rows';
  const own: Check[] = [
    ...conditions.own.map((check) => ({ ...check, skipped })),
    { when: and(not(skipped), unanswered), outcome },
  ];
  const store = (value: Scalar, as: DataType | undefined) =>
    storedResult(step, [value, as], skipped, doubles, own);
  const children = DataType.isStruct(type) ? type.children : [];
  const parts = children.map((field, i) => [field.name, store(fields[i], field.type)] as const);
  let value: Value;
  if (parts.length === 0) value = store(result, type);
  else {
    const absent = or(skipped, isMissing(result));
    const struct = scope.dialect.struct(parts.map(([name, { whole }]) => [name, whole]));
    value = { type: type!, absent, whole: sql`CASE WHEN ${not(absent)} THEN ${struct} END` };
  }
  const checks = [...conditions.inherited, ...own.filter((check) => failing(check) !== FALSE)];
  return { ...value, checks, fields: new Map(parts.map(([name, part]) => [name, { ...part, checks }])) };
}
