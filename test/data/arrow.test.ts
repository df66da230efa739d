import { apply, DataFrame, udf } from 'autoudf';
import { read, write } from 'autoudf/io';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folder, rejected } from '../io/support.js';
import { answersOf } from './arrow-answers.js';
import { DATA, dataFiles } from './support.js';

const identity = udf((x: unknown) => x, { nulls: 'pass' });
const bigintIdentity = udf((x: bigint | null) => x);

/** Each column as a table of its own, by position, since names may repeat. */
function columnsOf(table: DataFrame) {
  const arrow = table.toArrow();
  return table.columns.map((_, i) => DataFrame.from({ x: arrow.getChildAt(i)! }));
}

const files = [...dataFiles('arrow', '.arrow_file'), ...dataFiles('arrow', '.stream')];
const pathOf = (name: string) => join(DATA, 'arrow', name);

test.each(files.filter((name) => name.includes('list_view')))('%s is refused by name', async (name) => {
  expect((await rejected('UNSUPPORTED_TYPE', read(pathOf(name)))).message).toContain('list view');
});

describe.each(files.filter((name) => !name.includes('list_view')))('%s', (name) => {
  const answers = answersOf(pathOf(name).replace(/\.\w+$/, '.json.gz'));
  // A struct with two fields of one name has no object to become.
  const hasValues = (kind: string) => !(name.includes('duplicate_fieldnames') && kind === 'struct');

  function expectAnswers(table: DataFrame) {
    expect(table.columns).toEqual(answers.map((answer) => answer.name));
    columnsOf(table).forEach((column, i) => {
      const { kind, values } = answers[i];
      if (!hasValues(kind)) return;
      // Parquet has no time of day in seconds, and stores it in milliseconds.
      const { unit } = column.toArrow().schema.fields[0].type;
      const scaled = kind === 'time' && answers[i].unit === 'SECOND' && unit === 1;
      const expected = scaled ? values.map((value: any) => value && value * 1000) : values;
      expect(column.column('x').toArray(), answers[i].name).toEqual(expected);
    });
  }

  test('is read as its JSON says', async () => expectAnswers(await read(pathOf(name))));

  test('passes through an identity UDF', async () => {
    columnsOf(await read(pathOf(name))).forEach((column, i) => {
      const { kind, values } = answers[i];
      const run = () => apply(kind === 'bigint' ? bigintIdentity : identity, column).toArray();
      if (kind === 'time' || !hasValues(kind))
        expect(run).toThrow(expect.objectContaining({ code: expect.any(String) }));
      else expect(run(), answers[i].name).toEqual(values);
    });
  });

  test.each(['out.arrow', 'out.arrows', 'out.parquet'])('survives %s', async (output) => {
    const path = folder().path(output);
    await write(await read(pathOf(name)), path);
    expectAnswers(await read(path));
  });
});
