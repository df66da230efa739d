// Plain objects in and out, as an application has them.
import { setTimeout as sleep } from 'node:timers/promises';
import { salesColumns, summary } from '../harness/sales.js';
import { installRuleEngines, publicodes, zenDecision, zenExpressions } from '../peers/rule-engines.js';

function orders(rows) {
  const { price, quantity, shipping } = salesColumns(rows);
  const regions = ['north', 'south', 'east', 'west'];
  return Array.from(price, (_, id) => ({
    id,
    region: regions[id % 4],
    price: price[id],
    quantity: quantity[id],
    shipping: shipping[id],
  }));
}

/** @param work Given the rows, the package and the formula, a function that gives rows with `revenue`. */
const onRows = (count, work) => async () => {
  const [autoudf, { revenue }, rows] = [
    await import('autoudf'),
    await import('../formulas/compute.ts'),
    orders(count),
  ];
  return {
    run: () => work(rows, autoudf, revenue),
    digest: (result) => summary(result.map((row) => row.revenue)),
  };
};

/** @param start Given the work folder, a function from rows to their outputs, of which all three are compared. */
const threeRules = (start) => async (dir) => {
  const [work, rows] = [
    await start(dir),
    orders(1000).map(({ price, quantity, shipping }) => ({ price, quantity, shipping })),
  ];
  return {
    run: () => work(rows),
    digest: (result) => ['net', 'discount', 'total'].map((name) => summary(result.map((row) => row[name]))),
  };
};

/** @param formulasOf Given the module of the rules, a function that gives the formulas for one call. */
const evaluating = (formulasOf) =>
  threeRules(async () => {
    const [{ evaluate }, formulas] = [
      await import('autoudf'),
      formulasOf(await import('../formulas/rules.ts')),
    ];
    return (rows) => rows.map((row) => evaluate(formulas(), row));
  });

const always = (value) => () => value;

const [CALLS, WAIT, AT_ONCE] = [10_000, 10, 100];

export default [
  {
    name: 'row-objects',
    title: '1M row objects in, one formula, row objects out',
    contestants: {
      autoudf: onRows(1e6, (rows, { DataFrame }, revenue) =>
        DataFrame.from(rows).derive({ revenue }).toRows(),
      ),
      'array.map': onRows(1e6, (rows) =>
        rows.map(({ id, region, price, quantity, shipping }) => ({
          id,
          region,
          price,
          quantity,
          shipping,
          revenue: price * quantity + shipping,
        })),
      ),
    },
    targets: [{ of: 'autoudf', to: 'array.map', atMost: 2.5 }],
  },
  {
    name: 'one-object',
    title: 'One formula on one object, 20,000 times',
    runs: 2,
    contestants: {
      evaluate: onRows(20_000, (rows, { evaluate }, revenue) =>
        rows.map((row) => evaluate({ revenue }, row)),
      ),
      'a DataFrame of one row': onRows(20_000, (rows, { DataFrame }, revenue) =>
        rows.map((row) => DataFrame.from([row]).derive({ revenue }).toRows()[0]),
      ),
    },
    targets: [{ of: 'evaluate', to: 'a DataFrame of one row', atMost: 1 / 20 }],
  },
  {
    name: 'new-instance',
    title: '`evaluate` of a class of three rules on one object, 1,000 times',
    runs: 29,
    contestants: {
      'one instance': evaluating(({ Pricing }) => always(new Pricing(0.1))),
      'a new instance for each call': evaluating(
        ({ Pricing }) =>
          () =>
            new Pricing(0.1),
      ),
    },
    targets: [{ of: 'a new instance for each call', to: 'one instance', atMost: 2 }],
  },
  {
    name: 'rule-engines',
    title: 'Three rules on one object, 1,000 times',
    prepare: installRuleEngines,
    headline: true,
    runs: 14,
    contestants: {
      autoudf: evaluating(({ rules }) => always(rules)),
      'ZEN expressions': threeRules(zenExpressions),
      'ZEN decision': threeRules(zenDecision),
      Publicodes: threeRules(publicodes),
    },
  },
  {
    name: 'async',
    title: '10,000 calls of 10 ms, 100 at a time',
    runs: 0,
    contestants: {
      async autoudf() {
        const { DataFrame, udf } = await import('autoudf');
        const later = udf(async (price) => sleep(WAIT, price), { concurrency: AT_ONCE });
        const frame = DataFrame.from(salesColumns(CALLS));
        return { run: () => frame.deriveAsync({ later }) };
      },
    },
    targets: [{ of: 'autoudf', to: 'the ideal', limit: () => (CALLS * WAIT) / AT_ONCE, atMost: 1.3 }],
  },
];
