import { udf } from 'autoudf';

export const revenue = udf((price: number, quantity: number, shipping = 0) => price * quantity + shipping);

export const profit = udf(
  (revenue: number, costs: number[], taxRate = 0.2) =>
    (revenue - costs.reduce((a, b) => a + b, 0)) * (1 - taxRate),
);
