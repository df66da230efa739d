import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

/** Each layer may import only those on later lines. */
const LAYERS = [
  ['cli'],
  ['spark', 'sql'],
  ['job'],
  ['io'],
  ['frame'],
  ['engine'],
  ['bind'],
  ['udf'],
  ['columns'],
  ['errors'],
];
const RUN_IN_BROWSERS = ['frame', 'engine', 'bind', 'udf', 'columns', 'errors'];
const LOAD_FORMULAS = ['cli', 'spark'];

const TRANSFORMER = {
  regex: '(^|/)transformer/|^typescript$',
  message: 'Only code that loads a formulas file imports the transformer.',
};
const NODE = { regex: '^node:', message: 'The core entry runs in browsers.' };

/** `no-restricted-imports` does not see `import()`, so each pattern is applied to both forms. */
function forbid(files, patterns) {
  const dynamic = patterns.map(({ regex, message }) => ({
    selector: `ImportExpression[source.value=/${regex.replaceAll('/', '\\u002f')}/]`,
    message,
  }));
  return {
    files,
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      'no-restricted-syntax': ['error', ...dynamic],
    },
  };
}

function patternsFor(layer) {
  const depth = LAYERS.findIndex((line) => line.includes(layer));
  const above = LAYERS.slice(0, depth + 1)
    .flat()
    .filter((other) => other !== layer);
  return [
    {
      regex: `^(\\.\\./)+(${[...above, 'index\\.js'].join('|')})(/|$)`,
      message: `Imports point one way: ${LAYERS.map((line) => line.join(' | ')).join(' -> ')}.`,
    },
    ...(RUN_IN_BROWSERS.includes(layer) ? [NODE] : []),
  ];
}

export default defineConfig(
  { ignores: ['**/dist', '**/.venv', 'bench/.work', 'test/compat/fixtures/*/'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    rules: {
      'no-undef': 'off',
      eqeqeq: ['error', 'smart'],
      'no-eval': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  {
    files: ['src/**', 'transformer/**'],
    ignores: ['src/engine/generated.ts'],
    rules: { 'no-new-func': 'error' },
  },
  LAYERS.flat().map((layer) =>
    forbid(
      [`src/${layer}/**`],
      [...patternsFor(layer), ...(LOAD_FORMULAS.includes(layer) ? [] : [TRANSFORMER])],
    ),
  ),
  forbid(
    ['src/index.ts'],
    [TRANSFORMER, NODE, { regex: '^\\./(cli|spark|sql|job|io)/', message: NODE.message }],
  ),
  forbid(
    ['transformer/**'],
    [
      {
        regex: '(^|/)src/(?!(udf/(record|code|local-time)|columns/value-type)\\.js$)',
        message: 'The transformer shares only the record with src.',
      },
      { regex: '(^|/)check/', message: 'The static check loads the binder, which a build does not need.' },
    ],
  ),
  // The static check runs the real binder.
  forbid(
    ['transformer/check/**', 'transformer/eslint*.ts'],
    [
      {
        regex: `(^|/)src/(?!(${RUN_IN_BROWSERS.join('|')})/)`,
        message: 'The static check uses only the core of src.',
      },
    ],
  ),
);
