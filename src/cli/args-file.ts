import { readFile } from 'node:fs/promises';
import { compileFormulas, type CompiledFormulas } from '../../transformer/formulas-file.js';
import { SOURCE_FILE } from '../../transformer/project/inputs.js';
import { exactJson } from '../columns/parse-value.js';
import { usageError } from '../errors/errors.js';
import { isObject } from '../errors/option-rules.js';
import { isPlainObject, preview } from '../errors/preview.js';
import { messageOf, readFailure } from '../io/file-errors.js';
import type { Args } from '../udf/definition.js';
import { exportsOf } from './load-module.js';

/** What `--args` names, read once. It is plain data, so that every thread gets the same, even from a pipe. */
export interface ArgsFile {
  readonly path: string;
  readonly content: string | CompiledFormulas;
}

/** A file has one of the two, and the other is empty. */
export interface FileArgs {
  readonly path: string;
  /** These have yet to take their parameters' types. */
  readonly json: Args;
  readonly exported: Args;
}

export async function readArgsFile(path: string | undefined): Promise<ArgsFile> {
  if (path === undefined) return { path: '', content: '{}' };
  const bytes = await readFile(path).catch((error) => Promise.reject(readFailure(path, error)));
  if (SOURCE_FILE.test(path)) return { path, content: await compileFormulas(path) };
  try {
    return { path, content: new TextDecoder('utf-8', { fatal: true }).decode(bytes) };
  } catch {
    throw usageError(`${path} is not UTF-8 text. Give the arguments as JSON, and save that as UTF-8.`);
  }
}

export async function argsIn({ path, content }: ArgsFile): Promise<FileArgs> {
  if (typeof content === 'string') return { path, json: jsonArgs(path, content), exported: {} };
  const exports = await exportsOf(content);
  const exported = content.commonjs && !('default' in exports) ? exports : exports.default;
  if (isObject(exported) && !(Symbol.iterator in exported) && !(exported instanceof Promise))
    return { path, json: {}, exported: exported as Args };
  const problem = exported === undefined ? 'has no default export' : `exports ${preview(exported)}`;
  throw usageError(`${path} ${problem}. Export the arguments by name: export default { taxRate: 0.25 };`);
}

function jsonArgs(path: string, text: string): Args {
  let value: unknown;
  try {
    value = exactJson(text);
  } catch (error) {
    throw usageError(
      `${path} is not valid JSON: ${messageOf(error)}. Arguments come from JSON, or from a .ts or .js module.`,
    );
  }
  if (isPlainObject(value)) return value;
  throw usageError(`${path} holds ${preview(value)}. Give the arguments by name: { "taxRate": 0.25 }`);
}
