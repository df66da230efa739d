import { apply, DataFrame, Series, udf } from 'autoudf';
import { expectTypeOf, test } from 'vitest';

const sales = DataFrame.from({ item: ['tea', null], price: Float64Array.of(1, 2), quantity: [1, 2] });
const revenue = udf((price: number, quantity: number, shipping = 0) => price * quantity + shipping);
const label = udf((item: string) => (item ? item.toUpperCase() : undefined));

test('a UDF keeps its type', () => {
  expectTypeOf(revenue).parameters.toEqualTypeOf<[price: number, quantity: number, shipping?: number]>();
  expectTypeOf(revenue.with({ shipping: 1 })).returns.toEqualTypeOf<number>();
});

test('from reads column types', () => {
  expectTypeOf(sales.toRows()).toEqualTypeOf<{ item: string | null; price: number; quantity: number }[]>();
  const rows: { id: bigint; note?: string }[] = [];
  expectTypeOf(DataFrame.from(rows).toRows()).toEqualTypeOf<{ id: bigint; note: string | null }[]>();
  expectTypeOf(DataFrame.from({ price: Series.from([1]) }).toRows()).toEqualTypeOf<
    { price: number | null }[]
  >();
  expectTypeOf(DataFrame.from(sales.toArrow()).toRows()).toEqualTypeOf<Record<string, unknown>[]>();
});

test('result types flow through derive', () => {
  const result = sales.derive({ revenue, item: revenue, label });
  expectTypeOf(result.toRows()[0]).toEqualTypeOf<{
    price: number;
    quantity: number;
    revenue: number | null;
    item: number | null;
    label: string | null;
  }>();
  expectTypeOf(result.column('label')).toEqualTypeOf<Series<string>>();
  expectTypeOf(sales.withColumn('total', revenue).select('total').toRows()).toEqualTypeOf<
    { total: number | null }[]
  >();
  expectTypeOf(apply(revenue, sales)).toEqualTypeOf<Series<number>>();
  expectTypeOf(sales.derive({ revenue, label }, {}, { only: ['label'] }).toRows()[0]).not.toHaveProperty(
    'revenue',
  );
  // @ts-expect-error: no such column
  result.select('revnue');
  // @ts-expect-error: not a UDF
  sales.withColumn('total', (price: number) => price);
});

test('a table of unknown columns still types its outputs', () => {
  const result = DataFrame.from(sales.toArrow()).derive({ revenue });
  expectTypeOf(result.toRows()[0].revenue).toEqualTypeOf<number | null>();
  expectTypeOf(result.select('anything', 'revenue').toRows()[0]).toEqualTypeOf<{
    anything: unknown;
    revenue: number | null;
  }>();
  expectTypeOf(result.drop('anything').toRows()[0].revenue).toEqualTypeOf<number | null>();
});

test('classes and Series UDFs type their outputs', () => {
  class Pricing {
    @udf static gross(price: number) {
      return price;
    }
    @udf({ nulls: 'skip' }) cheap(gross: number) {
      return gross < 1;
    }
  }
  expectTypeOf(sales.derive(Pricing).toRows()[0].gross).toEqualTypeOf<number | null>();
  expectTypeOf(sales.derive(new Pricing()).select('gross', 'cheap').toRows()[0].cheap).toEqualTypeOf<
    boolean | null
  >();
  const copy = udf.series((item: Series<string>) => item.toArray());
  expectTypeOf(sales.derive({ copy }).toRows()[0].copy).toEqualTypeOf<string | null>();
});

test('drop and rename', () => {
  expectTypeOf(sales.drop('item').rename({ price: 'cost' }).toRows()[0]).toEqualTypeOf<{
    cost: number;
    quantity: number;
  }>();
  // @ts-expect-error: no such column
  sales.rename({ prise: 'cost' });
});
