import type TS from 'typescript';
import { constantFits } from '../../src/columns/declared.js';
import { isObject } from '../../src/errors/option-rules.js';
import { symbolOf } from '../analysis/references.js';
import { ts } from '../typescript.js';
import type { CheckedProgram } from './checked-program.js';
import { either, NOT_KNOWN, optionsOf, type Known } from './known.js';

/** Of the values that a name may hold, those that get past the tests before it, such as `if (rate === null) return`. */
export function narrowed({ checker, types }: CheckedProgram, node: TS.Expression, known: Known): Known {
  if (!['literal', 'object', 'array', 'either'].includes(known.kind)) return known;
  const symbol = ts.isIdentifier(node)
    ? symbolOf(node, checker)
    : ts.isPropertyAccessExpression(node) && checker.getSymbolAtLocation(node);
  if (!symbol) return known;
  const declared = checker.getTypeOfSymbol(symbol);
  const isVague = declared.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown);
  if (!isVague && !declared.isUnion()) return known;
  const here = checker.getTypeAtLocation(node);
  if (here === declared) return known;
  // A type cannot be held against an object that was traced, so a test that tells objects apart loses the trail.
  const objectsIn = (type: TS.Type) =>
    (type.isUnion() ? type.types : [type]).filter(({ flags }) => flags & ts.TypeFlags.StructuredType).length;
  return either(
    optionsOf(known).flatMap((option) => {
      if (option.kind === 'literal' && !isObject(option.value))
        return constantFits(types.read(here), option.value) ? option : [];
      return option.kind !== 'typed' && !isVague && objectsIn(here) === objectsIn(declared)
        ? option
        : NOT_KNOWN;
    }),
  );
}
