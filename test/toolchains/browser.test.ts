import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import type { Project } from '../support/project.js';
import { app, documented, EDITED, EDITED_TABLE, REFUSAL, shell, TABLE } from './app.js';
import { background, SOON } from './background.js';
import { chromium } from './chromium.js';

const newPage = chromium();

/** Opens a page, and gives a way to read all that it has logged or thrown. */
async function open(url: string) {
  const page = await newPage();
  const lines: string[] = [];
  page.on('console', (message: any) => lines.push(message.text()));
  page.on('pageerror', (error: Error) => lines.push(error.message));
  await page.goto(url);
  return () => lines.join('\n');
}

async function serve(p: Project, policy?: string) {
  const server = createServer(({ url }, response) => {
    const file = p.path(`dist${url === '/' ? '/index.html' : url}`);
    if (policy) response.setHeader('content-security-policy', policy);
    response.setHeader('content-type', file.endsWith('.js') ? 'text/javascript' : 'text/html');
    response.end(existsSync(file) ? readFileSync(file) : '');
  });
  await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
}

function build(p: Project, edit = (text: string) => text) {
  const { files, commands } = documented('Vite');
  p.write({ 'vite.config.js': edit(files['vite.config.js']) });
  expect(shell(p, commands)).toEqual({ status: 0, output: expect.not.stringContaining('externalized') });
  return p;
}

test('a minified Vite build prints the table, also where code generation is forbidden', async () => {
  const p = app();
  const probe =
    "try { Function(''); console.log('eval allowed'); } catch { console.log('eval forbidden'); }\n";
  p.write({ 'src/main.ts': p.read('src/main.ts') + probe });
  build(p);
  await expect.poll(await open(await serve(p)), SOON).toContain(`${TABLE}\neval allowed`);
  const strict = await open(await serve(p, "script-src 'self'"));
  await expect.poll(strict, SOON).toContain('eval forbidden');
  expect(strict()).toContain(TABLE);
});

test('it prints it with experimental decorators, and without the plugin it refuses', async () => {
  const p = app({ compilerOptions: { experimentalDecorators: true } });
  await expect.poll(await open(await serve(build(p))), SOON).toContain(TABLE);
  await expect
    .poll(await open(await serve(build(p, (text) => text.replace('autoudf()', '')))), SOON)
    .toMatch(REFUSAL);
});

test("Vite's dev server prints the table, and follows an edit to a type in another file", async () => {
  const p = app();
  p.write(documented('Vite').files);
  const output = background(p, 'vite/bin/vite.js', '--host', '127.0.0.1');
  await expect.poll(output, SOON).toMatch(/http:\S+/);
  const log = await open(/http:\S+/.exec(output())![0]);
  await expect.poll(log, SOON).toContain(TABLE);
  p.write(EDITED);
  await expect.poll(log, SOON).toContain(EDITED_TABLE);
});

/** Our own code in a browser bundle: its gzipped size, and the modules that have a part in it. */
function bundled(names: string) {
  const p = app();
  p.write({ 'entry.js': `export ${names} from 'autoudf';` });
  const external = ['apache-arrow', 'acorn', 'big.js', 'reflect-metadata', 'fastest-levenshtein'].map(
    (name) => `--external:${name}`,
  );
  const flags = `--bundle --minify --format=esm ${external.join(' ')} --metafile=meta.json --outfile=out.js`;
  expect(shell(p, `npx esbuild entry.js ${flags}`).status).toBe(0);
  const modules = Object.keys(JSON.parse(p.read('meta.json')).outputs['out.js'].inputs).join('\n');
  return { size: gzipSync(p.read('out.js')).length, modules };
}

const OTHER_VERBS = /frame\/(diff|explain|evaluate)\//;

test('our own code in the whole core entry is under 122 KB gzipped', () => {
  const { size, modules } = bundled('*');
  expect(size).toBeLessThan(122_000);
  expect(modules).toMatch(OTHER_VERBS);
});

test.each([
  ['{ udf, DataFrame }', 98],
  ['{ udf, evaluate }', 46],
  ['{ udf }', 14],
])('a program that imports %s pays for no more, and under %i KB', (names, limit) => {
  const { size, modules } = bundled(names);
  expect(size).toBeLessThan(limit * 1000);
  const verbs = new Set([...modules.matchAll(new RegExp(OTHER_VERBS, 'g'))].map(([, verb]) => verb));
  expect([...verbs].filter((verb) => !names.includes(verb))).toEqual([]);
});
