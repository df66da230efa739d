/** As numbers, the accounts `4000.1` and `4000.10` of a CSV file are one key of `.over()`. */
import type { Batches } from '../columns/batch.js';
import { notesOf } from '../columns/type-notes.js';
import type { Warning } from '../errors/errors.js';
import { warningOf, type Message } from '../errors/from-facts.js';
import { preview } from '../errors/preview.js';
import type { Derivation } from '../frame/derivation.js';
import { typeSetting } from '../io/csv/read/settings.js';
import { NameIndex } from '../udf/name-index.js';

/** Whether formulas may group rows by a column of this name. */
export function keyTest(derivations: readonly Derivation[]): (name: string) => boolean {
  const names = derivations.flatMap((derivation) => derivation.udfs().flatMap(({ over }) => over?.by ?? []));
  const keys = new NameIndex(names.map((name) => ({ name })));
  return (name) => keys.find(name).length > 0;
}

const keysMerged: Message<'KEYS_MERGED'> = ({ column, pair }) =>
  `The column ${preview(column)} was read as numbers, so ${preview(pair[0])} and ${preview(pair[1])} are one group. To keep them apart, set ${typeSetting(column, 'string')}. If they are the same, set ${typeSetting(column, 'number')}.`;

/** A warning for each key in which the reader saw two spellings of one number. */
export function mergedKeys(derivation: Derivation, batches: Batches): Warning[] {
  const { fields } = batches[0];
  const keys = derivation
    .bind(fields)
    .plan.steps.flatMap(({ inputs }) => inputs)
    .flatMap(({ role, source }) => (role === 'by' && source.kind === 'column' ? source.index : []));
  return [...new Set(keys)].flatMap((index) => {
    const pair = twoSpellings(batches, index);
    if (!pair) return [];
    const { name } = fields[index];
    return warningOf('KEYS_MERGED', { column: name, pair }, keysMerged);
  });
}

function twoSpellings(batches: Batches, index: number): [string, string] | undefined {
  const seen = new Map<number, string>();
  for (const { columns } of batches) {
    for (const [text, value] of notesOf(columns[index].type)?.spellings ?? []) {
      const earlier = seen.get(value) ?? text;
      if (earlier !== text) return [earlier, text];
      seen.set(value, text);
    }
  }
  return undefined;
}
