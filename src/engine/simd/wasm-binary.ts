// The few parts of WebAssembly's binary format that kernels use. Codes are those of the core specification, 2.0.

export type Code = readonly number[];

export const I32 = 0x7f;
export const I64 = 0x7e;
export const V128 = 0x7b;

export function unsigned(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...unsigned(value >>> 7)];
}

function signed(value: number): number[] {
  return value >= -0x40 && value < 0x40 ? [value & 0x7f] : [(value & 0x7f) | 0x80, ...signed(value >> 7)];
}

const simd = (opcode: number): Code => [0xfd, ...unsigned(opcode)];

export const OP = {
  i32Add: [0x6a],
  i32And: [0x71],
  i32Or: [0x72],
  i32Not: [0x41, 0x7f, 0x73],
  i32Less: [0x49],
  i32Subtract: [0x6b],
  i32Xor: [0x73],
  i32ShiftLeft: [0x74],
  i32ShiftRight: [0x76],
  i32Select: [0x1b],
  i64Add: [0x7c],
  i64Multiply: [0x7e],
  i64ShiftRight: [0x88],
  i64Low: [0xa7],
  loop: [0x03, 0x40],
  repeatIf: [0x0d, 0],
  end: [0x0b],
  i32Splat: simd(0x11),
  /** The lane's number follows. */
  i32Lane: simd(0x1b),
  i64Lane: simd(0x1d),
  i32x4Equal: simd(0x37),
  i32x4ShiftLeft: simd(0xab),
  i32x4Sign: [0x41, 31, ...simd(0xac)],
  i64x2Equal: simd(0xd6),
  i32x4LeastUnsigned: simd(0xb7),
  i64x2Add: simd(0xce),
  i64x2Subtract: simd(0xd1),
  i64x2Multiply: simd(0xd5),
  fromInt32: simd(0xfe),
  fromUint32: simd(0xff),
  not: simd(0x4d),
  and: simd(0x4e),
  or: simd(0x50),
  xor: simd(0x51),
  anyTrue: simd(0x53),
  highBits: simd(0x64),
  select: simd(0x52),
  '===': simd(0x47),
  '<': simd(0x49),
  '<=': simd(0x4b),
  ceil: simd(0x74),
  floor: simd(0x75),
  trunc: simd(0x7a),
  nearest: simd(0x94),
  fround: [...simd(0x5e), ...simd(0x5f)],
  abs: simd(0xec),
  negate: simd(0xed),
  sqrt: simd(0xef),
  '+': simd(0xf0),
  '-': simd(0xf1),
  '*': simd(0xf2),
  '/': simd(0xf3),
  min: simd(0xf4),
  max: simd(0xf5),
} satisfies Record<string, Code>;

export const get = (local: number): Code => [0x20, ...unsigned(local)];
export const set = (local: number): Code => [0x21, ...unsigned(local)];
export const i32 = (value: number): Code => [0x41, ...signed(value)];
export const i64 = (value: number): Code => [0x42, ...signed(value)];
export const v128 = (lanes: Float64Array | Int32Array | BigInt64Array): Code => [
  ...simd(0x0c),
  ...new Uint8Array(lanes.buffer),
];

/** Four 32-bit words, by their positions among the eight of two vectors. */
export const shuffleWords = (picks: readonly number[]): Code => [
  ...simd(0x0d),
  ...picks.flatMap((word) => [0, 1, 2, 3].map((byte) => 4 * word + byte)),
];

const access =
  (code: Code) =>
  (offset: number): Code => [...code, 0, ...unsigned(offset)];
export const loadWord = access([0x28]);
export const loadLong = access([0x29]);
export const storeWord = access([0x36]);
export const loadLanes = access(simd(0x00));
export const loadHalf = access(simd(0x5d));
export const loadSplat = access(simd(0x0a));
/** Replaces the second double of a vector. */
export const loadSecond = (offset: number): Code => [...access(simd(0x57))(offset), 1];
export const storeLanes = access(simd(0x0b));

const sized = (bytes: Code): Code => unsigned(bytes.length).concat(bytes);
const section = (id: number, bytes: Code): Code => [id].concat(sized(bytes));
const name = (letter: string): Code => sized([letter.charCodeAt(0)]);

/** A module that imports the memory `e.m`, and exports `f`, a function of one i32, which is local 0. */
export function encodeModule(locals: readonly number[], code: Code): Uint8Array<ArrayBuffer> {
  const body = unsigned(locals.length).concat(
    locals.flatMap((type) => [1, type]),
    code,
    OP.end,
  );
  return Uint8Array.from(
    [
      [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      section(1, [1, 0x60, 1, I32, 0]),
      section(2, [1, ...name('e'), ...name('m'), 2, 0, 1]),
      section(3, [1, 0]),
      section(7, [1, ...name('f'), 0, 0]),
      section(10, [1].concat(sized(body))),
    ].flat(),
  );
}
