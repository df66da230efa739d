import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/folder.js';

export const DATA = join(ROOT, '../shared/data');

/** The files of one folder of the public data that end in this way. An empty list would prove nothing. */
export function dataFiles(folder: string, ending: string): string[] {
  const names = readdirSync(join(DATA, folder)).filter((name) => name.endsWith(ending));
  if (names.length === 0) throw new Error(`There is no ${ending} file in ${join(DATA, folder)}.`);
  return names;
}
