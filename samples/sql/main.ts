import { cols } from 'autoudf';
import { sql } from 'autoudf/sql';
import * as formulas from '../sales/formulas.js';

const result = await sql('SELECT region, sum(profit) AS profit FROM sales GROUP BY region ORDER BY region', {
  tables: { sales: new URL('../sales/sales.csv', import.meta.url) },
  udfs: formulas,
  args: { costs: cols('packaging', 'labour'), taxRate: 0.25 },
});
result.show();
