import type TS from 'typescript';
import { ts } from '../typescript.js';

/** A function has syntax that recorded code has no form for. The message completes a sentence about it. */
export class Unwritable extends Error {
  constructor(
    reason: string,
    readonly node: TS.Node,
  ) {
    super(reason);
  }
}

/** @param reason By default, it names the kind of syntax: "uses a try statement". */
export function refuse(node: TS.Node, reason = `uses ${syntaxName(node)}`): never {
  throw new Unwritable(reason, node);
}

function syntaxName(node: TS.Node): string {
  const name = Object.entries(ts.SyntaxKind).find(
    ([key, kind]) => kind === node.kind && !/^(First|Last)/.test(key),
  )![0];
  const words = name.replace(/\B[A-Z]/g, ' $&').toLowerCase();
  return `${/^[aeiou]/.test(words) ? 'an' : 'a'} ${words}`;
}
