// One pass of the tax model in test/models/tax, on records that are in memory already.
import { inPython } from '../harness/python.js';
import { summaries, summary } from '../harness/sales.js';
import { makeTaxData, taxRecords } from '../harness/tax.js';

const KEPT = ['payrollTax', 'taxBeforeCredits', 'eitc'];
const [ON_KERNEL, IN_DUCKDB] = ['formulas of 54 on the kernel', 'formulas of 54 in DuckDB'];

async function load() {
  const { read } = await import('autoudf/io');
  const { lawFor } = await import('../../test/models/tax/law.ts');
  const { before, liability } = await import('../../test/models/tax/model.ts');
  const law = lawFor(2026);
  return { records: await read(taxRecords()), law, formulas: { ...before(law), ...liability } };
}

async function autoudf() {
  const [{ explain }, { records, law, formulas }] = [await import('autoudf'), await load()];
  const args = { law, ...(await import('../../test/models/tax/columns.ts')).columns, itemizes: true };
  return {
    run: () => records.derive(formulas, args, { only: KEPT }),
    digest: (result) => summaries(result, KEPT),
    figures() {
      const explained = explain(formulas, records, args).formulas;
      return {
        [ON_KERNEL]: explained.filter(({ path }) => path === 'simd').length,
        [IN_DUCKDB]: explained.filter(({ duckdb }) => duckdb.path === 'expression').length,
      };
    },
  };
}

/** @param callable Given what `udf` returned, the function to call. */
const handLoop = (callable) => async () => {
  const [{ taxByHand }, { records, law, formulas }] = [await import('../peers/tax-by-hand.js'), await load()];
  const table = records.toArrow();
  const columns = Object.fromEntries(records.columns.map((name) => [name, table.getChild(name).toArray()]));
  const { deductions, ...udfs } = formulas;
  const functions = Object.fromEntries(Object.entries(udfs).map(([name, udf]) => [name, callable(udf)]));
  return {
    run: () => taxByHand(functions, deductions, law, columns),
    digest: (result) => Object.fromEntries(KEPT.map((name) => [name, summary(result[name])])),
  };
};

export default [
  {
    name: 'tax',
    title: 'A model of US income tax, 52 formulas on 280,005 rows in memory',
    prepare: makeTaxData,
    headline: true,
    contestants: {
      autoudf,
      'a hand loop': handLoop((udf) => udf),
      'a hand loop without udf()': handLoop((udf) => Reflect.getOwnMetadata('autoudf:definition', udf).fn),
      'Tax-Calculator, for much more of the law': inPython('tax', taxRecords),
    },
    targets: [
      { of: 'a hand loop', to: 'autoudf', atLeast: 6 },
      { of: 'a hand loop without udf()', to: 'autoudf', atLeast: 6 },
      { of: 'autoudf', metric: ON_KERNEL, atLeast: 52 },
      { of: 'autoudf', metric: IN_DUCKDB, atLeast: 52 },
    ],
  },
];
