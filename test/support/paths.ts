import { DataFrame } from 'autoudf';
import { Derivation } from '../../src/frame/derivation.js';

export const PATHS = ['interpreter', 'loop', 'simd'] as const;

/** `derive`, on the given path wherever that path can run. */
export function onPath(path, frame, formulas, args = {}, options = {}): DataFrame {
  const derivation = new Derivation(formulas, args, options, { path });
  const result = new DataFrame(derivation.derive(frame.batches));
  derivation.finish();
  return result;
}
