// Peers in Python, and the TPC-H data, from a virtual environment in the work folder.
import { execFileSync, spawn } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

export const peerFile = (name) => fileURLToPath(new URL(`../peers/${name}`, import.meta.url));
export const python = (dir) => join(dir, 'venv/bin/python');

export function installPeers(dir) {
  const [wanted, stamp] = [readFileSync(peerFile('requirements.txt'), 'utf8'), join(dir, 'peers.txt')];
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return;
  execFileSync('python3', ['-m', 'venv', '--clear', join(dir, 'venv')]);
  execFileSync(python(dir), [
    '-m',
    'pip',
    'install',
    '--quiet',
    '--requirement',
    peerFile('requirements.txt'),
  ]);
  writeFileSync(stamp, wanted);
}

/** 6M rows of Parquet, or 1.2M of CSV. */
export const lineitem = (dir, format = 'parquet') => join(dir, `lineitem.${format}`);

export function makeLineitem(dir) {
  installPeers(dir);
  for (const [format, scale] of Object.entries({ parquet: '1', csv: '0.2' })) {
    const words = [format, '-s', scale, '--tables=lineitem', `--output-dir=${dir}`];
    if (!existsSync(lineitem(dir, format))) execFileSync(join(dir, 'venv/bin/tpchgen-cli'), words);
  }
}

/** A contestant of peers/in_memory.py, which times itself. @param table Gives the path of its Parquet file. */
export const inPython = (name, table) => async (dir) => {
  const child = spawn(python(dir), ['-B', peerFile('in_memory.py'), name, table(dir)], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  await lines.next();
  const ask = async (request) => {
    child.stdin.write(`${request}\n`);
    return JSON.parse((await lines.next()).value);
  };
  return {
    run: () => ask('run'),
    timed: (elapsed) => elapsed,
    digest: () => ask('summaries'),
    close: () => child.stdin.end(),
  };
};
