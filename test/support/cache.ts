import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Keeps what the tests compile out of the developer's own cache. */
export default function setup() {
  const folder = mkdtempSync(join(tmpdir(), 'autoudf-cache-'));
  process.env.AUTOUDF_CACHE_DIR = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
