import { refuse } from '../body/refusal.js';
import {
  encodeModule,
  get,
  I32,
  i32,
  loadHalf,
  loadLanes,
  shuffleWords,
  loadSecond,
  loadSplat,
  loadWord,
  OP,
  set,
  storeLanes,
  storeWord,
  V128,
  v128,
  type Code,
} from './wasm-binary.js';

/** How often a value changes: once a call, once a word of 32 rows, or for each pair of rows. */
const ONCE = 0;
const PER_WORD = 1;
const PER_PAIR = 2;

/**
 * A value in a kernel: two doubles, or a mask. A mask is two lanes of all ones or all zeros or,
 * while it comes from bitmaps alone, a word with one bit for each of 32 rows.
 */
export interface Term {
  readonly local: number;
  readonly isWord: boolean;
  readonly level: number;
  readonly operands: readonly Term[];
  readonly code: Code;
}

// The locals that the loops themselves use: byte positions in a column of doubles and in a bitmap,
// and the bits of the current pair within its word.
const [END, AT, BIT_AT, BITS] = [0, 1, 2, 3];
const FIXED_LOCALS = [I32, I32, V128];

/** The position of the current pair in a column of cells of 4, 8 or 16 bytes. */
const pairAt = (bytes: number): Code =>
  bytes === 8 ? get(AT) : [...get(AT), ...i32(1), ...(bytes === 4 ? OP.i32ShiftRight : OP.i32ShiftLeft)];

/** Added to a small integer, it leaves that integer in the low bits of the double. */
export const SHIFTER = 1.5 * 2 ** 52;

/** Engines limit a function to 50,000 locals. */
const MAX_TERMS = 40_000;

/** Builds a branch-free kernel. Equal terms are one term, and masks that are always true or false fold away. */
export class Graph {
  readonly #terms = new Map<string, Term>();
  /** A bitmap has cells of 0 bytes. */
  readonly #stores: { term: Term; offset: number; bytes: number }[] = [];
  readonly never = this.#term(i32(0), [], true);
  readonly always = this.#term(i32(-1), [], true);

  #term(code: Code, operands: readonly Term[], isWord = false, least = ONCE): Term {
    const key = `${code};${operands.map((operand) => operand.local)}`;
    let term = this.#terms.get(key);
    if (!term) {
      if (this.#terms.size >= MAX_TERMS) refuse('is too large for a kernel');
      const level = Math.max(least, ...operands.map((operand) => operand.level));
      term = { local: 1 + FIXED_LOCALS.length + this.#terms.size, isWord, level, operands, code };
      this.#terms.set(key, term);
    }
    return term;
  }

  number(value: number): Term {
    return this.#term(v128(Float64Array.of(value, value)), []);
  }

  integer(value: bigint): Term {
    return this.#term(v128(BigInt64Array.of(value, value)), []);
  }

  /** One double in memory, for every row. */
  scalar(offset: number): Term {
    return this.#term([...i32(0), ...loadSplat(offset)], []);
  }

  /** The cells of the current pair of rows, each of 4 or 8 bytes. Of cells of 16 bytes, the first. */
  cells(offset: number, bytes: number): Term {
    return this.#term(
      [...pairAt(bytes), ...(bytes === 4 ? loadHalf : loadLanes)(offset)],
      [],
      false,
      PER_PAIR,
    );
  }

  pickWords(first: Term, second: Term, picks: readonly number[]): Term {
    return this.#term(shuffleWords(picks), [first, second]);
  }

  /** A pair of small integers as the first two words. */
  packWords(integers: Term): Term {
    const shifted = this.apply('+', integers, this.number(SHIFTER));
    return this.pickWords(shifted, shifted, [0, 2, 0, 2]);
  }

  /** From a table of doubles in memory. An index outside it, as on a row that has no answer, gives the last. */
  entry(offset: number, length: number, index: Term): Term {
    const last = this.#term(v128(new Int32Array(4).fill(length - 1)), []);
    const within = this.apply('i32x4LeastUnsigned', this.apply('+', index, this.number(SHIFTER)), last);
    const [first, second] = [0, 2].map((lane) =>
      this.#term([...OP.i32Lane, lane, ...i32(3), ...OP.i32ShiftLeft], [within], true),
    );
    return this.#term(loadSecond(offset), [second, this.#term(loadHalf(offset), [first])]);
  }

  get size(): number {
    return this.#terms.size;
  }

  bitmap(offset: number): Term {
    return this.#term([...get(BIT_AT), ...loadWord(offset)], [], true, PER_WORD);
  }

