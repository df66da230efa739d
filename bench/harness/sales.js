/** The same pseudo-random numbers in every process. limit.c repeats this generator. */
export function random(seed) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

const COLUMNS = {
  price: (r) => 1 + Math.floor(r * 10_000) / 100,
  quantity: (r) => 1 + Math.floor(r * 20),
  shipping: (r) => Math.floor(r * 1000) / 100,
  ...Object.fromEntries(['a', 'b', 'c', 'd'].map((name) => [name, (r) => Math.floor(r * 500) / 100])),
};

/** Float64 columns by name. */
export function salesColumns(rows, names = ['price', 'quantity', 'shipping']) {
  return Object.fromEntries(
    names.map((name) => {
      const next = random(Object.keys(COLUMNS).indexOf(name) + 1);
      const values = new Float64Array(rows);
      for (let i = 0; i < rows; i++) values[i] = COLUMNS[name](next());
      return [name, values];
    }),
  );
}

/** The same as plain arrays, with a tenth of each column null. */
export function withNulls(columns) {
  const next = random(99);
  return Object.fromEntries(
    Object.entries(columns).map(([name, values]) => [
      name,
      Array.from(values, (value) => (next() < 0.1 ? null : value)),
    ]),
  );
}

/** How many values are not null, and their sum. */
export function summary(values) {
  let [count, sum] = [0, 0];
  for (const value of values) if (value != null) [count, sum] = [count + 1, sum + value];
  return [count, sum];
}
