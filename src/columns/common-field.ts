/** What the fields of several tables say of their values, beyond the type, when they become one column. */
import { DataType, Field } from 'apache-arrow';
import type { Warning } from '../errors/errors.js';
import { warningOf } from '../errors/from-facts.js';
import { listNames, preview } from '../errors/preview.js';
import {
  EXTENSION,
  EXTENSION_DETAILS,
  JSON_EXTENSION,
  LOGICAL_PARAMETERS,
  LOGICAL_TYPE,
  UUID_EXTENSION,
  UUID_TEXT,
} from './field-keys.js';
import { withChildren } from './type-tree.js';

export interface LabelledField {
  readonly field: Field;
  /** How a message names its table. */
  readonly label: string;
}

export interface Merging {
  /** Whether a field with no extension type may join one that has, which then loses it. */
  readonly admitsPlain: boolean;
  /** Gets the two that disagree, each as "what it is in its table". */
  refusal(first: string, second: string, label: string): Error;
  warn(warning: Warning): void;
}

/** Together these say what the stored values mean. */
const MEANING = [EXTENSION, EXTENSION_DETAILS, LOGICAL_TYPE, LOGICAL_PARAMETERS, UUID_TEXT];
/** These only narrow down text or bytes, which mean the same without them. */
const NARROWINGS = new Set([JSON_EXTENSION, UUID_EXTENSION, 'ENUM']);

/** Our own marks say how a column was made, and not what it holds. */
const isMark = (key: string) => key.startsWith('autoudf.') && key !== UUID_TEXT;

/** So that spacing and the order of keys make no difference. */
function canonical(text = ''): string {
  const sorted = (_: string, value: unknown) =>
    value?.constructor === Object
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  try {
    return JSON.stringify(JSON.parse(text), sorted).replace(/^\{\}$/, '');
  } catch {
    return text;
  }
}

const meaningOf = ({ field }: LabelledField) =>
  MEANING.map((key) =>
    key === UUID_TEXT ? field.metadata.has(key) : canonical(field.metadata.get(key)),
  ).join('\0');

const extensionOf = ({ field: { metadata } }: LabelledField) =>
  [metadata.get(EXTENSION), metadata.get(LOGICAL_TYPE)].find((name) => name && !NARROWINGS.has(name));

function described(part: LabelledField): string {
  const [name, details] = [extensionOf(part), part.field.metadata.get(EXTENSION_DETAILS)];
  const shown = details && details.length > 80 ? `${details.slice(0, 80)}…` : details;
  return `${name ? `${name}${shown ? ` ${shown}` : ''}` : 'of no extension type'} in ${part.label}`;
}

/** Two fields with the same text here need no merging. */
export function metadataText({ metadata, type }: Field): string {
  const own = [...metadata].filter(([key]) => !isMark(key));
  return JSON.stringify(own) + (type.children?.map(metadataText).join() ?? '');
}

/**
 * The model, less the metadata that is not true of all the parts, at any depth. Throws where their values mean
 * different things, as periods of months and of days do.
 */
export function commonField(
  model: Field,
  given: readonly LabelledField[],
  merging: Merging,
  column = model.name,
): Field {
  const parts = given.filter(({ field }) => !DataType.isNull(field.type));
  if (parts.length === 0) return model;
  const [first] = parts;
  const metadata = new Map([
    ...[...first.field.metadata].filter(([key]) => !isMark(key)),
    ...[...model.metadata].filter(([key]) => isMark(key)),
  ]);
  const lost: string[] = [];
  let dissenter = parts.find((part) => meaningOf(part) !== meaningOf(first));
  if (dissenter) {
    const extended = parts.find(extensionOf);
    const rivals = merging.admitsPlain ? parts.filter(extensionOf) : parts;
    const rival = extended && rivals.find((part) => meaningOf(part) !== meaningOf(extended));
    if (rival) throw merging.refusal(described(extended), described(rival), rival.label);
    if (extended) lost.push(extensionOf(extended)!);
    for (const key of MEANING) metadata.delete(key);
  }
  for (const key of new Set(parts.flatMap(({ field }) => [...field.metadata.keys()]))) {
    if (isMark(key) || MEANING.includes(key)) continue;
    const other = parts.find(({ field }) => field.metadata.get(key) !== first.field.metadata.get(key));
    if (!other) continue;
    metadata.delete(key);
    // A field's number in its own file says nothing of its values.
    if (key !== 'PARQUET:field_id' && lost.push(key) === 1) dissenter = other;
  }
  if (lost.length > 0) {
    const problem = `${first.label} and ${dissenter!.label} describe the column ${preview(column)} differently, so it loses this metadata: ${listNames(lost)}. Check that their values mean the same.`;
    merging.warn(warningOf('METADATA_LOST', { problem }));
  }
  const { type } = model;
  const children = type.children?.map((child: Field, position: number) => {
    const inner = parts.flatMap(({ field, label }) => {
      const own: readonly Field[] = field.type.children ?? [];
      const match = DataType.isStruct(type) ? own.find(({ name }) => name === child.name) : own[position];
      return match ? { field: match, label } : [];
    });
    return commonField(child, inner, merging, column);
  });
  return new Field(model.name, children ? withChildren(type, children) : type, model.nullable, metadata);
}
