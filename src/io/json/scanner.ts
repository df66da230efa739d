import type { CodeFor } from '../../errors/facts.js';
import { dataError } from '../../errors/from-facts.js';
import { asBuffer } from '../bytes.js';

export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const BACKSLASH = 0x5c;
export const NEWLINE = 0x0a;
export const OPEN_LIST = 0x5b;
export const CLOSE_LIST = 0x5d;
export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;
const COLON = 0x3a;
const MINUS = 0x2d;
const ZERO = 0x30;

export const MAX_DEPTH = 60;

export type Kind = 'null' | 'boolean' | 'number' | 'string' | 'list' | 'object';

/** By first byte. `NaN` and `Infinity` are not JSON, but Python writes them. */
const KINDS: (Kind | undefined)[] = Array.from({ length: 256 });
const STARTS = { null: 'n', boolean: 'tf', number: '-0123456789NI', string: '"', list: '[', object: '{' };
for (const [kind, bytes] of Object.entries(STARTS))
  for (const byte of Buffer.from(bytes)) KINDS[byte] = kind as Kind;

const POWERS_OF_TEN = Array.from({ length: 23 }, (_, i) => Number(`1e${i}`));

type Fault = { file: string; line: number; column?: string; problem: string };

const atLine = ({ file, line, column, problem }: Fault) =>
  `${file}, line ${line}${column === undefined ? '' : `, column ${JSON.stringify(column)}`}: ${problem}`;

/**
 * Reads JSON tokens from UTF-8 bytes. `JSON.parse` will not do: it rounds large integers, reorders
 * keys that look like numbers, drops one of two equal keys, and builds an object for every row.
 */
export class Scanner {
  readonly bytes: Buffer;
  at = 0;
  /** Where the last token began, with its quote if it has one. */
  start = 0;
  /** Whether the last string has escapes. */
  escaped = false;
  /** Whether the last number is written as an integer. */
  integer = false;
  /** The digits after the point of the last number, or -1 if it has an exponent. */
  places = 0;
  /** The top-level key being read, for messages. */
  column: string | undefined;
  private depth = 0;

  constructor(
    bytes: Uint8Array,
    private readonly file: string,
    private readonly firstLine: number,
  ) {
    this.bytes = asBuffer(bytes);
  }

  /** The next byte that is not white space, or -1 at the end. */
  peek(): number {
    const { bytes } = this;
    for (; this.at < bytes.length; this.at++) {
      const byte = bytes[this.at];
      if (byte > 0x20 || (byte !== 0x20 && byte !== NEWLINE && byte !== 0x0d && byte !== 0x09)) return byte;
    }
    return -1;
  }

  kind(): Kind {
    const byte = this.peek();
    return (byte >= 0 && KINDS[byte]) || this.unexpected('a value');
  }

  take(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }

  /** Steps into a list or an object, and says whether it has members. */
  enter(close: number): boolean {
    this.at++;
    if (this.take(close)) return false;
    if (++this.depth > MAX_DEPTH)
      this.fail('LIMIT_EXCEEDED', `values are nested more than ${MAX_DEPTH} deep.`);
    return true;
  }

  /** After a member, says whether another follows. */
  more(close: number): boolean {
    if (this.take(COMMA)) return true;
    if (!this.take(close)) this.unexpected(`"," or "${String.fromCharCode(close)}"`);
    this.depth--;
    return false;
  }

  key(): void {
    if (this.peek() !== QUOTE) this.unexpected('a key in double quotes');
    this.string();
  }

  colon(): void {
    if (!this.take(COLON)) this.unexpected('":"');
  }

  word(word: string): void {
    this.start = this.at;
    for (let i = 0; i < word.length; i++) {
      if (this.bytes[this.at] === word.charCodeAt(i)) this.at++;
      else if (this.at >= this.bytes.length) this.unexpected(word);
      else this.unexpected('a value', this.start);
    }
  }

  boolean(): boolean {
    const value = this.bytes[this.at] === 0x74;
    this.word(value ? 'true' : 'false');
    return value;
  }

  string(): void {
    const { bytes } = this;
    let at = (this.start = this.at) + 1;
    this.escaped = false;
    for (; ; at++) {
      const byte = at < bytes.length ? bytes[at] : 0;
      if (byte === QUOTE) break;
      if (byte < 0x20) this.unexpected('a closing quote', at);
      if (byte === BACKSLASH) {
        this.escaped = true;
        at++;
      }
    }
    this.at = at + 1;
  }

