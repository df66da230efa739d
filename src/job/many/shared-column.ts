import { DataType, Field, type Data, type Utf8 } from 'apache-arrow';
import { commonField, metadataText } from '../../columns/common-field.js';
import { CommonOrder } from '../../columns/common-order.js';
import { commonType, converted, namesApart } from '../../columns/common-type.js';
import { familyOf, plainType, SCALAR_TYPES } from '../../columns/families.js';
import { holdsJsonText } from '../../columns/field-keys.js';
import { nullColumn } from '../../columns/null-column.js';
import { jsonOf, printerOf } from '../../columns/print-cells.js';
import { typeName } from '../../columns/type-names.js';
import { notesOf } from '../../columns/type-notes.js';
import { fromValues } from '../../columns/values.js';
import { DataError, type Warning } from '../../errors/errors.js';
import { dataError, type Message } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import { NULL_WORD } from '../../io/csv/read/column-decoder.js';
import { orderShown } from '../../io/csv/read/loose-dates.js';
import type { NumberStyle } from '../../io/csv/read/parse-number.js';
import { KEPT } from '../../io/csv/twin.js';
import { withOtherMark } from '../../io/csv/write/change-mark.js';

/** How the files keep their values: with types of their own, as JSON, or as cells of text. */
export type Storage = 'typed' | 'json' | 'cells';

interface Sighting {
  readonly field: Field;
  readonly file: string;
  /** No value was seen, so its type may be a mere fallback. */
  readonly blank: boolean;
}

export function asText(name: string, data: Data, printer = printerOf): Data {
  if (DataType.isUtf8(data.type) && printer === printerOf) return data;
  const print = printer(data);
  const cells = Array.from({ length: data.length }, (_, row) => (data.getValid(row) ? print(row) : null));
  return fromValues(name, cells, SCALAR_TYPES.string);
}

const twoDateOrders: Message<
  'AMBIGUOUS_DATE',
  { column: string; cell: string; first: { file: string; cell: string } }
> = ({ file, column, cell, first }) =>
  `The column ${preview(column)} has ${preview(first.cell)} in ${first.file} and ${preview(cell)} in ${file}, so no one order of day and month reads it. Correct one of the files, or read each by itself.`;

/** One column of a table of many files. It keeps one sighting of each type, however many files there are. */
export class SharedColumn {
  readonly #sightings = new Map<string, Sighting>();
  readonly #order: CommonOrder;
  /** The first file whose dates showed whether the day comes first, and the cell that did. */
  #dated: { file: string; cell: string } | undefined;
  #model!: Sighting;
  #type!: DataType;
  #prints: typeof printerOf | undefined;

  /** @param keepsText The output is text, for which this column's values are not needed. */
  constructor(
    readonly name: string,
    private readonly storage: Storage,
    private readonly keepsText: boolean,
  ) {
    this.#order = new CommonOrder(name);
  }

