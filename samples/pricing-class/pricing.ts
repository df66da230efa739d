import { udf } from 'autoudf';

/** Static UDFs need no settings. Instance UDFs read them from `this`. */
export class Pricing {
  readonly #vatRate: number;

  constructor(vatRate: number) {
    this.#vatRate = vatRate;
  }

  @udf
  static net(price: number, quantity: number) {
    return price * quantity;
  }

  @udf
  discount(net: number, coupon: number | null) {
    return Math.min(net, coupon ?? 0);
  }

  @udf({ name: 'total' })
  withVat(net: number, discount: number) {
    return (net - discount) * (1 + this.#vatRate);
  }
}

/** Overrides one formula, with other parameters, and inherits the rest. */
export class WholesalePricing extends Pricing {
  @udf
  override discount(net: number, quantity: number) {
    return quantity >= 10 ? net / 4 : 0;
  }
}
