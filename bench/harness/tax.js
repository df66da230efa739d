import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { installPeers, python } from './python.js';

const inModel = (path) => fileURLToPath(new URL(`../../test/models/tax/${path}`, import.meta.url));

export const taxRecords = () => inModel('data/in2026.parquet');

export function makeTaxData(dir) {
  installPeers(dir);
  if (!existsSync(inModel('data/law.json'))) execFileSync(python(dir), ['-B', inModel('make-data.py')]);
}
