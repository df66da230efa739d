import MagicString from 'magic-string';
import type { Site } from '../record/sites.js';
import { sharedTypes, type SharedTypes } from './shared-types.js';

export interface Output {
  readonly code: string;
  /** A source map, as JSON. */
  readonly map: string;
}

/** JavaScript counts these two as the ends of lines, and JSON leaves them as they are. */
const json = (value: unknown) =>
  JSON.stringify(value).replace(/[\u2028\u2029]/g, (end) => `\\u${end.charCodeAt(0).toString(16)}`);

function recordText({ record, references }: Site, { name, places }: SharedTypes): string {
  function literal(value: unknown): string {
    if (places.has(value)) return `${name}()[${places.get(value)}]`;
    if (typeof value === 'function') return value() as string;
    if (Array.isArray(value)) return `[${value.map(literal).join()}]`;
    if (typeof value !== 'object' || value === null) return json(value ?? null);
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    return `{${entries.map(([key, item]) => `${json(key)}:${literal(item)}`).join()}}`;
  }
  // The host's compiler may move a decorator's arguments out of the class, where a private name does not parse.
  const actual = () =>
    `() => [${references!.map(({ text, isField }) => (isField ? 'void 0' : text)).join(', ')}]`;
  return literal(references ? { ...record, code: { ...record.code, actual } } : record);
}

/**
 * Writes records into source text and changes nothing else, not even a line number. With `disguise`
 * the added arguments are typed as none, for a host that type-checks what it is given.
 */
export function writeIntoText(file: string, text: string, sites: readonly Site[], disguise: boolean): Output {
  const edited = new MagicString(text);
  const shared = sharedTypes(sites, text);
  for (const site of sites) {
    const { end, count, after } = site;
    const list = [...Array<string>(2 - (count ?? 0)).fill('void 0'), recordText(site, shared)].join(', ');
    const added = disguise ? `...([${list}] as unknown as [])` : list;
    if (count === undefined) edited.appendLeft(end, `(${added})`);
    else if (after === undefined) edited.appendLeft(end - 1, added);
    else edited.appendLeft(after, `, ${added}`);
  }
  const { name, types } = shared;
  if (types.length > 0) {
    edited.append(`\nvar ${name}$${disguise ? ': unknown[] | undefined' : ''};\n`);
    edited.append(`function ${name}() { return ${name}$ || (${name}$ = ${json(types)}); }\n`);
  }
  const map = edited.generateMap({ source: file, includeContent: true, hires: 'boundary' });
  return { code: edited.toString(), map: map.toString() };
}
