import type TS from 'typescript';

/** Thrown while reading one UDF, and turned into a diagnostic at `node` if it is in the same file. */
export class Unrecordable extends Error {
  readonly node: TS.Node;
  /** Something was not found, so a program with more declarations in it may do better. */
  readonly missing: boolean;

  constructor(node: TS.Node, message: string, missing = false) {
    super(message);
    this.node = node;
    this.missing = missing;
  }
}
