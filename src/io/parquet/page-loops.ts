/**
 * The loops that turn pages into Arrow's buffers, in WebAssembly's text format. In JavaScript they take several
 * times as long. Parameters are addresses in the module's memory, or counts. Damage ends in a trap.
 *
 * Most loops move several values at a time, so every area that they read or write has `PADDING` behind it.
 */
import compile from 'watr/compile';

/** The part of the global that is used here. Its full typings come only with the DOM's. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Loops };
};

export const PADDING = 64;

export interface Loops {
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): number };
  /** Expands Snappy's data, which must exactly fill its area. */
  unsnap(from: number, end: number, to: number, size: number): void;
  /** Reads Parquet's mix of repeated and bit-packed runs into 32-bit keys. */
  runs(from: number, end: number, bits: number, count: number, keys: number): void;
  /** Adds up definition levels, which gives the number of rows that are not null. */
  sum(levels: number, count: number): number;
  /** Writes the entry of each key, which must be under `limit`. An entry has 4, 8 or 16 bytes. */
  gather(entries: number, limit: number, width: number, keys: number, count: number, to: number): void;
  /** Makes signed integers wider. Byte `i` of each is its stored byte `order[i]`, or its sign if that is -1. */
  widen(
    from: number,
    stored: number,
    sign: number,
    order: number,
    count: number,
    to: number,
    width: number,
  ): void;
  /**
   * Packs definition levels into a bitmap, and replaces each with its row's place among the values, or with
   * `none` if the row is null.
   */
  places(levels: number, rows: number, none: number, bitmap: number): void;
  /** Finds the address and length of each text of a plain page. */
  spans(from: number, end: number, count: number, spans: number): void;
  /** Writes Arrow's offsets for spans, and gives the last, which may not pass `limit`. */
  offsets(spans: number, count: number, limit: number, to: number): number;
  /** Writes the texts of spans end to end. */
  join(spans: number, count: number, to: number): void;
}

const add = (name: string, amount: string) => `(local.set ${name} (i32.add (local.get ${name}) ${amount}))`;
const refuseIf = (test: string) => `(if ${test} (then unreachable))`;

/** Runs the body as many times as a local says, counting it down. */
const repeat = (count: string, body: string) => `
  (if (local.get ${count}) (then (loop
    ${body}
    (br_if 0 (local.tee ${count} (i32.sub (local.get ${count}) (i32.const 1)))))))`;

const bytesFor = (bits: string) => `(i32.shr_u (i32.add ${bits} (i32.const 7)) (i32.const 3))`;

/** Reads a number of up to four bytes, seven bits to each, and moves `$from` past it. */
const varint = (name: string) => `
  (local.set ${name} (local.tee $shift (i32.const 0)))
  (loop
    ${refuseIf('(i32.gt_u (local.get $shift) (i32.const 21))')}
    (local.set $byte (i32.load8_u (local.get $from)))
    ${add(name, '(i32.shl (i32.and (local.get $byte) (i32.const 127)) (local.get $shift))')}
    ${add('$shift', '(i32.const 7)')}
    ${add('$from', '(i32.const 1)')}
    (br_if 0 (i32.gt_u (local.get $byte) (i32.const 127))))`;

/** The type that moves so many bytes. */
const TYPES: Record<number, string> = { 4: 'i32', 8: 'i64', 16: 'v128' };

/** Copies from `$source` to `$at` in steps of this many bytes, until `$to` is reached or passed. */
const copyUpTo = (step: 1 | 8 | 16) => `
  (loop
    (${step > 1 ? `${TYPES[step]}.store` : 'i32.store8'} (local.get $at)
      (${step > 1 ? `${TYPES[step]}.load` : 'i32.load8_u'} (local.get $source)))
    ${add('$source', `(i32.const ${step})`)}
    ${add('$at', `(i32.const ${step})`)}
    (br_if 0 (i32.lt_u (local.get $at) (local.get $to))))`;

/**
 * Eight packed keys take `$bits` bytes, and are unpacked in two halves. Each lane picks the four bytes that hold its
 * key. Lanes cannot shift by different amounts, so each is multiplied until its key begins at bit 7.
 */
