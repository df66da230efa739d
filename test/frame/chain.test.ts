import { compose, DataFrame, udf } from 'autoudf';
import { expect, test } from 'vitest';
import { thrown } from '../support/errors.js';

const people = DataFrame.from({ height: [180, 173], weight: [90, 60], gender: ['m', 'f'] });
type People = typeof people;

const moved = {
  height: udf((height: number, up: number) => height + up),
  weight: udf((weight: number, gain: number) => weight + gain),
};
const bmi = udf((height: number, weight: number) => weight / (height / 100) ** 2);
const gender = udf((gender: string) => gender.toUpperCase());

const offset = (frame: People, up: number, gain: number) => frame.derive(moved, { up, gain });
const offsetBy = (up: number, gain: number) => (frame: People) => offset(frame, up, gain);
const addBmi = (frame: DataFrame<any>) => frame.derive({ bmi });
const upperCase = (frame: DataFrame<any>) => frame.derive({ gender });

test.each([
  ['pipe', () => people.pipe(offset, 2, -0.5).pipe(addBmi).pipe(upperCase)],
  ['transform', () => people.transform(offsetBy(2, -0.5)).transform(addBmi).transform(upperCase)],
  ['compose', () => compose(offsetBy(2, -0.5), addBmi, upperCase)(people)],
  ['compose with arguments', () => people.pipe(compose(offset, compose(addBmi, upperCase)), 2, -0.5)],
])('%s runs steps left to right', (_, run) => {
  // 89.5 / 1.82² and 59.5 / 1.75²
  expect(run().toRows()).toMatchObject([
    { bmi: expect.closeTo(27.02, 2), gender: 'M' },
    { bmi: expect.closeTo(19.43, 2), gender: 'F' },
  ]);
});

test('pipe gives whatever its step does, and no steps change nothing', () => {
  expect(people.pipe((frame) => frame.numRows)).toBe(2);
  expect(compose()(people)).toBe(people);
});

test('mistakes are refused', () => {
  const frame: any = people;
  expect(thrown('INVALID_USAGE', () => frame.pipe(bmi)).message).toContain('derive');
  thrown('INVALID_USAGE', () => frame.transform(() => {}));
  thrown('INVALID_USAGE', () => frame.transform(offsetBy));
  thrown('INVALID_USAGE', () => compose(addBmi, undefined as any));
});
