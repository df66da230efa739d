export const TWO_32 = 2 ** 32;

/**
 * The same memory as pairs of 32 bits, the low half first. Cells are read and written through these, since making a
 * bigint for each costs ten times as much.
 */
export const halvesOf = (values: BigInt64Array | BigUint64Array): Int32Array =>
  new Int32Array(values.buffer, values.byteOffset, values.length * 2);