const planHalf = (half: 0 | 1) => `
  (local.set $starts (i32x4.add
    (i32x4.mul (v128.const i32x4 0 1 2 3) (i32x4.splat (local.get $bits)))
    (i32x4.splat (i32.and (i32.mul (local.get $bits) (i32.const ${4 * half})) (i32.const 7)))))
  (local.set $picks${half} (i32x4.add
    (i32x4.mul (i32x4.shr_u (local.get $starts) (i32.const 3)) (i32x4.splat (i32.const 0x01010101)))
    (i32x4.splat (i32.const 0x03020100))))
  (local.set $scales${half} (v128.and (i32x4.splat (i32.const 255))
    (i8x16.swizzle (v128.const i32x4 0x10204080 0x01020408 0 0) (v128.and (local.get $starts) (i32x4.splat (i32.const 7))))))`;

const unpackHalf = (half: 0 | 1) => `
  (v128.store offset=${16 * half} (local.get $at) (v128.and (local.get $mask) (i32x4.shr_u
    (i32x4.mul (local.get $scales${half}) (i8x16.swizzle
      (v128.load (i32.add (local.get $source) ${half ? '(i32.shr_u (local.get $bits) (i32.const 1))' : '(i32.const 0)'}))
      (local.get $picks${half})))
    (i32.const 7))))`;

/** Pads `$count` words with zeros, and has it count fours of them. */
const inFours = (words: string) => `
  (v128.store (i32.add (local.get ${words}) (i32.shl (local.get $count) (i32.const 2))) (v128.const i64x2 0 0))
  (local.set $count (i32.shr_u (i32.add (local.get $count) (i32.const 3)) (i32.const 2)))`;

/** A key that is too great reads something else or traps. Either way `gather` ends in a trap. */
function gatherOfWidth(width: number): string {
  const type = TYPES[width];
  const move = (i: number) => `
    (${type}.store offset=${i * width} (local.get $to) (${type}.load
      (i32.add (local.get $entries) (i32.mul (i32.load offset=${4 * i} (local.get $keys)) (i32.const ${width})))))`;
  const body = `
    (local.set $greatest (i32x4.max_u (local.get $greatest) (v128.load (local.get $keys))))
    ${[0, 1, 2, 3].map(move).join('')}
    ${add('$keys', '(i32.const 16)')}
    ${add('$to', `(i32.const ${4 * width})`)}`;
  return `(if (i32.eq (local.get $width) (i32.const ${width})) (then ${repeat('$count', body)}))`;
}

