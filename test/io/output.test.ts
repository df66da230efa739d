import { udf } from 'autoudf';
import { scan, write } from 'autoudf/io';
import { chmodSync, existsSync, lstatSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { folder, rejected } from './support.js';

const rows = [{ a: 1 }];

test.each(['out.csv', 'out.json.gz', 'out.parquet'])('a late failure leaves %s as it was', async (name) => {
  const dir = folder({ 'in.csv': `a,pad\n${`1,${'x'.repeat(200)}\n`.repeat(6000)}2,x\n`, [name]: 'old' });
  const check = udf((a: number) => {
    if (a === 2) throw new Error('two');
    return a;
  });
  const error = await rejected('UDF_THREW', scan(dir.path('in.csv')).derive({ check }).write(dir.path(name)));
  expect(error.row).toBe(6000);
  expect(dir.read(name)).toBe('old');
  expect(readdirSync(dir.dir).sort()).toEqual(['in.csv', name]);
});

test('the output may be the input', async () => {
  const dir = folder({ 't.jsonl': '{"a":1}\n{"a":2}\n' });
  const a = udf((a: number) => a + 1);
  await scan(dir.path('t.jsonl')).derive({ a }).write(dir.path('t.jsonl'));
  expect(dir.read('t.jsonl')).toBe('{"a":2}\n{"a":3}\n');
});

test('a replaced file keeps its mode', async () => {
  const dir = folder({ 'out.csv': 'old' });
  chmodSync(dir.path('out.csv'), 0o640);
  await write(rows, dir.path('out.csv'));
  expect(statSync(dir.path('out.csv')).mode & 0o777).toBe(0o640);
});

test.each(['real/old.csv', 'real/new.csv'])('a symbolic link to %s stays one', async (target) => {
  const dir = folder({ 'real/old.csv': 'old' });
  symlinkSync(target, dir.path('link.csv'));
  await write(rows, dir.path('link.csv'));
  expect(lstatSync(dir.path('link.csv')).isSymbolicLink()).toBe(true);
  expect(dir.read(target)).toBe('a\n1\n');
});

test('a named pipe is written, not replaced', async () => {
  const dir = folder();
  dir.must('mkfifo', ['out.csv']);
  const [text] = await Promise.all([readFile(dir.path('out.csv'), 'utf8'), write(rows, dir.path('out.csv'))]);
  expect(text).toBe('a\n1\n');
  expect(lstatSync(dir.path('out.csv')).isFIFO()).toBe(true);
});

test.runIf(existsSync('/dev/full'))('a full disk is named', async () => {
  expect((await rejected('WRITE_FAILED', write(rows, '/dev/full'))).message).toContain('the disk is full');
});

test('a missing folder, or a folder in the way, is named', async () => {
  const dir = folder({ 'out.csv/inside': '' });
  expect((await rejected('WRITE_FAILED', write(rows, dir.path('no/out.csv')))).message).toContain('no such');
  expect((await rejected('WRITE_FAILED', write(rows, dir.path('out.csv')))).message).toContain('a folder');
});