  apply(op: keyof typeof OP, ...operands: Term[]): Term {
    return this.#term(OP[op], operands);
  }

  #lanes(mask: Term): Term {
    if (!mask.isWord) return mask;
    const code = [...get(BITS), ...OP.and, ...get(BITS), ...OP.i32x4Equal];
    return this.#term(code, [this.apply('i32Splat', mask)], false, PER_PAIR);
  }

  not(mask: Term): Term {
    if (mask === this.never || mask === this.always) return mask === this.never ? this.always : this.never;
    if (mask.code === OP.not || mask.code === OP.i32Not) return mask.operands[0];
    return this.#term(mask.isWord ? OP.i32Not : OP.not, [mask], mask.isWord);
  }

  and(a: Term, b: Term): Term {
    return this.#join(a, b, this.always, OP.i32And, OP.and);
  }

  or(a: Term, b: Term): Term {
    return this.#join(a, b, this.never, OP.i32Or, OP.or);
  }

  #join(a: Term, b: Term, neutral: Term, onWords: Code, onLanes: Code): Term {
    const absorbing = this.not(neutral);
    if (a === b || b === neutral || a === absorbing) return a;
    if (a === neutral || b === absorbing) return b;
    return a.isWord && b.isWord
      ? this.#term(onWords, [a, b], true)
      : this.#term(onLanes, [this.#lanes(a), this.#lanes(b)]);
  }

  selectNumber(mask: Term, then: Term, otherwise: Term): Term {
    if (then === otherwise || mask === this.always) return then;
    return mask === this.never ? otherwise : this.apply('select', then, otherwise, this.#lanes(mask));
  }

  selectMask(mask: Term, then: Term, otherwise: Term): Term {
    return then === otherwise ? then : this.or(this.and(mask, then), this.and(this.not(mask), otherwise));
  }

  /** Of cells of 16 bytes, it stores the first of the pair. */
  storeColumn(offset: number, term: Term, bytes = 8): void {
    this.#stores.push({ term, offset, bytes });
  }

  storeBitmap(offset: number, term: Term): void {
    this.#stores.push({ term, offset, bytes: 0 });
  }

  /** The terms that the stores need, each after its operands. */
  #needed(): Term[] {
    const needed = new Set(this.#stores.map((store) => store.term));
    for (const term of needed) for (const operand of term.operands) needed.add(operand);
    return [...needed].sort((a, b) => a.local - b.local);
  }

  /** A module whose function takes the size in bytes of one column, and works on whole words of rows. */
  encode(): Uint8Array<ArrayBuffer> {
    const locals = [...FIXED_LOCALS, ...[...this.#terms.values()].map((term) => (term.isWord ? I32 : V128))];
    const needed = this.#needed();
    const at = (level: number) =>
      needed
        .filter((term) => term.level === level)
        .flatMap((term) => [...term.operands.map(({ local }) => get(local)), term.code, set(term.local)]);
    const [beforeWord, inPair, afterWord]: Code[][] = [[], [], []];
    for (const { term, offset, bytes } of this.#stores) {
      if (bytes > 0) {
        inPair.push(pairAt(bytes), get(term.local), storeLanes(offset));
      } else if (term.isWord) {
        afterWord.push(get(BIT_AT), get(term.local), storeWord(offset));
      } else {
        // Each lane gathers its own rows' bits, and the two are merged at the end of the word.
        const gathered = locals.push(V128);
        beforeWord.push(v128(new Int32Array(4)), set(gathered));
        inPair.push(get(term.local), get(BITS), OP.and, get(gathered), OP.or, set(gathered));
        afterWord.push(
          get(BIT_AT),
          get(gathered),
          [...OP.i32Lane, 0],
          get(gathered),
          [...OP.i32Lane, 2],
          OP.i32Or,
          storeWord(offset),
        );
      }
    }
    const advance = (local: number, step: number) => [get(local), i32(step), OP.i32Add, set(local)];
    const code = [
      at(ONCE),
      [OP.loop, v128(Int32Array.of(1, 1, 2, 2)), set(BITS)],
      at(PER_WORD),
      beforeWord,
      [OP.loop],
      at(PER_PAIR),
      inPair,
      [get(BITS), i32(2), OP.i32x4ShiftLeft, set(BITS)],
      advance(AT, 16),
      [get(AT), i32(255), OP.i32And, OP.repeatIf, OP.end],
      afterWord,
      advance(BIT_AT, 4),
      [get(AT), get(END), OP.i32Less, OP.repeatIf, OP.end],
    ];
    return encodeModule(locals, code.flat(2));
  }
}
