import { makeData, type Data, type Utf8 } from 'apache-arrow';
import { dataError, type Message } from '../../../errors/from-facts.js';
import { asBuffer } from '../../bytes.js';
import { show } from '../read/csv-problems.js';
import { isKeptNumber, type NumberStyle } from '../read/parse-number.js';

const [COMMA, POINT] = Buffer.from(',.');

const noLongerNumbers: Message<'MIXED_DECIMAL_MARKS', { text: string }> = ({ column, text }) =>
  `The column ${show(column)} began as numbers, whose decimal mark is changed, but also holds ${show(text)}. Fix the cell, or read the input from a file, so that the whole column is seen first.`;

/** Kept text with points and commas swapped in each cell that is a number, so that every digit stays. */
export function withOtherMark(data: Data<Utf8>, style: NumberStyle, column: string): Data {
  const { type, offset, length, nullCount, nullBitmap, valueOffsets } = data;
  const first = valueOffsets[0];
  const bytes = asBuffer(data.values.slice(first, valueOffsets[length]));
  const offsets = valueOffsets.subarray(0, length + 1).map((at) => at - first);
  for (let row = 0; row < length; row++) {
    const [start, end] = [offsets[row], offsets[row + 1]];
    let at = start;
    while (at < end && bytes[at] !== COMMA && bytes[at] !== POINT) at++;
    if (at === end) continue;
    const text = bytes.toString('utf8', start, end);
    if (!/\d/.test(text)) continue;
    // Only in input that could not be looked through first, such as a pipe.
    if (!isKeptNumber(text, style)) {
      throw dataError('MIXED_DECIMAL_MARKS', { column, text }, noLongerNumbers);
    }
    for (; at < end; at++) bytes[at] = bytes[at] === COMMA ? POINT : bytes[at] === POINT ? COMMA : bytes[at];
  }
  return makeData({ type, offset, length, nullCount, nullBitmap, valueOffsets: offsets, data: bytes });
}
