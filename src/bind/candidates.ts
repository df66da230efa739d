import { looseName } from '../udf/name-index.js';
import type { Param } from '../udf/signature.js';
import type { Column, Node, Resolver } from './resolve.js';

/**
 * Whether advice may offer a column for a parameter. It may not offer a formula that needs this one, or a parameter
 * of that name, since an argument reaches every formula; nor what another of its parameters has already.
 */
export function couldBeMeant(resolver: Resolver, node: Node, param: Param, column: Column): boolean {
  if (!resolver.isVisible(node.original ?? node, column)) return false;
  if (resolver.inputsOf(node.original ?? node).some(({ columns, role }) => !role && columns.includes(column)))
    return false;
  const needed = new Set([column]);
  for (const each of needed) {
    if (each.kind === 'column') continue;
    if (each === (node.original ?? node)) return false;
    for (const input of each.changes ? [] : resolver.inputsOf(each)) {
      const isAlike = !each.parent && looseName(input.param.name) === looseName(param.name);
      if (isAlike && !input.argument) return false;
      for (const next of input.columns) needed.add(next);
    }
  }
  return true;
}
