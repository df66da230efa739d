// node --import autoudf/register samples/pricing-class/main.ts
import { DataFrame } from 'autoudf';
import { Pricing, WholesalePricing } from './pricing.js';

const orders = DataFrame.from([
  { item: 'kettle', price: 40, quantity: 1, coupon: 8 },
  { item: 'mug', price: 6, quantity: 12, coupon: null },
]);

orders.derive(new Pricing(0.25)).show();
orders.derive(new WholesalePricing(0.25)).show();
