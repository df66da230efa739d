/** Files store a UUID as 16 bytes. In a table it is its text, with a mark by which it is stored as bytes again. */
import { Data, DataType, FixedSizeBinary, Utf8, type Field } from 'apache-arrow';
import { validityOf } from '../../columns/bitmap.js';
import { EXTENSION, EXTENSION_DETAILS, UUID_EXTENSION, UUID_TEXT } from '../../columns/field-keys.js';
import { withMarks, type Conversion } from '../../columns/leaves.js';
import { bytesReader } from '../../columns/offsets.js';
import { withNotes } from '../../columns/type-notes.js';
import { dataError, type Message } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import { asBuffer } from '../bytes.js';

const [BYTES, CHARACTERS] = [16, 36];
const DIGITS = Buffer.from('0123456789abcdef');
/** Where the two digits of each byte stand. */
const PLACES = [0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34];
const SPELLING = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

const SPELLED = withNotes(new Utf8(), { spells: 'uuid' });

export function shownUuid(leaf: Field): Field {
  const { type, metadata } = leaf;
  if (
    metadata.get(EXTENSION) !== UUID_EXTENSION ||
    !DataType.isFixedSizeBinary(type) ||
    type.byteWidth !== BYTES
  )
    return leaf;
  return withMarks(
    leaf,
    { [EXTENSION]: undefined, [EXTENSION_DETAILS]: undefined, [UUID_TEXT]: '' },
    SPELLED,
  );
}

export function storedUuid(leaf: Field): Field {
  if (!leaf.metadata.has(UUID_TEXT) || !DataType.isUtf8(leaf.type)) return leaf;
  const marks = { [EXTENSION]: UUID_EXTENSION, [EXTENSION_DETAILS]: '', [UUID_TEXT]: undefined };
  return withMarks(leaf, marks, new FixedSizeBinary(BYTES));
}

export const uuidsToText: Conversion = (data, { type }) => {
  if (!DataType.isFixedSizeBinary(data.type) || !DataType.isUtf8(type)) return data;
  const { length, values } = data;
  const text = new Uint8Array(length * CHARACTERS).fill('-'.charCodeAt(0));
  for (let i = 0; i < length * BYTES; i++) {
    const at = (i >> 4) * CHARACTERS + PLACES[i & 15];
    text[at] = DIGITS[values[i] >> 4];
    text[at + 1] = DIGITS[values[i] & 15];
  }
  const offsets = new Int32Array(length + 1).map((_, row) => row * CHARACTERS);
  return new Data(type, 0, length, data.nullCount, [offsets, text, validityOf(data)]);
};

const noLongerUuids: Message<'TYPE_CHANGED', { text: string | null }> = ({ column, text }) =>
  `The column ${preview(column)} was read as UUIDs, but now holds ${preview(text)}. To store it as text, replace it with a formula that returns it.`;

export const uuidsToBytes: Conversion = (data, { type }, column) => {
  if (!DataType.isUtf8(data.type) || !DataType.isFixedSizeBinary(type)) return data;
  const cells = bytesReader(data);
  const bytes = new Uint8Array(data.length * BYTES);
  const target = asBuffer(bytes);
  for (let row = 0; row < data.length; row++) {
    if (!data.getValid(row)) continue;
    const text = asBuffer(cells.get(row)).toString();
    if (!SPELLING.test(text)) {
      throw dataError('TYPE_CHANGED', { column, text }, noLongerUuids);
    }
    target.write(text.replaceAll('-', ''), row * BYTES, 'hex');
  }
  return new Data(type, 0, data.length, data.nullCount, [undefined, bytes, validityOf(data)]);
};