const SOURCE = `
(memory (export "memory") 1)

(func (export "unsnap") (param $from i32) (param $end i32) (param $to i32) (param $size i32)
  (local $start i32) (local $stop i32) (local $tag i32) (local $word i32) (local $length i32) (local $back i32)
  (local $source i32) (local $at i32) (local $shift i32) (local $byte i32)
  ${varint('$length')}
  ${refuseIf('(i32.ne (local.get $length) (local.get $size))')}
  (local.set $stop (i32.add (local.tee $start (local.get $to)) (local.get $size)))
  (loop $element (if (i32.lt_u (local.get $from) (local.get $end)) (then
    (local.set $tag (i32.load8_u (local.get $from)))
    (local.set $word (i32.load offset=1 (local.get $from)))
    (local.set $length (i32.add (i32.shr_u (local.get $tag) (i32.const 2)) (i32.const 1)))
    (local.set $at (local.get $to))
    (block $known
      (block $far (block $middle (block $near (block $literal
        (br_table $literal $near $middle $far (i32.and (local.get $tag) (i32.const 3))))
        ;; The longest four lengths say how many bytes hold the true one.
        (if (i32.gt_u (local.get $length) (i32.const 60)) (then
          ${add('$from', '(local.tee $byte (i32.sub (local.get $length) (i32.const 60)))')}
          (local.set $length (i32.and (local.get $word)
            (i32.shr_u (i32.const -1) (i32.mul (local.get $byte) (i32.const -8)))))
          ${refuseIf('(i32.ge_u (local.get $length) (local.get $size))')}
          ${add('$length', '(i32.const 1)')}))
        (local.set $source (i32.add (local.get $from) (i32.const 1)))
        (local.set $from (i32.add (local.get $source) (local.get $length)))
        ${add('$to', '(local.get $length)')}
        ${refuseIf('(i32.gt_u (local.get $to) (local.get $stop))')}
        ${copyUpTo(16)}
        (br $element))
        (local.set $length (i32.add (i32.and (i32.shr_u (local.get $tag) (i32.const 2)) (i32.const 7)) (i32.const 4)))
        (local.set $back (i32.or (i32.and (local.get $word) (i32.const 255))
          (i32.and (i32.shl (local.get $tag) (i32.const 3)) (i32.const 0x700))))
        ${add('$from', '(i32.const 2)')}
        (br $known))
        (local.set $back (i32.and (local.get $word) (i32.const 0xffff)))
        ${add('$from', '(i32.const 3)')}
        (br $known))
      (local.set $back (local.get $word))
      ${add('$from', '(i32.const 5)')})
    ${refuseIf('(i32.ge_u (i32.sub (local.get $back) (i32.const 1)) (i32.sub (local.get $to) (local.get $start)))')}
    (local.set $source (i32.sub (local.get $to) (local.get $back)))
    ${add('$to', '(local.get $length)')}
    ${refuseIf('(i32.gt_u (local.get $to) (local.get $stop))')}
    ;; A copy may repeat bytes that it has just written, so a step is no longer than the way back.
    (if (i32.ge_u (local.get $back) (i32.const 8)) (then ${copyUpTo(8)}) (else ${copyUpTo(1)}))
    (br $element))))
  ${refuseIf('(i32.or (i32.ne (local.get $from) (local.get $end)) (i32.ne (local.get $to) (local.get $stop)))')})

(func (export "runs") (param $from i32) (param $end i32) (param $bits i32) (param $count i32) (param $keys i32)
  (local $header i32) (local $shift i32) (local $byte i32) (local $length i32) (local $key i32) (local $at i32)
  (local $source i32) (local $mask v128) (local $starts v128)
  (local $picks0 v128) (local $picks1 v128) (local $scales0 v128) (local $scales1 v128)
  ${refuseIf('(i32.gt_u (local.get $bits) (i32.const 24))')}
  (local.set $mask (i32x4.splat (i32.sub (i32.shl (i32.const 1) (local.get $bits)) (i32.const 1))))
  ${planHalf(0)}
  ${planHalf(1)}
  (loop $run (if (local.get $count) (then
    ;; The header's lowest bit marks a packed run, whose length is in eights.
    ${varint('$header')}
    (local.set $length (i32.shl (i32.shr_u (local.get $header) (i32.const 1))
      (i32.mul (i32.and (local.get $header) (i32.const 1)) (i32.const 3))))
    (if (i32.gt_u (local.get $length) (local.get $count)) (then (local.set $length (local.get $count))))
    ${refuseIf('(i32.eqz (local.get $length))')}
    (local.set $count (i32.sub (local.get $count) (local.get $length)))
    (local.set $at (local.get $keys))
    (local.set $source (local.get $from))
    ${add('$keys', '(i32.shl (local.get $length) (i32.const 2))')}
    (if (i32.and (local.get $header) (i32.const 1))
      (then
        ${add('$from', bytesFor('(i32.mul (local.get $length) (local.get $bits))'))}
        (loop
          ${unpackHalf(0)}
          ${unpackHalf(1)}
          ${add('$source', '(local.get $bits)')}
          ${add('$at', '(i32.const 32)')}
          (br_if 0 (i32.lt_u (local.get $at) (local.get $keys)))))
      (else
        ${add('$from', `(local.tee $byte ${bytesFor('(local.get $bits)')})`)}
        (local.set $key (i32.and (i32.load (local.get $source))
          (i32.sub (i32.shl (i32.const 1) (i32.shl (local.get $byte) (i32.const 3))) (i32.const 1))))
        ${refuseIf('(i32.shr_u (local.get $key) (local.get $bits))')}
        (loop
          (v128.store (local.get $at) (i32x4.splat (local.get $key)))
          (v128.store offset=16 (local.get $at) (i32x4.splat (local.get $key)))
          ${add('$at', '(i32.const 32)')}
          (br_if 0 (i32.lt_u (local.get $at) (local.get $keys))))))
    ${refuseIf('(i32.gt_u (local.get $from) (local.get $end))')}
    (br $run)))))

(func (export "sum") (param $levels i32) (param $count i32) (result i32)
  (local $sums v128)
  ${inFours('$levels')}
  ${repeat(
    '$count',
    `(local.set $sums (i32x4.add (local.get $sums) (v128.load (local.get $levels))))
    ${add('$levels', '(i32.const 16)')}`,
  )}
  (i32.add
    (i32.add (i32x4.extract_lane 0 (local.get $sums)) (i32x4.extract_lane 1 (local.get $sums)))
    (i32.add (i32x4.extract_lane 2 (local.get $sums)) (i32x4.extract_lane 3 (local.get $sums)))))

(func (export "gather")
  (param $entries i32) (param $limit i32) (param $width i32) (param $keys i32) (param $count i32) (param $to i32)
  (local $greatest v128)
  (if (i32.eqz (local.get $count)) (then return))
  ${inFours('$keys')}
  ${[4, 8, 16].map(gatherOfWidth).join('')}
  ${refuseIf('(v128.any_true (i32x4.ge_u (local.get $greatest) (i32x4.splat (local.get $limit))))')})

(func (export "widen")
  (param $from i32) (param $stored i32) (param $sign i32) (param $order i32) (param $count i32) (param $to i32)
  (param $width i32)
  (local $picks v128)
  (local.set $picks (v128.load (local.get $order)))
  ${repeat(
    '$count',
    `(v128.store (local.get $to) (v128.bitselect
      (i32x4.splat (i32.shr_s (i32.load8_s (i32.add (local.get $from) (local.get $sign))) (i32.const 7)))
      (i8x16.swizzle (v128.load (local.get $from)) (local.get $picks))
      (i8x16.lt_s (local.get $picks) (v128.const i64x2 0 0))))
    ${add('$from', '(local.get $stored)')}
    ${add('$to', '(local.get $width)')}`,
  )})

(func (export "places") (param $levels i32) (param $rows i32) (param $none i32) (param $bitmap i32)
  (local $row i32) (local $next i32) (local $level i32) (local $byte i32)
  ${repeat(
    '$rows',
    `(local.set $level (i32.load (local.get $levels)))
    (i32.store (local.get $levels) (select (local.get $next) (local.get $none) (local.get $level)))
    (local.set $byte (i32.or
      (select (local.get $byte) (i32.const 0) (i32.and (local.get $row) (i32.const 7)))
      (i32.shl (local.get $level) (i32.and (local.get $row) (i32.const 7)))))
    (i32.store8 (i32.add (local.get $bitmap) (i32.shr_u (local.get $row) (i32.const 3))) (local.get $byte))
    ${add('$next', '(local.get $level)')}
    ${add('$row', '(i32.const 1)')}
    ${add('$levels', '(i32.const 4)')}`,
  )})

(func (export "spans") (param $from i32) (param $end i32) (param $count i32) (param $spans i32)
  (local $length i32)
  ${repeat(
    '$count',
    `(local.set $length (i32.load (local.get $from)))
    ${add('$from', '(i32.const 4)')}
    ${refuseIf('(i32.gt_u (local.get $from) (local.get $end))')}
    ${refuseIf('(i32.gt_u (local.get $length) (i32.sub (local.get $end) (local.get $from)))')}
    ;; Texts that are UTF-8 when joined may still be cut within a character.
    ${refuseIf('(select (i32.lt_s (i32.load8_s (local.get $from)) (i32.const -64)) (i32.const 0) (local.get $length))')}
    (i32.store (local.get $spans) (local.get $from))
    (i32.store offset=4 (local.get $spans) (local.get $length))
    ${add('$from', '(local.get $length)')}
    ${add('$spans', '(i32.const 8)')}`,
  )})

(func (export "offsets") (param $spans i32) (param $count i32) (param $limit i32) (param $to i32) (result i32)
  (local $size i32)
  (i32.store (local.get $to) (i32.const 0))
  ${repeat(
    '$count',
    `${add('$size', '(i32.load offset=4 (local.get $spans))')}
    ${refuseIf('(i32.gt_u (local.get $size) (local.get $limit))')}
    ${add('$spans', '(i32.const 8)')}
    ${add('$to', '(i32.const 4)')}
    (i32.store (local.get $to) (local.get $size))`,
  )}
  (local.get $size))

(func (export "join") (param $spans i32) (param $count i32) (param $to i32)
  (local $source i32) (local $at i32)
  ${repeat(
    '$count',
    `(local.set $source (i32.load (local.get $spans)))
    (local.set $at (local.get $to))
    ${add('$to', '(i32.load offset=4 (local.get $spans))')}
    ${copyUpTo(16)}
    ${add('$spans', '(i32.const 8)')}`,
  )})
`;

export const newLoops = (): Loops =>
  new WebAssembly.Instance(new WebAssembly.Module(compile(SOURCE))).exports;