  /** The value of the last string. */
  text(): string {
    if (!this.escaped) return this.bytes.toString('utf8', this.start + 1, this.at - 1);
    let text: string;
    try {
      text = JSON.parse(this.source()) as string;
    } catch {
      this.fail('INVALID_JSON', 'a string has a backslash that begins no JSON escape.');
    }
    if (/\p{Surrogate}/u.test(text)) this.fail('INVALID_JSON', 'a string holds half of a surrogate pair.');
    return text;
  }

  /** Whether the last string is how JSON writers, ours too, spell a number that JSON lacks. */
  spellsNonFinite(): boolean {
    const length = this.at - this.start;
    const first = this.bytes[this.start + 1];
    const likely =
      length === 5 ? first === 0x4e : length === 10 ? first === 0x49 : length === 11 && first === MINUS;
    return likely && /^"(NaN|-?Infinity)"$/.test(this.source());
  }

  /** The last token as it is written. */
  source(): string {
    return this.bytes.toString('utf8', this.start, this.at);
  }

  /** The value is NaN where `exact` is off and working it out would take time. */
  number(exact = true): number {
    const { bytes } = this;
    const start = (this.start = this.at);
    const negative = bytes[start] === MINUS;
    const first = negative ? start + 1 : start;
    let at = first;
    let digits = 0;
    let digit: number;
    while ((digit = bytes[at] - ZERO) >= 0 && digit <= 9) {
      digits = digits * 10 + digit;
      at++;
    }
    if (at === first) return this.nonFinite(negative);
    if (bytes[first] === ZERO && at > first + 1) this.unexpected('a number with no leading zero', start);
    const point = at;
    if (bytes[at] === 0x2e) {
      while ((digit = bytes[++at] - ZERO) >= 0 && digit <= 9) digits = digits * 10 + digit;
      if (at === point + 1) this.unexpected('a digit', at);
    }
    const decimals = at === point ? 0 : at - point - 1;
    const scaled = (bytes[at] | 0x20) === 0x65;
    this.at = scaled ? this.exponent(at + 1) : at;
    this.integer = this.at === point;
    this.places = scaled ? -1 : decimals;
    // Both operands are exact, so the one division rounds correctly.
    if (!scaled && digits <= Number.MAX_SAFE_INTEGER && decimals < POWERS_OF_TEN.length) {
      return (negative ? -digits : digits) / POWERS_OF_TEN[decimals];
    }
    return exact || this.integer ? Number(bytes.toString('latin1', start, this.at)) : NaN;
  }

  private exponent(from: number): number {
    const first = this.bytes[from] === MINUS || this.bytes[from] === 0x2b ? from + 1 : from;
    let at = first;
    while (this.bytes[at] >= ZERO && this.bytes[at] <= ZERO + 9) at++;
    return at > first ? at : this.unexpected('a digit', at);
  }

  private nonFinite(negative: boolean): number {
    const word = negative ? '-Infinity' : this.bytes[this.at] === 0x4e ? 'NaN' : 'Infinity';
    this.word(word);
    this.integer = false;
    this.places = -1;
    return Number(word);
  }

  /** Goes back to the start of a row, and passes over it. */
  skipRow(start: number): void {
    [this.at, this.depth] = [start, 0];
    this.skip();
  }

  /** Passes over any value, which becomes the last token. */
  skip(): void {
    const kind = this.kind();
    const start = this.at;
    if (kind === 'string') this.string();
    else if (kind === 'number') this.number(false);
    else if (kind === 'boolean') this.boolean();
    else if (kind === 'null') this.word('null');
    else {
      const close = kind === 'list' ? CLOSE_LIST : CLOSE_OBJECT;
      for (let more = this.enter(close); more; more = this.more(close)) {
        if (kind === 'object') {
          this.key();
          this.colon();
        }
        this.skip();
      }
    }
    this.start = start;
  }

  unexpected(wanted: string, at = this.at): never {
    this.column = undefined;
    this.start = at;
    if (at >= this.bytes.length) this.fail('TRUNCATED_FILE', `the file ends where ${wanted} should follow.`);
    const found = /^.[^\r\n]{0,19}/su.exec(this.bytes.toString('utf8', at, at + 80))![0];
    return this.fail('INVALID_JSON', `expected ${wanted}, found ${JSON.stringify(found)}.`);
  }

  /** Names the line of the last token. */
  fail(code: CodeFor<Fault>, problem: string): never {
    const { file, column } = this;
    let line = this.firstLine;
    for (let at = 0; at < this.start; at++) if (this.bytes[at] === NEWLINE) line++;
    throw dataError(code, { file, line, column, problem }, atLine);
  }
}
