import { udf } from 'autoudf';

export const rules = {
  net: udf((price: number, quantity: number) => price * quantity),
  discount: udf((net: number) => (net > 500 ? net * 0.1 : 0)),
  total: udf((net: number, discount: number, shipping: number) => net - discount + shipping),
};

export class Pricing {
  constructor(readonly rate: number) {}

  @udf net(price: number, quantity: number) {
    return price * quantity;
  }
  @udf discount(net: number) {
    return net > 500 ? net * this.rate : 0;
  }
  @udf total(net: number, discount: number, shipping: number) {
    return net - discount + shipping;
  }
}
