// From a Parquet file to a table in memory.
import { inPython, lineitem, makeLineitem } from '../harness/python.js';
import { summaries } from '../harness/sales.js';
import { makeTaxData, taxRecords } from '../harness/tax.js';

const ours = (file, options) => async (dir) => {
  const { read } = await import('autoudf/io');
  return { run: () => read(file(dir), options), digest: (frame) => summaries(frame) };
};

/** Those that the four formulas read. peers/lineitem.py has the same list. */
const SIX = ['l_extendedprice', 'l_discount', 'l_tax', 'l_commitdate', 'l_receiptdate', 'l_shipmode'];

export default [
  {
    name: 'read-tax',
    title: "`read` of the tax model's Parquet file, 110 columns, 280,005 rows",
    prepare: makeTaxData,
    contestants: {
      autoudf: ours(taxRecords),
      pyarrow: inPython('read, pyarrow', taxRecords),
      Polars: inPython('read', taxRecords),
    },
    targets: [{ of: 'autoudf', to: 'pyarrow', atMost: 2 }],
  },
  {
    name: 'read-lineitem',
    title: '`read` of six columns of `lineitem`, 6M rows',
    prepare: makeLineitem,
    contestants: {
      autoudf: ours(lineitem, { columns: SIX }),
      Polars: inPython('read six columns', lineitem),
    },
    targets: [{ of: 'autoudf', to: 'Polars', atMost: 4 }],
  },
];
