import type TS from 'typescript';
import type { SignatureRecord } from '../../src/udf/record.js';

/** What can be proved about a function from its body. */
export function analyse(
  _declaration: TS.FunctionLikeDeclaration,
  _checker: TS.TypeChecker,
): Pick<SignatureRecord, 'pure' | 'body'> {
  return {};
}
