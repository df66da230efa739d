import { udf } from 'autoudf';
import { read, scan } from 'autoudf/io';
import { expectTypeOf, test } from 'vitest';

type Sale = { price: number; quantity: number };
const revenue = udf((price: number, quantity: number) => price * quantity);

test('a scan carries its row through each step', async () => {
  const job = scan<Sale>('sales.csv').derive({ revenue }).drop('quantity');
  expectTypeOf((await job.collect()).toRows()).toEqualTypeOf<{ price: number; revenue: number | null }[]>();
  for await (const batch of job.select('price'))
    expectTypeOf(batch.toRows()).toEqualTypeOf<{ price: number }[]>();
  // @ts-expect-error There is no such column.
  job.select('revnue');
});

test('with no row type, outputs are still typed', async () => {
  const [row] = (await scan('sales.csv').derive({ revenue }).collect()).toRows();
  expectTypeOf(row.revenue).toEqualTypeOf<number | null>();
  expectTypeOf((await read('sales.csv')).toRows()).toEqualTypeOf<Record<string, unknown>[]>();
});