  get fields(): Field[] {
    return [...this.#sightings.values()].map(({ field }) => field);
  }

  /** @param decoded Whether the chunks hold values. Those of ordered categories always do. */
  see(field: Field, file: string, chunks: readonly Data[], decoded: boolean): void {
    this.#order.see(field.type, chunks, file);
    this.#requireOneOrder(notesOf(chunks[0].type)?.orderShownBy, file);
    const blank = DataType.isNull(field.type) || (decoded && chunks.every((chunk) => this.#isBlank(chunk)));
    const { type, metadata } = field;
    const marks = [KEPT.twin, KEPT.decimalComma, KEPT.numbers, KEPT.otherMark].map((key) =>
      metadata.has(key),
    );
    const key = `${type} ${Reflect.get(type, 'bitWidth')} ${metadataText(field)} ${marks} ${blank}`;
    if (!this.#sightings.has(key)) this.#sightings.set(key, { field, file, blank });
  }

  /** The field that holds every file's values. Throws if there is none. @param used If not, types do not matter. */
  settle(used: boolean, warn: (warning: Warning) => void): Field {
    const all = [...this.#sightings.values()];
    const typed = all.filter(({ field }) => !DataType.isNull(field.type));
    const sure = typed.filter(({ blank }) => !blank);
    const [first = all[0]] = [...sure, ...typed];
    // Only in files of JSON is text that is not marked a value of JSON too.
    const differ =
      this.storage !== 'typed' &&
      sure.some(({ field }) => holdsJsonText(field) !== holdsJsonText(first.field));
    const type = !used || typed.length === 0 ? first.field.type : (this.#common(typed) ?? this.#common(sure));
    this.#model = first;
    if (used && differ) {
      [this.#model, this.#prints] = [sure.find(({ field }) => holdsJsonText(field))!, jsonOf];
    } else if (!type && this.keepsText) {
      this.#prints = printerOf;
    } else if (!type && sure.length > 0) {
      throw this.#mismatch(first, sure.find((other) => !this.#common([first, other])) ?? sure.at(-1)!);
    }
    this.#type = this.#prints ? SCALAR_TYPES.string : (type ?? first.field.type);
    const isOwn = (each: Sighting) => String(each.field.type) === String(this.#type);
    if (!this.#prints) this.#model = [...sure, ...typed].find(isOwn) ?? first;
    const own = new Field(this.name, this.#type, true, new Map(this.#model.field.metadata));
    if (!used || this.storage !== 'typed') return own;
    // One that has no values, and a type that does not fit, says nothing of the others.
    const parts = typed.filter((each) => !each.blank || this.#common([this.#model, each]));
    const field = commonField(
      own.clone({ type: this.#order.settle(this.#type, warn) }),
      parts.map(({ field, file }) => ({ field, label: file })),
      { admitsPlain: false, warn, refusal: (first, second, file) => this.#refusal(first, second, file) },
    );
    this.#type = field.type;
    return field;
  }

  /** One file's values in the settled type. */
  convert(field: Field, data: Data, file: string): Data {
    const [type, { name }] = [this.#type, this];
    if (DataType.isNull(data.type)) return nullColumn(type, data.length);
    if (this.#prints) return holdsJsonText(field) ? data : asText(name, data, this.#prints);
    if (String(data.type) !== String(type) && this.#isBlank(data)) return nullColumn(type, data.length);
    const own = { field, file, blank: false };
    if (String(data.type) !== String(type) && !commonType([plainType(data.type), plainType(type)]))
      throw this.#mismatch(this.#model, own);
    try {
      return this.#order.convert(converted(name, [data], type)[0], type);
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      const other = [this.#model, ...this.#sightings.values()].find(
        (each) => String(each.field.type) !== String(field.type),
      );
      const value = printerOf(data)(error.row ?? 0);
      throw this.#mismatch(other ?? this.#model, own, `Its value ${value} does not fit ${typeName(type)}. `);
    }
  }

  /** As in one file, `01/02/2026` must not be two days. */
  #requireOneOrder(cell: string | undefined, file: string): void {
    if (cell === undefined) return;
    const first = (this.#dated ??= { file, cell });
    if (orderShown(first.cell) === orderShown(cell)) return;
    throw dataError('AMBIGUOUS_DATE', { file, column: this.name, cell, first }, twoDateOrders);
  }

  #common(sightings: readonly Sighting[]): DataType | undefined {
    const types = sightings.map(({ field }) => field.type);
    if (types.length === 0) return undefined;
    if (DataType.isDictionary(types[0]) && types.every((type) => String(type) === String(types[0])))
      return types[0];
    // Readers of text take whole numbers for floats until one is too long for that.
    const long = this.storage !== 'typed' && types.find((type) => familyOf(type) === 'integer');
    if (long && types.every((type) => ['integer', 'float'].includes(familyOf(type)))) return long;
    return commonType(types.map(plainType));
  }

  /** A file in which a column is all `NA` has read it as text. */
  #isBlank(data: Data): boolean {
    if (data.nullCount === data.length) return true;
    if (this.storage !== 'cells' || !DataType.isUtf8(data.type)) return false;
    const print = printerOf(data);
    for (let row = 0; row < data.length; row++) if (!NULL_WORD.test(print(row) ?? '')) return false;
    return true;
  }

  #mismatch(a: Sighting, b: Sighting, reason = ''): DataError {
    const [first, second] = namesApart(a.field.type, b.field.type);
    return this.#refusal(`${first} in ${a.file}`, `${second} in ${b.file}`, b.file, reason);
  }

  #refusal(first: string, second: string, file: string, reason = ''): DataError {
    const fix =
      this.storage === 'typed'
        ? 'Convert one of the files, or leave the column out with the columns option (--columns).'
        : 'Correct one of the files, or read the column as string with the types option (--types).';
    const problem = `The column ${preview(this.name)} is ${first} and ${second}. ${reason}${fix}`;
    return dataError('TYPE_MISMATCH', { file, column: this.name, problem });
  }
}

/** A file's kept numbers in the table's decimal mark, since one output must not mix the two. */
export function inDecimalMark(text: Data, field: Field, mark: string): Data {
  const style = JSON.parse(field.metadata.get(KEPT.numbers) ?? 'null') as NumberStyle | null;
  return style && style.decimal !== mark && DataType.isUtf8(text.type)
    ? withOtherMark(text as Data<Utf8>, style, field.name)
    : text;
}
