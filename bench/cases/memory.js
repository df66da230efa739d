// Tables that are in memory already.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { connect, literal } from '../harness/duckdb.js';
import { inPython, lineitem, makeLineitem } from '../harness/python.js';
import { makeSales, salesColumns, salesFile, summaries, summary } from '../harness/sales.js';

const ROWS = 5_000_000;

const allFormulas = async () => ({
  ...(await import('../formulas/compute.ts')),
  ...(await import('../formulas/lineitem.ts')),
});

/** @param choose Given all the formulas, those to derive. */
const ours = (table, choose, args, options) => async (dir) => {
  const [{ DataFrame }, { read }, all] = [
    await import('autoudf'),
    await import('autoudf/io'),
    await allFormulas(),
  ];
  const warmUp = DataFrame.from(salesColumns(50_000));
  for (const other of all.others) warmUp.derive({ other });
  const [frame, formulas, given] = [await read(table(dir)), choose(all), options?.()];
  return {
    run: () => frame.derive(formulas, args, given),
    digest: (result) => summaries(result, given?.only ?? Object.keys(formulas)),
  };
};

/** The loop that calls the function on each row. Only a setting inside the package can ask for it. */
const onOurLoop = (table, name) => async (dir) => {
  const [{ DataFrame }, { read }] = [await import('autoudf'), await import('autoudf/io')];
  const { collectFormulas } = await import('../../dist/src/bind/formulas.js');
  const { Derivation } = await import('../../dist/src/frame/derivation.js');
  const [frame, formulas] = [
    await read(table(dir)),
    collectFormulas({ [name]: (await allFormulas())[name] }),
  ];
  return {
    run: () => new DataFrame(new Derivation(formulas, {}, {}, { path: 'loop' }).derive(frame.batches)),
    digest: (result) => summaries(result, [name]),
  };
};

const loop = (name, compute) => () => {
  const { price, quantity, shipping } = salesColumns(ROWS);
  const run = () => {
    const out = new Float64Array(ROWS);
    for (let i = 0; i < ROWS; i++) out[i] = compute(price[i], quantity[i], shipping[i]);
    return out;
  };
  return { run, digest: (out) => ({ [name]: summary(out) }) };
};

const named =
  (...names) =>
  (all) =>
    Object.fromEntries(names.map((name) => [name, all[name]]));

const lineitemCase = (name, title, formulas, atMost) => ({
  name,
  title,
  prepare: makeLineitem,
  runs: atMost ? 5 : 1,
  contestants: { autoudf: ours(lineitem, named(...formulas)), Polars: inPython(name, lineitem) },
  targets: atMost ? [{ of: 'autoudf', to: 'Polars', atMost }] : [],
});

const prices = (dir) => join(dir, 'prices.parquet');

async function makePrices(dir) {
  makeLineitem(dir);
  const first = `SELECT l_extendedprice AS price FROM ${literal(lineitem(dir))} LIMIT 300000`;
  if (!existsSync(prices(dir))) await (await connect()).run(`COPY (${first}) TO ${literal(prices(dir))}`);
}

const EACH_ROW = 'autoudf, calling the function on each row';

const sales = salesFile(ROWS);
const floats = { prepare: makeSales(ROWS), runs: 9 };

export default [
  {
    ...lineitemCase(
      'four-formulas',
      'Four formulas in memory, 6M rows',
      ['discPrice', 'charge', 'daysLate', 'fee'],
      0.7,
    ),
    headline: true,
  },
  lineitemCase('days-late', '`daysLate` alone, 6M rows', ['daysLate'], 2),
  {
    ...lineitemCase('exact-charge', 'One formula in exact decimals, in memory, 6M rows', ['exactCharge'], 2),
    headline: true,
  },
  {
    name: 'exact-division',
    title: "`price.div('1.21').round(2)` on Decimals, 300,000 rows",
    prepare: makePrices,
    runs: 4,
    contestants: {
      autoudf: ours(prices, named('beforeVat')),
      [EACH_ROW]: onOurLoop(prices, 'beforeVat'),
      Polars: inPython('exact-division', prices),
    },
    targets: [{ of: EACH_ROW, to: 'autoudf', atLeast: 50 }],
  },
  lineitemCase('text-result', "`quantity > 25 ? 'bulk' : 'small'`, 6M rows", ['orderSize'], 2),
  lineitemCase('year-month', 'The UTC year and month of a date, 6M rows', ['year', 'month'], 4),
  lineitemCase('first-word', 'The first word of each comment, 6M rows', ['firstWord']),
  {
    ...floats,
    name: 'revenue',
    title: '`price * quantity + shipping` on doubles, 5M rows',
    contestants: {
      autoudf: ours(sales, named('revenue')),
      'autoudf, into a reused buffer': ours(sales, named('revenue'), {}, () => ({
        into: { revenue: new Float64Array(ROWS) },
      })),
      'JavaScript loop': loop('revenue', (price, quantity, shipping) => price * quantity + shipping),
      Polars: inPython('revenue', sales),
      Numba: inPython('revenue, Numba', sales),
    },
    targets: [
      { of: 'autoudf', to: 'JavaScript loop', atMost: 1.2 },
      { of: 'autoudf', to: 'Polars', atMost: 1 },
    ],
  },
  {
    ...floats,
    name: 'chain',
    title: 'Five chained formulas with a branch, last one kept, 5M rows',
    contestants: {
      autoudf: ours(
        sales,
        ({ chain }) => chain,
        { taxRate: 0.2 },
        () => ({ only: ['total'] }),
      ),
      Polars: inPython('chain', sales),
    },
  },
  {
    ...floats,
    name: 'loan',
    title: 'A loan payment with `**`, 5M rows',
    runs: 2,
    contestants: {
      autoudf: ours(sales, named('payment')),
      'JavaScript loop': loop(
        'payment',
        (price, years, percent) =>
          (price * (percent / 1200 + 0.001)) / (1 - (1 + (percent / 1200 + 0.001)) ** (-12 * years)),
      ),
      Polars: inPython('payment', sales),
      Numba: inPython('payment, Numba', sales),
    },
  },
  {
    name: 'groups',
    title: 'Share of each group, 1M rows in 100,000 groups',
    prepare: makeSales(1e6),
    runs: 0,
    rounds: 2,
    contestants: {
      autoudf: ours(salesFile(1e6), named('share')),
      'pandas, transform with a function': inPython('shares', salesFile(1e6)),
    },
    targets: [{ of: 'autoudf', to: 'pandas, transform with a function', atMost: 1 }],
  },
];
