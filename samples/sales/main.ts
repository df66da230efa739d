import { cols } from 'autoudf';
import { read } from 'autoudf/io';
import { profit, revenue } from './formulas.js';

const sales = await read(`${import.meta.dirname}/sales.csv`);
const result = sales.derive({ revenue, profit }, { costs: cols('packaging', 'labour'), taxRate: 0.25 });
result.select('item', 'price', 'quantity', 'shipping', 'revenue', 'profit').show();
