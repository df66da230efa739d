import { udf } from 'autoudf';

export const revenue = udf((price: number, quantity: number) => price * quantity);
