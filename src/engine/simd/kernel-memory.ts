import { OwnedCache } from '../../bind/owned-cache.js';
import { Graph } from './graph.js';
import { compile, newMemory, type Compiled, type Memory } from './wasm-runtime.js';

/** Enough for any kernel without a large table. */
const USUAL_BYTES = 4 << 20;

/** Kernels share their memory. User code runs only between blocks, and may run another kernel in it. */
export interface Scratch {
  readonly memory: Memory;
  readonly bytes: Uint8Array;
  /** What stands for the constants that it holds now. */
  holds?: symbol;
}

/** By size. A larger one is freed with the kernels that need it. */
const scratches = new Map<number, WeakRef<Scratch>>();
let usual: Scratch | null | undefined;

/** By code, since plans that differ only in their constants or names share one. */
const instances = new OwnedCache<Compiled>();

export function scratchOf(needed: number): Scratch {
  const size = Math.max(USUAL_BYTES, 2 ** Math.ceil(Math.log2(needed)));
  let scratch = scratches.get(size)?.deref();
  if (!scratch) {
    const memory = newMemory(size);
    scratches.set(size, new WeakRef((scratch = { memory, bytes: new Uint8Array(memory.buffer) })));
  }
  return scratch;
}

export function instantiate(graph: Graph, { memory }: Scratch): Compiled {
  const code = graph.encode();
  return instances.get(memory, code.join(), () => compile(code, memory));
}

/** False without WebAssembly's SIMD, or under a policy that forbids compiling it. */
export function canRunSimd(): boolean {
  if (usual === undefined) {
    try {
      instantiate(new Graph(), (usual = scratchOf(USUAL_BYTES)));
    } catch {
      usual = null;
    }
  }
  return usual !== null;
}
