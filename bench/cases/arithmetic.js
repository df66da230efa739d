import { REVENUE } from '../harness/duckdb.js';
import { arquero, buildC, cLoop, duckdb, polars } from '../harness/peers.js';
import { salesColumns, summary, withNulls } from '../harness/sales.js';

const ROWS = 5_000_000;
const sales = () => salesColumns(ROWS);
const costs = () => salesColumns(ROWS, ['price', 'quantity', 'a', 'b', 'c', 'd']);

/** @param work Given the formulas and the package, a function from a frame to a Series. */
async function ours(columns, work) {
  const [autoudf, formulas] = [await import('autoudf'), await import('../formulas/compute.ts')];
  const warmUp = autoudf.DataFrame.from(salesColumns(50_000));
  for (const other of formulas.others) warmUp.derive({ other });
  const frame = autoudf.DataFrame.from(columns);
  const derive = work(formulas, autoudf);
  return { run: () => derive(frame), digest: (result) => summary(result) };
}

const revenueOurs = (columns, into) =>
  ours(
    columns,
    ({ revenue }) =>
      (frame) =>
        frame.derive({ revenue }, {}, { into }).column('revenue'),
  );
const chainOurs = (into) =>
  ours(
    sales(),
    ({ chain }) =>
      (frame) =>
        frame.derive(chain, { taxRate: 0.2 }, { only: ['total'], into }).column('total'),
  );

function revenueLoop({ price, quantity, shipping }, out = new Float64Array(ROWS)) {
  for (let i = 0; i < out.length; i++) out[i] = price[i] * quantity[i] + shipping[i];
  return out;
}

function chainLoop({ price, quantity, shipping }, out = new Float64Array(ROWS)) {
  for (let i = 0; i < out.length; i++) {
    const gross = price[i] * quantity[i];
    const discount = gross > 500 ? gross * 0.1 : gross * 0.02;
    const net = gross - discount + shipping[i];
    out[i] = net + net * 0.2;
  }
  return out;
}

function byHand(loop, out) {
  const columns = sales();
  return { run: () => loop(columns, out), digest: summary };
}

const revenuePolars = (pl) => (frame) =>
  frame.select(pl.col('price').mul(pl.col('quantity')).add(pl.col('shipping')).alias('out'));
const REVENUE_SQL = 'SELECT price * quantity + shipping AS out FROM t';

const chainPolars = (pl) => (frame) =>
  frame
    .withColumns(pl.col('price').mul(pl.col('quantity')).alias('gross'))
    .withColumns(
      pl
        .col('gross')
        .mul(pl.when(pl.col('gross').gt(500)).then(pl.lit(0.1)).otherwise(pl.lit(0.02)))
        .alias('discount'),
    )
    .withColumns(pl.col('gross').sub(pl.col('discount')).add(pl.col('shipping')).alias('net'))
    .select(pl.col('net').add(pl.col('net').mul(0.2)).alias('out'));

const CHAIN_SQL = `SELECT net + net * 0.2 AS out FROM (
  SELECT gross - CASE WHEN gross > 500 THEN gross * 0.1 ELSE gross * 0.02 END + shipping AS net
  FROM (SELECT price * quantity AS gross, shipping FROM t))`;

const chainArquero = (table) =>
  table
    .derive({ gross: (d) => d.price * d.quantity })
    .derive({ net: (d) => d.gross - (d.gross > 500 ? d.gross * 0.1 : d.gross * 0.02) + d.shipping })
    .derive({ out: (d) => d.net + d.net * 0.2 });

const profitPolars = (pl) => (frame) => {
  const spent = pl.col('a').add(pl.col('b')).add(pl.col('c')).add(pl.col('d'));
  return frame.select(pl.col('price').mul(pl.col('quantity')).sub(spent).mul(0.75).alias('out'));
};

