// A script for test/spark: writes random formulas as Spark's SQL, with rows and what the functions give on them.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as arrow from 'apache-arrow';
import { bind } from '../../dist/src/bind/bind.js';
import { col, cols } from '../../dist/src/bind/col.js';
import { collectFormulas } from '../../dist/src/bind/formulas.js';
import { sparkExpressions } from '../../dist/src/engine/translate/spark-expressions.js';
import { compileFormulas, importFormulas } from '../../dist/transformer/formulas-file.js';
import { argsWith, called, formulaFiles, randomRows, randomSources } from './random-cases.js';

const [folder, seed, count] = process.argv.slice(2);
const sources = randomSources(Number(seed), Number(count));
const rows = randomRows(Number(seed), 200);
for (const [name, text] of Object.entries(formulaFiles(sources))) writeFileSync(join(folder, name), text);
const formulas = await importFormulas(await compileFormulas(join(folder, 'formulas.ts')));

const types = {
  word: new arrow.Utf8(),
  mode: new arrow.Utf8(),
  tier: new arrow.Utf8(),
  note: new arrow.Utf8(),
  flag: new arrow.Bool(),
  whole: new arrow.Int32(),
  long: new arrow.Int64(),
  day: new arrow.DateDay(),
  moment: new arrow.TimestampMicrosecond('UTC'),
  money: new arrow.Decimal(2, 15),
};
const fields = Object.keys(rows[0]).map(
  (name) => new arrow.Field(name, types[name] ?? new arrow.Float64(), true),
);
const cases = sources.map(({ family, source }, i) => {
  const formula = formulas[`f${i}`];
  const binding = bind(collectFormulas({ formula }), fields, argsWith(col, cols));
  const [way] = sparkExpressions(binding, fields, { column: (at) => fields[at].name, countsFailures: false });
  return { family, source, ...way, expected: called(formula, source, rows) };
});

/** JSON has no NaN, infinities or -0, so a number is its text in a list. */
const spell = (_, value) =>
  typeof value === 'number' || typeof value === 'bigint'
    ? [Object.is(value, -0) ? '-0' : String(value)]
    : value;
writeFileSync(join(folder, 'cases.json'), JSON.stringify({ rows, cases }, spell));
