import { makeVector } from 'apache-arrow';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { batchOf, columnsOf, save } from './harness.js';

const sample = <T>(arbitrary: fc.Arbitrary<T>, numRuns: number) =>
  fc.sample(arbitrary, { seed: 3, numRuns, unbiased: true });
const bits = new DataView(new ArrayBuffer(8));

function step(value: number, by: number) {
  bits.setFloat64(0, value);
  bits.setBigInt64(0, bits.getBigInt64(0) + BigInt(by));
  return bits.getFloat64(0);
}

const fractions = sample(fc.bigInt(0n, 2n ** 53n - 1n), 20_000).map((n) => Number(n) / 2 ** 53);
const edges = Array.from({ length: 70 }, (_, n) => [2 ** (n - 20), Number(`1e${(n % 24) - 8}`)]).flat();
const doubles = [
  ...fractions.map((fraction, at) => (at % 3 ? 1 : -1) * fraction * 10 ** ((at % 22) - 6)),
  ...fractions.map((fraction, at) => (Math.round(fraction * 1e5) / 100) * (at % 20) + 0.07),
  ...fractions.map((fraction, at) => Math.round(fraction * 2 ** (at % 53)) / 2 ** (at % 11)),
  ...edges.flatMap((edge) => [-2, -1, 0, 1, 2].map((by) => step(edge, by))),
].filter((value) => Math.abs(value) <= Number.MAX_SAFE_INTEGER && !Object.is(value, -0));

const print = async (values: number[]) =>
  (await save([batchOf({ x: makeVector(Float64Array.from(values)) })])).split('\n').slice(1, -1);
const read = async (texts: string[]) =>
  (await columnsOf(`x\n${texts.join('\n')}\n`, { demands: { x: 'number' } })).x;

test('numbers are written as the engine writes them', async () => {
  const printed = await print(doubles);
  expect(doubles.filter((value, at) => printed[at] !== String(value))).toEqual([]);
});

test('numbers are read as the engine reads them', async () => {
  const digits = (minLength: number, maxLength: number) =>
    fc.string({ unit: fc.constantFrom(...'0123456789'), minLength, maxLength, size: 'max' });
  const texts = [
    ...doubles.map(String),
    ...fractions.map((fraction, at) => (fraction * 10 ** ((at % 61) - 30)).toExponential(at % 19)),
    ...sample(fc.tuple(digits(1, 8), digits(0, 24)), 20_000).map((parts) => parts.join('.')),
    // Exactly halfway between two doubles, and a hair to each side.
    ...['562949953421312.0625', '562949953421312.1875', '562949953421312.0626', '562949953421312.1874'],
    ...['1E3', '-1.5e-7', '+2.5', '.5', '5.', '007', '4.9e-324', '1.7976931348623157e308'],
  ];
  const values = await read(texts);
  expect(texts.filter((text, at) => values[at] !== Number(text))).toEqual([]);
});

test('every double survives a write and a read', async () => {
  const special = [NaN, Infinity, -Infinity, -0, 2 ** 53, 1e20, -1e300, 5e-324];
  const values = [...special, ...sample(fc.double(), 3000)];
  const texts = await print(values);
  expect(texts.slice(0, 6)).toEqual(['NaN', 'inf', '-inf', '-0', '9.007199254740992e+15', '1e+20']);
  expect((await columnsOf(`x\n${texts.join('\n')}\n`)).x).toEqual(values);
});