export default [
  {
    name: 'revenue',
    title: '`price * quantity + shipping`, 5M rows',
    chart: true,
    runs: 19,
    prepare: buildC,
    contestants: {
      autoudf: () => revenueOurs(sales()),
      'JavaScript loop': () => byHand(revenueLoop),
      Polars: () => polars(sales(), revenuePolars),
      DuckDB: () => duckdb(sales(), REVENUE_SQL),
      'DuckDB, JavaScript function': () =>
        duckdb(sales(), 'SELECT revenue(price, quantity, shipping) AS out FROM t', REVENUE),
      Arquero: () =>
        arquero(sales(), (table) => table.derive({ out: (d) => d.price * d.quantity + d.shipping })),
      C: (dir) => cLoop(dir, ROWS, 'revenue', 'fresh'),
    },
    targets: [
      { of: 'autoudf', to: 'JavaScript loop', atMost: 1.2 },
      { of: 'autoudf', to: 'Polars', atMost: 1 },
      { of: 'autoudf', to: 'DuckDB', atMost: 1.2 },
    ],
  },
  {
    name: 'revenue-into',
    title: 'The same, into a reused buffer',
    chart: true,
    runs: 25,
    prepare: buildC,
    contestants: {
      autoudf: () => revenueOurs(sales(), { revenue: new Float64Array(ROWS) }),
      'JavaScript loop': () => byHand(revenueLoop, new Float64Array(ROWS)),
      C: (dir) => cLoop(dir, ROWS, 'revenue', 'reuse'),
    },
    targets: [{ of: 'autoudf', to: 'C', atMost: 2.5 }],
  },
  {
    name: 'chain',
    title: 'Five chained formulas with a branch, last one kept, 5M rows',
    chart: true,
    runs: 19,
    prepare: buildC,
    contestants: {
      autoudf: () => chainOurs(),
      'JavaScript loop': () => byHand(chainLoop),
      Polars: () => polars(sales(), chainPolars),
      DuckDB: () => duckdb(sales(), CHAIN_SQL),
      Arquero: () => arquero(sales(), chainArquero),
      C: (dir) => cLoop(dir, ROWS, 'chain', 'fresh'),
    },
    targets: [
      { of: 'autoudf', to: 'Polars', atMost: 0.25 },
      { of: 'autoudf', to: 'DuckDB', atMost: 1 },
    ],
  },
  {
    name: 'chain-into',
    title: 'The same five, into a reused buffer',
    chart: true,
    runs: 25,
    prepare: buildC,
    contestants: {
      autoudf: () => chainOurs({ total: new Float64Array(ROWS) }),
      'JavaScript loop': () => byHand(chainLoop, new Float64Array(ROWS)),
      C: (dir) => cLoop(dir, ROWS, 'chain', 'reuse'),
    },
    targets: [{ of: 'autoudf', to: 'JavaScript loop', atMost: 0.5 }],
  },
  {
    name: 'revenue-nulls',
    title: '`price * quantity + shipping` with a tenth of each column null, 5M rows',
    runs: 19,
    contestants: {
      autoudf: () => revenueOurs(withNulls(sales())),
      Polars: () => polars(withNulls(sales()), revenuePolars),
      DuckDB: () => duckdb(withNulls(sales()), REVENUE_SQL),
    },
    targets: [{ of: 'autoudf', to: 'Polars', atMost: 1 }],
  },
  {
    name: 'profit',
    title: 'Profit over `cols` of four, 5M rows',
    runs: 19,
    contestants: {
      autoudf: () =>
        ours(
          costs(),
          ({ profit }, { cols }) =>
            (frame) =>
              frame.derive({ profit }, { costs: cols('a', 'b', 'c', 'd'), taxRate: 0.25 }).column('profit'),
        ),
      Polars: () => polars(costs(), profitPolars),
      DuckDB: () => duckdb(costs(), 'SELECT (price * quantity - (a + b + c + d)) * 0.75 AS out FROM t'),
    },
    targets: [{ of: 'autoudf', to: 'Polars', atMost: 1 }],
  },
  {
    name: 'small',
    title: '`derive` on 10 rows, 10,000 times',
    contestants: {
      autoudf: async () => repeated(await revenueOurs(salesColumns(10))),
      Polars: async () => repeated(await polars(salesColumns(10), revenuePolars)),
      Arquero: async () =>
        repeated(
          await arquero(salesColumns(10), (table) =>
            table.derive({ out: (d) => d.price * d.quantity + d.shipping }),
          ),
        ),
    },
    targets: [
      { of: 'autoudf', to: 'Polars', atMost: 1 },
      { of: 'autoudf', to: 'Arquero', atMost: 1 },
    ],
  },
];

function repeated({ run, digest }) {
  return {
    run() {
      for (let call = 1; call < 10_000; call++) run();
      return run();
    },
    digest,
  };
}
