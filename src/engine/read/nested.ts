import type { Data, Field } from 'apache-arrow';
import type { StructField, ValueType } from '../../udf/record.js';
import { CellFault } from '../faults.js';
import { offsetsOf } from './bytes.js';
import { SKIP, type Reader } from './reader.js';

/** A reader of a child column that also answers for its null cells. */
export type ChildReader = (child: Data, type: ValueType) => Reader;

export function listReader(data: Data, declared: ValueType, readerOf: ChildReader): Reader {
  const offsets = offsetsOf(data);
  const types =
    declared.kind === 'tuple' ? declared.items : [declared.kind === 'list' ? declared.item : declared];
  const readers = types.map((type) => readerOf(data.children[0], type));
  const fixed = declared.kind === 'tuple';
  return {
    get(i) {
      const start = offsets[i];
      const size = offsets[i + 1] - start;
      if (fixed && size !== types.length) {
        const problem = `holds a list of ${size}, where the tuple has ${types.length}`;
        throw new CellFault('TYPE_MISMATCH', problem, 'Declare the parameter as an array.');
      }
      const items: unknown[] = [];
      for (let k = 0; k < size; k++) {
        const item = readers[fixed ? k : 0].get(start + k);
        if (item === SKIP) return SKIP;
        items.push(item);
      }
      return items;
    },
  };
}

/** An object to copy and fill. Its keys are its own, so that setting `__proto__` sets a property. */
export function blankObject(keys: readonly string[]): Record<string, unknown> {
  return Object.fromEntries(keys.map((key) => [key, undefined]));
}

/** A declared object type gets the fields that it names, and no others. */
export function structReader(data: Data, declared: ValueType, readerOf: ChildReader): Reader {
  const names = data.type.children.map((field: Field) => field.name);
  const each = declared.kind === 'record' ? declared.value : declared;
  const fields: readonly StructField[] =
    declared.kind === 'struct' ? declared.fields : names.map((name) => ({ name, type: each }));
  const present = fields.filter(({ name }) => names.includes(name));
  const readers = present.map(({ name, type }) => readerOf(data.children[names.indexOf(name)], type));
  const blank = blankObject(fields.map((field) => field.name));
  return {
    get(i) {
      const object = { ...blank };
      for (let k = 0; k < readers.length; k++) {
        if ((object[present[k].name] = readers[k].get(i)) === SKIP) return SKIP;
      }
      return object;
    },
  };
}

export function mapReader(data: Data, declared: ValueType, readerOf: ChildReader): Reader {
  const offsets = offsetsOf(data);
  const [keyData, valueData] = data.children[0].children;
  const keys = readerOf(keyData, declared.kind === 'map' ? declared.key : { kind: 'unknown' });
  const values = readerOf(valueData, 'value' in declared ? declared.value : declared);
  return {
    get(i) {
      const map = new Map<unknown, unknown>();
      for (let k = offsets[i]; k < offsets[i + 1]; k++) {
        const [key, value] = [keys.get(k), values.get(k)];
        if (key === SKIP || value === SKIP) return SKIP;
        if (map.has(key))
          throw new CellFault(
            'DUPLICATE_KEY',
            'holds a map with a repeated key',
            'Explode it into rows instead.',
          );
        map.set(key, value);
      }
      return declared.kind === 'record' ? Object.fromEntries(map) : map;
    },
  };
}
