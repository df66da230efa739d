import { compose, DataFrame, udf } from 'autoudf';

const height = udf((height: number, heightOffset: number) => height + heightOffset);
const weight = udf((weight: number, weightOffset: number) => weight + weightOffset);
const bmi = udf((height: number, weight: number) => Math.round((100 * weight) / (height / 100) ** 2) / 100);
const gender = udf((gender: string) => gender.toUpperCase());

const offset = (people: DataFrame, heightOffset: number, weightOffset: number) =>
  people.derive({ height, weight }, { heightOffset, weightOffset });
const offsetBy = (height: number, weight: number) => (people: DataFrame) => offset(people, height, weight);
const addBmi = (people: DataFrame) => people.derive({ bmi });
const upperCaseGender = (people: DataFrame) => people.derive({ gender });

const people = DataFrame.from({ height: [180, 173], weight: [90, 60], gender: ['m', 'f'] });

const results = {
  pipe: people.pipe(offset, 2, -0.5).pipe(addBmi).pipe(upperCaseGender),
  transform: people.transform(offsetBy(2, -0.5)).transform(addBmi).transform(upperCaseGender),
  compose: compose(offsetBy(2, -0.5), addBmi, upperCaseGender)(people),
};
for (const [way, result] of Object.entries(results))
  console.log(way, ...result.toRows().map((row) => `${row.bmi} ${row.gender}`));
