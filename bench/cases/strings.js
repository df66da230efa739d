import { polars } from '../harness/peers.js';
import { random } from '../harness/sales.js';

const ROWS = 1_000_000;
const TITLES = ['Mr.', 'Miss.', 'Mrs.', 'Master.', 'Dr.', 'Rev.'];

/** Distinct strings in the form "Family, Title Given", parsed from JSON so that each is flat, as read text is. */
function names() {
  const next = random(7);
  const word = () => Math.floor(next() * 2 ** 32).toString(36);
  const made = Array.from(
    { length: ROWS },
    (_, i) => `F${word()}, ${TITLES[Math.floor(next() * TITLES.length)]} G${word()} ${i}`,
  );
  return JSON.parse(JSON.stringify(made));
}

const digest = (titles) => TITLES.map((title) => titles.filter((each) => each === title).length);

export default [
  {
    name: 'title',
    title: 'Title from 1M distinct names, Arrow to Arrow',
    chart: true,
    contestants: {
      async autoudf() {
        const [{ DataFrame }, { title }] = [await import('autoudf'), await import('../formulas/compute.ts')];
        const frame = DataFrame.from({ name: names() });
        return {
          run: () => frame.derive({ title }),
          digest: (result) => digest(result.column('title').toArray()),
        };
      },
      async 'The function alone'() {
        const [{ titleOf }, all] = [await import('../formulas/compute.ts'), names()];
        return { run: () => all.map(titleOf), digest };
      },
      async "Arrow's get and builder"() {
        const [{ titleOf }, { makeBuilder, Utf8, vectorFromArray }] = [
          await import('../formulas/compute.ts'),
          await import('apache-arrow'),
        ];
        const column = vectorFromArray(names(), new Utf8());
        const run = () => {
          const builder = makeBuilder({ type: new Utf8() });
          for (let i = 0; i < ROWS; i++) builder.append(titleOf(column.get(i)));
          return builder.finish().toVector();
        };
        return { run, digest: (result) => digest([...result]) };
      },
      Polars: () =>
        polars(
          { name: names() },
          (pl) => (frame) =>
            frame.select(pl.col('name').str.split(', ').lst.last().str.split(' ').lst.first().alias('out')),
          digest,
        ),
      async 'Polars, callback'() {
        const [{ titleOf }, { default: pl }] = [
          await import('../formulas/compute.ts'),
          await import('nodejs-polars'),
        ];
        const column = pl.Series('name', names(), pl.String);
        return { run: () => column.mapElements(titleOf), digest: (result) => digest(result.toArray()) };
      },
    },
    targets: [{ of: 'autoudf', to: 'The function alone', atMost: 1.2 }],
  },
];
