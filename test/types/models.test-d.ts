import { DataFrame, evaluate, explain, type ModelInputs, override, udf, whatIf } from 'autoudf';
import { expectTypeOf, test } from 'vitest';

class Vat {
  @udf vat(net: number) {
    return net / 4;
  }
}
const net = udf((price: number) => price * 0.9);
const band = udf((net: number) => (net > 10 ? 'high' : 'low') as string);
const model = [{ net }, [{ band, bandIfFree: whatIf('band', { price: 0 }) }]];

test('row types flow through a list, and a what-if has the type of its formula', () => {
  expectTypeOf(
    DataFrame.from({ price: [1] })
      .derive(model)
      .toRows(),
  ).toEqualTypeOf<{ price: number; net: number | null; band: string | null; bandIfFree: string | null }[]>();
  expectTypeOf(evaluate([model, new Vat()], { price: 1 }).vat).toEqualTypeOf<number | null>();
});

test('so they do where records stand side by side, which TypeScript gives each other’s keys', () => {
  const parts = [{ net }, new Vat(), { band }];
  expectTypeOf(evaluate(parts, { price: 1 }).band).toEqualTypeOf<string | null>();
  expectTypeOf(evaluate([{ net }, { band }], { price: 1 })).toEqualTypeOf<{
    net: number | null;
    band: string | null;
  }>();
});

test('an override brings its own type, to a what-if too', () => {
  const row = evaluate(
    override(model, { band: udf((net: number) => net > 10) }),
    { price: 1 },
    {},
    { supplied: ['net'] },
  );
  expectTypeOf(row).toEqualTypeOf<{ net: number | null; band: boolean | null; bandIfFree: boolean | null }>();
});

test('explain with no data gives the inputs', () => {
  expectTypeOf(explain(model)).toEqualTypeOf<ModelInputs>();
});
