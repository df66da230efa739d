import { udf } from 'autoudf';

export const revenue = udf(
  (price: number, quantity: number, shipping: number) => price * quantity + shipping,
);
