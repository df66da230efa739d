import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import type * as Bindings from '@duckdb/node-bindings';
import { autoUdfError, type Message } from '../../errors/from-facts.js';

const PEER = '@duckdb/node-api';
const OLDEST = '1.5.6';

/**
 * DuckDB's C API, which the peer brings with it. The peer's own classes make an object for each
 * cell, where these move whole vectors. Set by `loadDuckDB`.
 */
export let duck: typeof Bindings;

function findPeer(places: readonly string[]): string {
  for (const place of places) {
    try {
      return createRequire(place).resolve(PEER);
    } catch {
      continue;
    }
  }
  const problem = `SQL runs on DuckDB, which is not installed. Run: npm install ${PEER}`;
  throw autoUdfError('DUCKDB_MISSING', { problem });
}

const tooOld: Message<'DUCKDB_TOO_OLD'> = ({ version, fix }) =>
  `SQL needs DuckDB ${OLDEST} or later, not ${version}. ${fix}`;

/** @param near Files of the user's project, which a globally installed command is not part of. */
export function loadDuckDB(near: readonly string[] = []): void {
  if (duck) return;
  const peer = findPeer([import.meta.url, ...[...near, 'package.json'].map((file) => resolve(file))]);
  const fix = `Run: npm install ${PEER}@latest`;
  let loaded: typeof Bindings;
  try {
    loaded = createRequire(peer)('@duckdb/node-bindings');
  } catch (cause) {
    const reason = (cause as Error).message.split('\n')[0];
    const problem = `DuckDB is installed but does not load: ${reason}\n${fix}`;
    throw autoUdfError('DUCKDB_MISSING', { cause, problem });
  }
  // A peer range cannot say this: every release has a version like 1.5.6-r.1, which ranges skip as a prerelease.
  const version = loaded.library_version().replace(/^v/, '');
  if (version.localeCompare(OLDEST, 'en', { numeric: true }) < 0)
    throw autoUdfError('DUCKDB_TOO_OLD', { version, fix }, tooOld);
  duck = loaded;
}
