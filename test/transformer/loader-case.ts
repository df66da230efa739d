/** A formula that the fallback would refuse, so a result of 4 shows that its file got a record. */
const formula = (type = ': number') => `udf((x${type}) => x * 2)`;

/** Every kind of file, loaded every way. It is run on each supported Node version. */
export const LOADER_CASE = {
  files: {
    'mixed/package.json': '{ "type": "commonjs" }',
    'mixed/tsconfig.json':
      '{ "compilerOptions": { "jsx": "react", "jsxFactory": "h", "paths": { "~/*": ["./*"] } } }',
    'mixed/main.ts': `import { apply } from 'autoudf';
      import { a } from './a.js';
      import { b } from './b.mjs';
      import { c, required } from './c.cjs';
      import { d } from '~/d';
      import { e } from './e.cjs';
      import { f, view } from './f';
      import data from './data.json';
      const { g } = await import('./g.mjs');
      console.log([a, b, c, d, e, f, g, required].map((formula) => apply(formula, data).toArray()).join(), view);`,
    'mixed/a.ts': `import { udf } from 'autoudf'; export const a = ${formula()};`,
    'mixed/b.mts': `import { udf } from 'autoudf'; export const b = ${formula()};`,
    'mixed/c.cts': `import { udf } from 'autoudf'; export const c = ${formula()}; export { required } from '~/required';`,
    'mixed/d/index.ts': `import { udf } from 'autoudf'; export const d = ${formula()};`,
    'mixed/e.cjs': `const { udf } = require('autoudf'); exports.e = ${formula('')};`,
    'mixed/f.tsx': `import { udf } from 'autoudf'; const h = (tag: string) => tag;
      export const f = ${formula()}, view = <b />;`,
    'mixed/g.mjs': `import { udf } from 'autoudf'; export const g = ${formula('')};`,
    'mixed/required.ts': `import { udf } from 'autoudf'; export const required = ${formula()};`,
    'mixed/data.json': '{ "x": [2] }',
    'mixed/entry.cts': `type Unused = 1;
      console.log(require.main === module, /entry.cts:2:/.test(new Error().stack!), require('./a').a(3));`,
  },
  commands: 'node --import autoudf/register mixed/main.ts && node --import autoudf/register mixed/entry.cts',
  output: '4,4,4,4,4,4,4,4 b\ntrue true 6\n',
};
