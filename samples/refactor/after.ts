import { udf } from 'autoudf';

export const revenue = udf((price: number, quantity: number, shipping = 0) => price * quantity + shipping);
