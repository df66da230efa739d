/**
 * Runs TypeScript and JavaScript through the transformer as Node loads them.
 *
 * @example
 * node --import autoudf/register app.ts
 */
import Module from 'node:module';
import { load, resolve } from './loader/hooks.js';
import { hookRequire } from './loader/require.js';
import { enableSourceMaps } from './source-maps.js';

const { registerHooks } = Module as { registerHooks?: (hooks: object) => void };

enableSourceMaps();
hookRequire();
if (registerHooks) registerHooks({ resolve, load });
else Module.register('./loader/hooks.js', import.meta.url);
