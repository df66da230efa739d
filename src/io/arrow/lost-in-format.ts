import { DataType, type Field } from 'apache-arrow';
import { COMPUTED, type Batch } from '../../columns/batch.js';
import { familyOf, isOrdered } from '../../columns/families.js';
import { EXTENSION, JSON_EXTENSION, LOGICAL_TYPE, UUID_EXTENSION } from '../../columns/field-keys.js';
import { leavesOf } from '../../columns/leaves.js';
import { notesOf } from '../../columns/type-notes.js';
import type { Warning } from '../../errors/errors.js';
import { warningOf } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import { jsonEntry } from './table-metadata.js';

/** Only text and bytes have a dictionary in Parquet that readers take for categories. */
export const hasCategories = ({ type }: Field): boolean =>
  DataType.isDictionary(type) &&
  ['string', 'binary'].includes(familyOf(type)) &&
  !DataType.isFixedSizeBinary(type.dictionary);

const isGeometry = ({ metadata }: Field) =>
  /^GEO/.test(metadata.get(LOGICAL_TYPE) ?? '') || /^geoarrow\./.test(metadata.get(EXTENSION) ?? '');

/** Text shows the stored values of such a type, as 600 for a month of pandas. JSON and UUIDs are text already. */
function unprintedExtension({ metadata }: Field): string | undefined {
  const name = metadata.get(EXTENSION);
  return name === JSON_EXTENSION || name === UUID_EXTENSION ? undefined : name;
}

/** What a format has no place for, of the table that begins with this batch. It is one warning, or none. */
export function lostIn(format: string, { fields, metadata }: Batch, file: string): Warning[] {
  const geometries = Object(jsonEntry(metadata, 'geo')?.columns);
  const losses = fields.flatMap((field) => {
    const [leaves, name] = [leavesOf(field), preview(field.name)];
    if (leaves.some(({ type }) => notesOf(type)?.inVariant))
      return `the VARIANT type of ${name}, which only a job from Parquet to Parquet with no filter keeps`;
    if (format === 'arrow') return [];
    if (leaves.some(({ type }) => isOrdered(type)) && !(format === 'parquet' && hasCategories(field)))
      return `the order of the categories of ${name}, which Arrow keeps`;
    if (format === 'parquet') return [];
    const described = Object.hasOwn(geometries, field.name) && !field.metadata.has(COMPUTED);
    if (described || leaves.some(isGeometry)) return `the coordinate system of ${name}, which Parquet keeps`;
    const extension = [field, ...leaves].map(unprintedExtension).find(Boolean);
    if (extension)
      return `the type ${preview(extension)} of ${name}, which says what its values mean, and which Parquet keeps`;
    const isBson = leaves.some((leaf) => leaf.metadata.get(LOGICAL_TYPE) === 'BSON');
    return isBson ? `the BSON type of ${name}, which Parquet keeps` : [];
  });
  const problem = `${file} gets the values, but not ${losses.join('; nor ')}.`;
  return losses.length > 0 ? [warningOf('METADATA_LOST', { problem })] : [];
}
