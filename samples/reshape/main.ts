import { DataFrame } from 'autoudf';

const shops = DataFrame.from([
  { shop: 'N', tags: ['tea', 'cake'], jan: 10, feb: 12.5 },
  { shop: 'S', tags: [], jan: 7, feb: null },
]);

console.log(shops.column('shop').map({ N: 'north' }, { default: 'elsewhere' }).toArray());
shops.melt({ id: 'shop', values: ['jan', 'feb'], variableName: 'month', valueName: 'sales' }).show();
shops.select('shop', 'tags').explode('tags').show();
