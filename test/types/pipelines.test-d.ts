import { compose, DataFrame, Series, udf } from 'autoudf';
import { expectTypeOf, test } from 'vitest';

const people = DataFrame.from({ height: [180], weight: [90], gender: ['m'] });
type Person = { height: number; weight: number; gender: string };

const bmi = udf((height: number, weight: number) => weight / (height / 100) ** 2);
const addBmi = <Row extends object>(frame: DataFrame<Row>) => frame.derive({ bmi });
const firstRows = (frame: DataFrame<Person>, count: number) => frame.head(count);

test('pipe and transform carry the row through', () => {
  const [row] = people.pipe(firstRows, 2).transform(addBmi).toRows();
  expectTypeOf(row).toEqualTypeOf<{ height: number; weight: number; gender: string; bmi: number | null }>();
  expectTypeOf(people.pipe((frame) => frame.numRows)).toEqualTypeOf<number>();
  // @ts-expect-error The count is missing.
  people.pipe(firstRows);
  // @ts-expect-error The count is text.
  people.pipe(firstRows, '2');
  // @ts-expect-error There is no such column.
  people.pipe((frame: DataFrame<{ age: number }>) => frame);
  // @ts-expect-error A step of transform gives a frame.
  people.transform((frame) => frame.numRows);
});

test('compose types each step by the one before', () => {
  const chain = compose(firstRows, addBmi, (frame) => frame.column('bmi'));
  expectTypeOf(chain).toEqualTypeOf<(frame: DataFrame<Person>, count: number) => Series<number>>();
  const dropHeight = (frame: DataFrame<Person>) => frame.drop('height');
  // @ts-expect-error The second step needs the column that the first one drops.
  compose(dropHeight, dropHeight);
});

test('melt', () => {
  expectTypeOf(people.melt({ id: 'gender' }).toRows()).toEqualTypeOf<
    { gender: string; variable: 'height' | 'weight'; value: number }[]
  >();
  expectTypeOf(
    people.melt({ id: ['height'], values: ['gender'], variableName: 'trait', valueName: 'text' }).toRows(),
  ).toEqualTypeOf<{ height: number; trait: 'gender'; text: string }[]>();
  expectTypeOf((people as DataFrame).melt({ id: 'gender' }).toRows()).toEqualTypeOf<
    { gender: unknown; variable: string; value: unknown }[]
  >();
  // @ts-expect-error There is no such column.
  people.melt({ id: 'age' });
});

test('explode', () => {
  const orders = DataFrame.from([{ items: ['a'], stock: new Map([['a', 1]]) }]);
  expectTypeOf(orders.explode('items').explode('stock').toRows()).toEqualTypeOf<
    { items: string | null; key: string | null; value: number | null }[]
  >();
});

test('Series', () => {
  const [numbers, text, big] = [Series.from([1, null]), Series.from(['a']), Series.from([1n])];
  expectTypeOf(numbers.sub(numbers.mean()).div(numbers.std())).toEqualTypeOf<Series<number>>();
  expectTypeOf(numbers.add(1).sum()).toEqualTypeOf<number>();
  expectTypeOf(big.add(1n).sum()).toEqualTypeOf<bigint>();
  expectTypeOf(big.add(1).sum()).toEqualTypeOf<number>();
  expectTypeOf(text.fillNull('').max()).toEqualTypeOf<string | null>();
  expectTypeOf(text.eq('a').and(big.gt(0)).not()).toEqualTypeOf<Series<boolean>>();
  expectTypeOf(text.map({ a: 1 }, { default: 0 })).toEqualTypeOf<Series<number>>();
  expectTypeOf(numbers.map(new Map([[1, 'one']]))).toEqualTypeOf<Series<string>>();
  expectTypeOf(numbers).toExtend<Series>();
  expectTypeOf(numbers).toExtend<Series<number | string>>();
  expectTypeOf(text).not.toExtend<Series<number>>();
  // @ts-expect-error Text has no sum.
  text.sum();
  // @ts-expect-error Text is not added.
  numbers.add(text);
  // @ts-expect-error A number is not compared with text.
  numbers.lt('1');
  // @ts-expect-error A column holds one type.
  numbers.fillNull('none');
});
