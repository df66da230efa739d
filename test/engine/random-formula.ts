import fc from 'fast-check';

export const PARAMETERS =
  'a: number, b: number, whole: number, k: number, maybe: number | null, flag: boolean | null, list: number[], optional?: number, defaulted = a + 1';

export const SPECIAL_NUMBERS = [
  0,
  -0,
  1,
  -1,
  0.5,
  -0.5,
  1.5,
  2.5,
  -2.5,
  0.49999999999999994,
  2 ** 52 + 1,
  -(2 ** 52) + 0.5,
  5e-324,
  1e308,
  3.5e38,
  Infinity,
  -Infinity,
  NaN,
];

const one = fc.constantFrom;
const join = (parts, template) => fc.tuple(...parts).map((chosen) => template(...chosen));
const depth = { depthSize: 'small', maxDepth: 4, depthIdentifier: 'formula' } as const;

const { number, test, nullable } = fc.letrec((tie): Record<string, fc.Arbitrary<string>> => {
  const [number, test, nullable] = [tie('number'), tie('test'), tie('nullable')];
  const anything = fc.oneof(number, test, nullable);
  const math = ['abs', 'ceil', 'floor', 'fround', 'round', 'sqrt', 'trunc', 'sign'].map(
    (name) => `Math.${name}`,
  );
  return {
    number: fc.oneof(
      depth,
      one(
        'a',
        'b',
        'whole',
        'k',
        'defaulted',
        'RATE',
        'Math.PI',
        'list.length',
        '0',
        '(-0)',
        '0.5',
        '1_000',
        '0x10',
        'NaN',
        'Infinity',
      ),
      join([anything, one('+', '-', '*', '/'), anything], (x, op, y) => `(${x} ${op} ${y})`),
      join([one(...math, '-', '+', 'Number', 'clamp'), anything], (fn, x) => `(${fn}(${x}))`),
      join(
        [one('min', 'max'), anything, fc.oneof(anything, one('...list'))],
        (fn, x, y) => `Math.${fn}(${x}, ${y})`,
      ),
      join([anything, number, number], (c, x, y) => `(${c} ? ${x} : ${y})`),
      join([nullable, one('??', '||'), number], (x, op, y) => `(${x} ${op} ${y})`),
      join(
        [one('+', '*', '-'), number],
        (op, x) => `list.reduce((sum, x) => sum ${op} (x > b ? x : 1), ${x})`,
      ),
    ),
    test: fc.oneof(
      depth,
      one('flag', 'true', '(a < b)', '(maybe === null)'),
      join(
        [anything, one('<', '<=', '>', '>=', '==', '===', '!=', '!=='), anything],
        (x, op, y) => `(${x} ${op} ${y})`,
      ),
      join([test, one('&&', '||', '??'), test], (x, op, y) => `(${x} ${op} ${y})`),
      join(
        [
          one('!', 'Boolean', 'isNaN', 'isFinite', 'Number.isNaN', 'Number.isFinite', 'Number.isInteger'),
          anything,
        ],
        (fn, x) => `${fn}(${x})`,
      ),
    ),
    nullable: fc.oneof(
      depth,
      one('maybe', 'optional'),
      join([test, number, one('null', 'undefined')], (c, x, nothing) => `(${c} ? ${x} : ${nothing})`),
      join([nullable, number], (x, y) => `(${x} && ${y})`),
    ),
  };
});

const block = join(
  [number, test, number, number, test, nullable, number],
  (start, c1, x, y, c2, early, last) => `{
    const first = ${start};
    let total = first;
    if (${c1} && first) { total += ${x}; if (total < 0) return ${early}; } else if (${c2}) return total; else { const other = ${y}; total = other * total; }
    if (!total) return;
    return total - ${last};
  }`,
);

/** A return type and a body, to follow `(PARAMETERS):`. A few use what only JavaScript can compute. */
export const randomFormula = fc.oneof(
  { weight: 5, arbitrary: fc.oneof(number, nullable).map((body) => `number | null => ${body}`) },
  { weight: 3, arbitrary: test.map((body) => `boolean | null => ${body}`) },
  { weight: 3, arbitrary: block.map((body) => `number | null => ${body}`) },
  {
    weight: 1,
    arbitrary: join([number, one('%', '**', '|'), number], (x, op, y) => `number => (${x}) ${op} ${y}`),
  },
);
