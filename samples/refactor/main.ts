import { DataFrame } from 'autoudf';
import * as after from './after.js';
import * as before from './before.js';

const orders = DataFrame.from({ price: [25, 18.5], quantity: [4, 2], shipping: [6, null] });

for (const [version, { revenue }] of Object.entries({ before, after })) {
  // The one call site. It names no parameter, so it is right for both versions.
  const result = orders.derive({ revenue });
  console.log(version, result.column('revenue').toArray());
}
