import { hoistMocks, requireCommonJsCopy } from './hosts/jest-module.js';
import { compileSource, type Dialect } from './loader/compile-source.js';
import { digest, SOURCE_FILE } from './project/inputs.js';
import { isOwnCode } from './project/own-package.js';

/** What is used of the options that Jest passes. */
interface TransformOptions {
  readonly supportsStaticESM?: boolean;
  readonly instrument?: boolean;
  readonly configString?: string;
}

interface Transform {
  getCacheKey(text: string, file: string, options: TransformOptions): string;
  process(text: string, file: string, options: TransformOptions): { code: string };
}

const COMMONJS: Dialect = { name: 'jest', transformers: [hoistMocks], finish: requireCommonJsCopy };

function compile(text: string, file: string, { supportsStaticESM }: TransformOptions): string {
  if (!SOURCE_FILE.test(file) || isOwnCode(file)) return text;
  const code = supportsStaticESM
    ? compileSource(file, text, 'module')
    : compileSource(file, text, 'commonjs', { dialect: COMMONJS });
  return code ?? text;
}

/**
 * The Jest transform: compiles TypeScript and JavaScript with each UDF's signature recorded, as CommonJS or
 * as ES modules.
 *
 * @example
 * export default { transform: { '\\.[cm]?[jt]sx?$': 'autoudf/jest' } };
 */
const transform: Transform = {
  // A record depends on types in other files. Our cache knows which, so Jest's is keyed on the result.
  getCacheKey: (text, file, options) =>
    digest(JSON.stringify([compile(text, file, options), file, options.instrument, options.configString])),
  process: (text, file, options) => ({ code: compile(text, file, options) }),
};

export default transform;
