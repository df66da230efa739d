import { DataType } from 'apache-arrow';
import { constantFits } from '../columns/declared.js';
import { plainType } from '../columns/families.js';
import { mentions, partsOf, type StructField, type ValueType } from '../columns/value-type.js';
import type { Warning } from '../errors/errors.js';
import { warningOf, type Message } from '../errors/from-facts.js';
import { isPlainObject, preview } from '../errors/preview.js';
import { looseName } from '../udf/name-index.js';
import { isNearMiss } from './names.js';
import { OwnedCache } from './owned-cache.js';
import { columnSources, stepLabel, type ColumnSource, type Plan, type Step } from './plan.js';
import { mention } from './problems.js';

// The fields of an object match by exact name, so an optional one that misses is left out without an error.

type Miss = [field: string, key: string];

const fieldNames = (type: ValueType): string[] => [
  ...(type.kind === 'struct' ? type.fields.map(({ name }) => name) : []),
  ...partsOf(type).flatMap(fieldNames),
];

/** A value with the keys that a cell of this type has, at any depth. */
function outline(type: DataType | undefined): unknown {
  const plain = type && plainType(type);
  if (!plain?.children) return true;
  if (DataType.isStruct(plain))
    return Object.fromEntries(plain.children.map((field) => [field.name, outline(field.type)]));
  return [outline((DataType.isMap(plain) ? plain.valueType : plain.children[0].type) as DataType)];
}

/** `line1` and `line2` are two things. */
const isAlike = (a: string, b: string) =>
  looseName(a) === looseName(b) || (isNearMiss(a, b) && !/\d/.test(a + b));

/** The first optional field that is absent, with a key that nothing declares and that may be meant for it. */
function missOf(
  steps: readonly Step[],
  declared: ValueType,
  value: unknown,
  isMeant: (field: StructField, key: string, value: unknown) => boolean,
): Miss | undefined {
  if (declared.kind === 'list' || declared.kind === 'record') {
    const [item] = partsOf(declared);
    // The first stands for all, so that a long table costs nothing.
    const isNested = mentions(item, 'struct') && (Array.isArray(value) || isPlainObject(value));
    return isNested
      ? missOf(steps, item, Array.isArray(value) ? value[0] : Object.values(value)[0], isMeant)
      : undefined;
  }
  if (declared.kind !== 'struct' || !isPlainObject(value)) return undefined;
  const isDeclared = (key: string) =>
    steps.some(({ inputs }) => inputs.some(({ param }) => fieldNames(param.type).includes(key)));
  for (const field of declared.fields) {
    const inner = missOf(steps, field.type, value[field.name], isMeant);
    if (inner) return inner;
    if (!field.type.undefined || field.name in value) continue;
    const key = Object.keys(value).find(
      (each) => value[each] != null && isMeant(field, each, value[each]) && !isDeclared(each),
    );
    if (key !== undefined) return [field.name, key];
  }
  return undefined;
}

const unusedField: Message<'UNUSED_FIELD'> = ({ label, param, source, field, key }) =>
  `${label}: ${param} gets no field ${field}, while the field ${preview(key)} of ${source} goes unused. Spell the two alike if they are one thing.`;

function doubt(step: Step, param: string, source: string, [field, key]: Miss): Warning {
  return warningOf('UNUSED_FIELD', { label: stepLabel(step), param, source, field, key }, unusedField);
}

export function columnFieldDoubts(
  steps: readonly Step[],
  typeOf: (source: ColumnSource) => DataType | undefined,
): Warning[] {
  return steps.flatMap((step) =>
    step.inputs.flatMap(({ param, source }) =>
      columnSources(source).flatMap((column) => {
        const miss = missOf(steps, param.type, outline(typeOf(column)), ({ name }, key) =>
          isAlike(name, key),
        );
        return miss ? doubt(step, param.name, mention(column), miss) : [];
      }),
    ),
  );
}

const doubted = new OwnedCache<Plan>();

/** The plan with the same doubts about one call's constants, whose keys a cached plan does not know. */
export function withConstantDoubts(plan: Plan, constants: readonly unknown[]): Plan {
  if (!constants.some((value) => isPlainObject(value) || Array.isArray(value))) return plan;
  // All the readers of an argument would say the same.
  const told = new Set<string>();
  const doubts = plan.steps.flatMap((step) =>
    step.inputs.flatMap(({ param, source, argument }) => {
      const value = source.kind === 'constant' && constants[source.index];
      const miss = missOf(plan.steps, param.type, value, ({ type }, _, given) => constantFits(type, given));
      if (!miss || told.has(`${argument} ${miss}`)) return [];
      told.add(`${argument} ${miss}`);
      return doubt(step, param.name, `the argument ${preview(argument)}`, miss);
    }),
  );
  if (doubts.length === 0) return plan;
  return doubted.get(plan, JSON.stringify(doubts), () => ({
    ...plan,
    warnings: [...plan.warnings, ...doubts],
  }));
}

/** In a changed copy of an object: a key that the original lacks, and the declared field that it is a slip for. */
export function slipIn(declared: ValueType, changed: unknown, original: unknown): Miss | undefined {
  if (declared.kind !== 'struct' || !isPlainObject(changed) || !isPlainObject(original)) return undefined;
  const isNew = (key: string) => !(key in original) && !declared.fields.some(({ name }) => name === key);
  const added = Object.keys(changed).filter(isNew);
  for (const { name, type } of declared.fields) {
    const key = added.find((each) => isAlike(name, each));
    const slip: Miss | undefined = key ? [name, key] : slipIn(type, changed[name], original[name]);
    if (slip) return slip;
  }
  return undefined;
}
