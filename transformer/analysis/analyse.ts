import type TS from 'typescript';
import type { SignatureRecord } from '../../src/udf/record.js';
import { onlyReads } from './only-reads.js';
import type { Outside, Reference } from './outside.js';
import { isPure } from './purity.js';
import { writeCode } from './write-code.js';

export interface Analysis extends Pick<SignatureRecord, 'pure' | 'onlyReads' | 'code' | 'noCode'> {
  /** One for each of the code's outer names. */
  readonly references?: readonly Reference[];
}

/** What can be told of a function from its body. @param nameOf What records call a file. */
export function analyse(
  declaration: TS.FunctionLikeDeclaration,
  outside: Outside,
  nameOf: (path: string) => string,
): Analysis {
  const code = writeCode(declaration, outside, nameOf);
  return {
    ...(isPure(declaration, outside.checker)
      ? { pure: true }
      : { onlyReads: onlyReads(declaration, outside.checker) }),
    ...(typeof code === 'string' ? { noCode: code } : { code, references: code.outer && outside.references }),
  };
}
