import { DataType, type Data, type Decimal } from 'apache-arrow';
import { stepLabel, type Input, type Step } from '../bind/plan.js';
import { mention } from '../bind/problems.js';
import { fittingType } from '../columns/declared.js';
import { isFloat64, plainType } from '../columns/families.js';
import { typeName } from '../columns/type-names.js';
import { notesOf } from '../columns/type-notes.js';
import { losesDigits } from '../columns/types/decimal.js';
import { mentions, partsOf, type ValueType } from '../columns/value-type.js';
import type { Warning } from '../errors/errors.js';
import type { OfFormula } from '../errors/facts.js';
import { warningOf, type Message } from '../errors/from-facts.js';
import { paramText } from '../udf/param-text.js';
import type { Context } from './context.js';
import type { Stage } from './stages.js';

function isLossy(data: Data): boolean {
  if (data.dictionary) return data.dictionary.data.some(isLossy);
  return DataType.isDecimal(data.type) ? losesDigits(data as Data<Decimal>) : data.children.some(isLossy);
}

function takesNumbers(declared: ValueType, column: DataType): boolean {
  const type = fittingType(declared, column) ?? declared;
  return !mentions(type, 'decimal') && (mentions(type, 'number') || mentions(type, 'unknown'));
}

/** A double keeps any 15 digits, so one that needs more may not be the decimal that was meant. */
export function isLongFloat(value: number): boolean {
  if (Math.abs(value) < 1e9 && Math.round(value * 1e6) / 1e6 === value) return false;
  return Number.isFinite(value) && Number(value.toPrecision(15)) !== value;
}

const hasLongFloat = (data: Data): boolean =>
  (data.values as Float64Array)
    .subarray(0, data.length)
    .some((value, i) => isLongFloat(value) && data.getValid(i));

/** A cell of a file that was too long for the floats that it was read into, if a Decimal gets those. */
function roundedCell(declared: ValueType, { type, children }: Data): string | undefined {
  const fitting = fittingType(declared, type) ?? declared;
  if (fitting.kind === 'decimal') return notesOf(type)?.roundedFrom;
  const typesOf = (i: number) =>
    fitting.kind === 'struct'
      ? fitting.fields.flatMap((field) => (field.name === type.children[i].name ? field.type : []))
      : partsOf(fitting);
  return (DataType.isMap(type) ? children[0].children : children)
    .flatMap((child, i) => typesOf(i).map((part) => roundedCell(part, child)))
    .find(Boolean);
}

/** What a parameter of this type misses of a column, which is named `column`. */
export function lossOf(
  declared: ValueType,
  chunks: readonly Data[],
  column: () => string,
): string | undefined {
  const type = plainType(chunks[0].type);
  const cell =
    mentions(declared, 'decimal') && chunks.map((chunk) => roundedCell(declared, chunk)).find(Boolean);
  if (cell)
    return `gets ${column()} through float64, which keeps only 15 digits for certain, and its file has ${cell}. To get every digit, run the formula in a scan of the file.`;
  if (isFloat64(chunks[0].type) && (fittingType(declared, type) ?? declared).kind === 'decimal') {
    return !chunks.some(hasLongFloat)
      ? undefined
      : `gets values of more than 15 digits from ${column()}, which is float64 and keeps only 15 for certain. Read or compute that column as a decimal, or round it.`;
  }
  if (!(DataType.isDecimal(type) || type.children) || !takesNumbers(declared, type)) return undefined;
  return chunks.some(isLossy)
    ? `loses digits of ${column()}, which is ${typeName(type)}. Declare it as Decimal to get them all.`
    : undefined;
}

const digitsLost: Message<'DIGITS_LOST', OfFormula & { param: string; loss: string }> = ({
  label,
  param,
  loss,
}) => `${label}: ${param} ${loss}`;

export function lossWarning(step: Step, { param }: Input, loss: string): Warning {
  return warningOf('DIGITS_LOST', { label: stepLabel(step), param: paramText(param), loss }, digitsLost);
}

/** Warns where digits do not survive the way from a decimal to a number, or from a float to a Decimal. */
export function warnOfLostDigits({ tasks, feeds }: Stage, { chunksOf, warn }: Context): void {
  feeds.forEach(({ source, view }, f) => {
    const loss = lossOf(view.type, chunksOf(source), () => mention(source));
    if (!loss) return;
    const [reader] = tasks.flatMap(({ step, cells }) =>
      cells.flatMap(({ kind, index, input }) =>
        kind === 'feed' && index === f && !input.role && step.mode !== 'field' ? { step, input } : [],
      ),
    );
    if (reader) warn?.(lossWarning(reader.step, reader.input, loss));
  });
}
