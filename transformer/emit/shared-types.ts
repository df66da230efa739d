import type { ValueType } from '../../src/columns/value-type.js';
import type { Site } from '../record/sites.js';

/** In characters of JSON. A shorter type is written wherever it is used. */
const LEAST_SIZE = 400;

/**
 * The large types that several parameters in one file have. They are written once, at the file's end, in a
 * function that the records call. A function declaration is hoisted, so no line above it moves:
 *
 *     var NAME$;
 *     function NAME() { return NAME$ || (NAME$ = [type, …]); }
 */
export interface SharedTypes {
  /** The function's name, which the file does not hold yet. */
  readonly name: string;
  readonly types: readonly ValueType[];
  /** For each part of a record that is one of them, its place in `types`. */
  readonly places: ReadonlyMap<unknown, number>;
}

export function sharedTypes(sites: readonly Site[], text: string): SharedTypes {
  const alike = new Map<string, ValueType[]>();
  for (const param of sites.flatMap(({ record }) => record.params)) {
    for (const { type } of [param, ...(param.properties ?? [])]) {
      const key = JSON.stringify(type);
      if (key.length >= LEAST_SIZE) alike.set(key, [...(alike.get(key) ?? []), type]);
    }
  }
  const repeated = [...alike.values()].filter((uses) => uses.length > 1);
  let name = '__autoudfTypes';
  while (text.includes(name)) name += '_';
  return {
    name,
    types: repeated.map(([type]) => ({ ...type })),
    places: new Map(repeated.flatMap((uses, place) => uses.map((type) => [type, place] as const))),
  };
}
