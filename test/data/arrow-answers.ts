// Reads the JSON of Arrow's integration tests, with no Arrow library, into the values that a function should see.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';

const NANOSECONDS: any = { SECOND: 10n ** 9n, MILLISECOND: 10n ** 6n, MICROSECOND: 1000n, NANOSECOND: 1n };

const bytes = (hex: string) => new Uint8Array(Buffer.from(hex, 'hex'));
const range = (from: number, to: number) => Array.from({ length: to - from }, (_, i) => from + i);

function dateOf(nanoseconds: bigint) {
  const rest = ((nanoseconds % 1_000_000n) + 1_000_000n) % 1_000_000n;
  return new Date(Number((nanoseconds - rest) / 1_000_000n));
}

export function answersOf(path: string): { name: string; kind: string; unit?: string; values: unknown[] }[] {
  const json = JSON.parse(gunzipSync(readFileSync(path)).toString());

  function cell({ type, children, dictionary }: any, column: any, row: number): unknown {
    if (type.name === 'null' || column.VALIDITY[row] === 0) return null;
    const value = column.DATA?.[row];
    if (dictionary) {
      const { data } = json.dictionaries.find(({ id }: any) => id === dictionary.id);
      return cell({ type, children }, data.columns[0], Number(value));
    }
    const child = (index: number) => (at: number) => cell(children[index], column.children[index], at);
    const items = () => range(Number(column.OFFSET[row]), Number(column.OFFSET[row + 1])).map(child(0));
    switch (type.name) {
      case 'bool':
      case 'utf8':
      case 'largeutf8':
        return value;
      case 'int':
      case 'time':
        return type.bitWidth === 64 ? BigInt(value) : value;
      case 'floatingpoint':
        return type.precision === 'SINGLE' ? Math.fround(value) : value;
      case 'decimal':
        return Number(`${value}e${-type.scale}`);
      case 'binary':
      case 'largebinary':
      case 'fixedsizebinary':
        return bytes(value);
      case 'binaryview':
      case 'utf8view': {
        const { INLINED, SIZE, BUFFER_INDEX, OFFSET } = column.VIEWS[row];
        if (INLINED !== undefined) return type.name === 'utf8view' ? INLINED : bytes(INLINED);
        const held = bytes(column.VARIADIC_DATA_BUFFERS[BUFFER_INDEX]).slice(OFFSET, OFFSET + SIZE);
        return type.name === 'utf8view' ? Buffer.from(held).toString() : held;
      }
      case 'date':
        return new Date(Number(value) * (type.unit === 'DAY' ? 86_400_000 : 1));
      case 'timestamp':
        return dateOf(BigInt(value) * NANOSECONDS[type.unit]);
      case 'list':
        return items();
      case 'fixedsizelist':
        return range(row * type.listSize, (row + 1) * type.listSize).map(child(0));
      case 'map':
        return new Map(items().map((entry) => Object.values(entry as object) as [unknown, unknown]));
      case 'struct':
        return Object.fromEntries(children.map(({ name }: any, index: number) => [name, child(index)(row)]));
      default:
        throw new Error(`No answer is known for the type ${type.name}.`);
    }
  }

  return json.schema.fields.map((field: any, index: number) => ({
    name: field.name,
    kind: field.type.name === 'int' && field.type.bitWidth === 64 ? 'bigint' : field.type.name,
    unit: field.type.unit,
    values: json.batches.flatMap(({ count, columns }: any) =>
      range(0, count).map((row) => cell(field, columns[index], row)),
    ),
  }));
}
