import type { DataType } from 'apache-arrow';
import { isWritable } from '../columns/build-cells.js';
import { asDeclared, constantFits, fittingType, typeText } from '../columns/declared.js';
import { isDecimal } from '../columns/exact-decimal.js';
import { familyOf } from '../columns/families.js';
import { misfitPart } from '../columns/misfit-part.js';
import { typeName } from '../columns/type-names.js';
import { familyRules } from '../columns/type-rules.js';
import type { ValueType } from '../columns/value-type.js';
import { pathText } from '../errors/path-text.js';
import { preview } from '../errors/preview.js';
import { Unreadable } from '../udf/getters.js';
import type { Param } from '../udf/signature.js';
import { turnOnTransformer } from '../udf/transformer-route.js';
import { PASS, type Advice } from './advice.js';
import { columnSources, itemType, stepLabel, type ColumnSource, type Input, type Step } from './plan.js';
import { findingsError, mention, type Finding } from './problems.js';

const code = 'TYPE_MISMATCH';

/** The `T` of the `Series<T>` that a parameter of a Series UDF takes, if it takes one. */
function seriesItem(declared: ValueType | undefined): ValueType | undefined {
  if (declared?.kind === 'union') return declared.members.map(seriesItem).find(Boolean);
  return declared?.kind === 'series' ? declared.item : declared?.kind === 'unknown' ? declared : undefined;
}

/** Whether a Series UDF takes `cols()` as an array of Series, rather than as one Series of lists. */
export function takesSeriesList({ param }: Input): boolean {
  return param.type.kind !== 'unknown' && param.type.kind !== 'series';
}

/** The declared type of each cell that an input reads from its columns; nothing where it can take no such column. */
export function cellTypes(mode: Step['mode'], input: Input): (ValueType | undefined)[] {
  const { param, source } = input;
  if (source.kind !== 'list')
    return columnSources(source).map(() => (mode === 'series' ? seriesItem(param.type) : param.type));
  return source.items.map((_, i, { length }) => {
    if (mode === 'row') return itemType(param.type, i, length);
    if (takesSeriesList(input)) return seriesItem(itemType(param.type, i, length));
    return itemType(seriesItem(param.type)!, i, length);
  });
}

/** Without a record, text is refused where adding it would join strings: `'100' + 6`. */
export const refusesText = ({ likely }: Param) => likely === 'number' || likely === 'bigint';

const textFix = ({ name }: Param) =>
  `Convert the text to a number first. If ${name} does take text, declare that. ${turnOnTransformer()} so that it counts.`;

function fixFor(name: string, wanted: ValueType, type: DataType, advice: Advice): string {
  const family = familyOf(type);
  const { declareAs } = familyRules(type);
  if (wanted.kind === 'series') return 'Only a function marked with udf.series gets whole columns.';
  if (wanted.kind === 'list' && family !== 'list')
    return `Give a list parameter its columns: ${PASS[advice].columns(name, ['A', 'B'])}.`;
  if (wanted.kind !== 'unknown' && declareAs) {
    return `Declare ${name} as ${declareAs}, or convert the column first.`;
  }
  return 'Formulas cannot read times of day, durations, intervals, unions or repeated field names. Convert the column first.';
}

function inputFindings(
  step: Step,
  input: Input,
  typeOf: (source: ColumnSource) => DataType | undefined,
  advice: Advice,
): Finding[] {
  const { param, source } = input;
  const base = { code, label: stepLabel(step), param } as const;
  const declared = cellTypes(step.mode, input);
  if (declared.includes(undefined)) {
    return source.kind === 'list'
      ? [
          {
            ...base,
            text: `is given a list of ${declared.length} columns.`,
            fix: 'Declare an array, or give it one column.',
          },
        ]
      : [
          {
            ...base,
            text: `gets ${mention(source as ColumnSource)} as a whole Series.`,
            fix: 'Declare a Series, or pass a constant.',
          },
        ];
  }
  return columnSources(source).flatMap((column, i) => {
    const [wanted, type] = [declared[i]!, typeOf(column)];
    if (type && step.mode === 'row' && familyOf(type) === 'string' && refusesText(param)) {
      return { ...base, text: `does not fit ${mention(column)}, which is string.`, fix: textFix(param) };
    }
    if (!type || fittingType(wanted, type) || (step.mode === 'series' && wanted.kind === 'unknown'))
      return [];
    return {
      ...base,
      text: `does not fit ${mention(column)}, which is ${typeName(type)}.`,
      fix: fixFor(param.name, wanted, type, advice),
    };
  });
}

