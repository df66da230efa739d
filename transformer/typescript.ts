import { loadCompiler } from './compiler.js';

/** Importing this module loads the compiler, so code on a warm path must not reach it. */
export const ts = loadCompiler();
