import { evaluate, udf } from 'autoudf';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { beforeEach, expect, test, vi } from 'vitest';
import { makeTemplate } from '../../src/bind/template.js';
import { thrown } from '../support/errors.js';

vi.mock('../../src/bind/template.js', { spy: true });
beforeEach(() => void vi.mocked(makeTemplate).mockClear());

/** A class for each test, so that none finds the plans of another. */
function pricing() {
  class Pricing {
    constructor(readonly rate: number) {}

    @udf static net(price: number) {
      return price * 2;
    }
    @udf vat(net: number) {
      return net * this.rate;
    }
  }
  return Pricing;
}

const row = { price: 5 };
const total = udf((net: number, vat: number) => net + vat);

test('new instances of a class are bound once, and each is its own this', () => {
  const Pricing = pricing();
  class Reduced extends Pricing {}
  expect([1, 2, 3].map((rate) => evaluate(new Reduced(rate), row).vat)).toEqual([10, 20, 30]);
  expect(makeTemplate).toHaveBeenCalledOnce();
});

test('so are those in a record', () => {
  const Pricing = pricing();
  class Shipping {
    constructor(readonly fee: number) {}
    @udf due(total: number) {
      return total + this.fee;
    }
  }
  const due = (n) => evaluate({ total, pricing: new Pricing(n), shipping: new Shipping(n / 2) }, row).due;
  expect([1, 2, 3].map(due)).toEqual([20.5, 31, 41.5]);
  expect(makeTemplate).toHaveBeenCalledOnce();
});

test('a field that is a plain function costs no binding, and is still warned of', () => {
  const Pricing = pricing();
  const strictly = (fields) => evaluate(Object.assign(new Pricing(1), fields), row, {}, { strict: 'all' });
  expect([1, 2].map((n) => strictly({ label: () => n }).vat)).toEqual([10, 10]);
  expect(makeTemplate).toHaveBeenCalledOnce();
  thrown('UNMARKED_FUNCTION', () => strictly({ price: () => 1 }));
});

test('a replaced method runs for its instance alone, and a mock on the class for all', () => {
  const Pricing = pricing();
  const vat = (instance) => evaluate(instance, row).vat;
  const replaced = Object.assign(new Pricing(1), { vat: () => 42 });
  expect([new Pricing(1), replaced, new Pricing(2), replaced].map(vat)).toEqual([10, 42, 20, 42]);
  expect(makeTemplate).toHaveBeenCalledTimes(2);

  const mock = vi.spyOn(Pricing.prototype, 'vat').mockReturnValue(7);
  expect([new Pricing(1), new Pricing(2), replaced].map(vat)).toEqual([7, 7, 42]);
  mock.mockRestore();
  expect(vat(new Pricing(3))).toBe(30);
});

test('a udf() field is a formula of the instances that have it', () => {
  const Pricing = pricing();
  const withFee = (fee) => evaluate(Object.assign(new Pricing(1), { fee }), row);
  const feeOf = (amount: number) => udf((net: number) => net + amount);
  const plain = { net: 10, vat: 10 };
  expect([undefined, () => 0, feeOf(1), feeOf(2), undefined].map(withFee)).toEqual([
    plain,
    plain,
    { ...plain, fee: 11 },
    { ...plain, fee: 12 },
    plain,
  ]);
});

test('two instances of a class clash, even after a call that had one of them twice', () => {
  const Pricing = pricing();
  const one = new Pricing(1);
  expect(evaluate({ a: one, b: one }, row).vat).toBe(10);
  thrown('DUPLICATE_FORMULA', () => evaluate({ a: one, b: new Pricing(2) }, row));
});

test('no instance is kept alive', async () => {
  const Pricing = pricing();
  class WithField extends Pricing {
    fee = udf((net: number) => net + this.rate);
  }
  class Bound extends Pricing {
    constructor(rate: number) {
      super(rate);
      this.vat = this.vat.bind(this);
    }
  }
  class Lasting {
    half = udf((net: number) => net / 2);
    @udf twice(net: number) {
      return net * 2;
    }
  }
  const lasting = new Lasting();
  const sources = [(each) => each, (each) => ({ total, each }), (each) => ({ lasting, each })];
  const references = [Pricing, WithField, Bound].flatMap((Class) =>
    sources.map((sourceOf) => {
      const instance = new Class(3);
      expect(evaluate(sourceOf(instance), row).vat).toBe(30);
      return new WeakRef(instance);
    }),
  );

  // The spy holds its arguments, and a WeakRef holds its target until the task ends.
  vi.mocked(makeTemplate).mockClear();
  await new Promise((resolve) => setTimeout(resolve));
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  expect(references.map((reference) => reference.deref())).toEqual(Array(9).fill(undefined));
  expect(evaluate({ lasting, each: new Pricing(1) }, row).half).toBe(5);
});
