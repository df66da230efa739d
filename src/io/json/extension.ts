import type { Field } from 'apache-arrow';

const NAME = 'ARROW:extension:name';

/** The metadata of Arrow's canonical type for text that is JSON. */
export const JSON_TEXT: readonly (readonly [string, string])[] = [
  [NAME, 'arrow.json'],
  ['ARROW:extension:metadata', ''],
];

export function holdsJsonText(field: Field): boolean {
  return field.metadata.get(NAME) === 'arrow.json';
}