/** Throws if a column does not fit its parameter. A column whose type is not known yet is checked when it is. */
export function checkColumnTypes(
  steps: readonly Step[],
  typeOf: (source: ColumnSource) => DataType | undefined,
  advice: Advice = 'code',
): void {
  const findings = steps.flatMap((step): Finding[] => [
    ...step.inputs.flatMap((input) => inputFindings(step, input, typeOf, advice)),
    ...(step.type && !isWritable(step.type)
      ? [
          {
            code: 'UNSUPPORTED_TYPE' as const,
            label: stepLabel(step),
            text: `it cannot return the Arrow type ${step.type}.`,
            fix: 'Choose another type for the returns option.',
          },
        ]
      : []),
  ]);
  if (findings.length > 0) throw findingsError(findings);
}

function constantMisfit(
  param: Param,
  argument: string,
  given: unknown,
  advice: Advice,
): Pick<Finding, 'text' | 'fix'> {
  const { path, type, value } = misfitPart(param.type, given);
  const isNumberText = typeof value === 'string' && value.trim() !== '' && !Number.isNaN(Number(value));
  const text: Finding['text'] =
    path.length > 0
      ? `does not fit the argument ${argument}: ${pathText([argument, ...path])} is ${value === undefined ? 'missing' : preview(value)}, where ${typeText(type)} is declared.`
      : (show) => `does not fit the argument ${show(argument, value)}.`;
  const fix = (): string => {
    if (typeof given === 'string' && refusesText(param)) return textFix(param);
    if (isDecimal(value))
      return `That is a Decimal. Declare ${pathText([param.name, ...path])} as one, or pass its toNumber().`;
    if (isNumberText && type.kind === 'number') return 'Pass a number, not text.';
    if (typeof given === 'function')
      return 'To compute an argument for each row, wrap the function in udf().';
    if (typeof given === 'string')
      return `A string is a constant: for a column, pass ${PASS[advice].columns(param.name, [given])}.`;
    return 'Pass a value of the declared type, or change the declaration.';
  };
  return { text, fix: fix() };
}

/** Throws unless each constant fits its parameter. One that is to be a Decimal is replaced by that. */
export function settleConstants(steps: readonly Step[], constants: unknown[], advice: Advice): void {
  const findings: Finding[] = [];
  // The formulas of a file share a large type, so the object that they all take is checked once.
  let lastOf: Map<ValueType, { value: unknown; settled: unknown }> | undefined;
  for (const step of steps) {
    for (const { param, source, argument } of step.inputs) {
      if (source.kind !== 'constant') continue;
      const value = constants[source.index];
      if (value instanceof Unreadable) throw value.error;
      const last = lastOf?.get(param.type);
      const isStray = (typeof value === 'string' || isDecimal(value)) && refusesText(param);
      if (last && last.value === value && !isStray) constants[source.index] = last.settled;
      else if (!isStray && constantFits(param.type, value)) {
        const settled = (constants[source.index] = asDeclared(param.type, value));
        if (typeof value === 'object') (lastOf ??= new Map()).set(param.type, { value, settled });
      } else
        findings.push({
          code,
          label: stepLabel(step),
          param,
          ...constantMisfit(param, argument!, value, advice),
        });
    }
  }
  if (findings.length > 0) throw findingsError(findings);
}
