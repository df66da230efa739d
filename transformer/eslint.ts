import type { Warning } from '../src/errors/errors.js';
import type { CheckedCall } from './check/call-checker.js';
import { lintFile } from './check/lint-file.js';

// What is used of ESLint is described here, so that the package's typings do not need ESLint's.
interface Context {
  readonly filename: string;
  readonly sourceCode: {
    readonly text: string;
    readonly parserServices?: { program?: { getCompilerOptions(): { configFilePath?: string } } | null };
    getLocFromIndex(index: number): { line: number; column: number };
  };
  report(problem: object): void;
}

interface Rule {
  readonly meta: object;
  create(context: unknown): { Program(): void };
}

interface Plugin {
  readonly meta: { name: string };
  readonly rules: Record<'bind' | 'doubt', Rule>;
  readonly configs: {
    recommended: { name: string; plugins: Record<string, object>; rules: Record<string, 'error' | 'warn'> };
  };
}

const MAY_BIND = /\b(?:derive|deriveAsync|withColumn|filter|apply|evaluate|explain|with|diff|sql)\b/;
const checked = new WeakMap<object, readonly CheckedCall[]>();

/** The parser's program only names the project: it may be another compiler's, with other settings. */
function callsOf({ filename, sourceCode }: Context): readonly CheckedCall[] {
  if (!checked.has(sourceCode)) {
    const tsconfig = sourceCode.parserServices?.program?.getCompilerOptions().configFilePath;
    checked.set(
      sourceCode,
      MAY_BIND.test(sourceCode.text) ? lintFile(filename, sourceCode.text, tsconfig) : [],
    );
  }
  return checked.get(sourceCode)!;
}

function rule(description: string, findings: (call: CheckedCall) => readonly Warning[]): Rule {
  const lint = (context: Context) => {
    for (const call of callsOf(context)) {
      const [start, end] = [call.start, call.start + call.length].map((at) =>
        context.sourceCode.getLocFromIndex(at),
      );
      for (const { code, message } of findings(call))
        context.report({ loc: { start, end }, messageId: 'found', data: { code, message } });
    }
  };
  return {
    meta: {
      type: 'problem',
      docs: { description },
      schema: [],
      messages: { found: '{{code}}: {{message}}' },
    },
    create: (context) => ({ Program: () => lint(context as Context) }),
  };
}

/**
 * The ESLint plugin: what `autoudf check` finds, in the editor. `autoudf/bind` has the errors, and
 * `autoudf/doubt` the warnings.
 *
 * @example
 * import autoudf from 'autoudf/eslint';
 * export default [...tseslint.configs.recommended, autoudf.configs.recommended];
 */
const plugin: Plugin = {
  meta: { name: 'autoudf' },
  rules: {
    bind: rule('Formulas must bind to the columns and arguments of their call', ({ error }) =>
      error ? [error] : [],
    ),
    doubt: rule('A binding should leave no doubt about what was meant', ({ warnings }) => warnings),
  },
  configs: {
    recommended: {
      name: 'autoudf/recommended',
      plugins: {},
      rules: { 'autoudf/bind': 'error', 'autoudf/doubt': 'warn' },
    },
  },
};
plugin.configs.recommended.plugins.autoudf = plugin;

export default plugin;
