import { DataFrame, udf, type Series } from 'autoudf';

const revenue = udf((price: number, quantity: number) => price * quantity);
const share = udf.series((revenue: Series<number>) => revenue.div(revenue.sum()).round(3));
const running = udf.series((revenue: Series<number>) => revenue.cumSum());
const zScore = udf.series((revenue: Series<number>) => revenue.sub(revenue.mean()).div(revenue.std()));
const standsOut = udf((zScore: number) => Math.abs(zScore) >= 1);

DataFrame.from({ price: [10, 20, null, 35], quantity: [1, 2, 1, 2] })
  .derive({ revenue, share, running, zScore, standsOut })
  .show();
