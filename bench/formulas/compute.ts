import { Decimal, udf, type Series } from 'autoudf';

export const revenue = udf(
  (price: number, quantity: number, shipping: number) => price * quantity + shipping,
);

export const chain = {
  gross: udf((price: number, quantity: number) => price * quantity),
  discount: udf((gross: number) => (gross > 500 ? gross * 0.1 : gross * 0.02)),
  net: udf((gross: number, discount: number, shipping: number) => gross - discount + shipping),
  tax: udf((net: number, taxRate: number) => net * taxRate),
  total: udf((net: number, tax: number) => net + tax),
};

export const payment = udf((price: number, quantity: number, shipping: number) => {
  const rate = shipping / 1200 + 0.001;
  return (price * rate) / (1 - (1 + rate) ** (-12 * quantity));
});

export const exactCharge = udf(
  (lExtendedprice: Decimal, lDiscount: Decimal, lTax: Decimal) =>
    lExtendedprice.times(Decimal(1).minus(lDiscount)).times(lTax.plus(1)),
  { returns: 'decimal(38,6)' },
);

export const beforeVat = udf((price: Decimal) => price.div('1.21').round(2));

export const orderSize = udf((lQuantity: number) => (lQuantity > 25 ? 'bulk' : 'small'));

export const year = udf((lShipdate: Date) => lShipdate.getUTCFullYear());
export const month = udf((lShipdate: Date) => lShipdate.getUTCMonth() + 1);

export const firstWord = udf((lComment: string) => lComment.split(' ')[0]);

export const share = udf.series((price: Series<number>) => price.div(price.sum())).over('customer');

/** Twenty unrelated formulas, to run first: an engine with one shared call site slows down after them. */
export const others = [
  udf((price: number) => price + 1),
  udf((price: number) => price - 1),
  udf((price: number) => price * 2),
  udf((price: number) => price / 2),
  udf((price: number) => price ** 2),
  udf((price: number) => Math.log(price)),
  udf((price: number) => price > 5),
  udf((price: number) => String(price)),
  udf((price: number) => [price]),
  udf((price: number) => (price > 50 ? price : null)),
  udf((price: number, quantity: number) => price % quantity),
  udf((price: number, quantity: number) => Math.hypot(price, quantity)),
  udf((price: number, quantity: number) => ({ price, quantity })),
  udf((price: number, quantity: number) => price < quantity),
  udf((quantity: number) => BigInt(quantity)),
  udf((price: number, quantity: number, shipping: number) => price + quantity + shipping),
  udf((price: number, quantity: number, shipping: number) => Math.max(price, quantity, shipping)),
  udf((price: number, quantity: number, shipping: number) => Math.exp(-price) * quantity + shipping),
  udf((price: number, quantity: number, shipping: number) => Math.sin(price) * quantity + shipping),
  udf((price: number, quantity: number, shipping: number) => Math.cos(price) * quantity + shipping),
];
