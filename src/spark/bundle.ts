// A script for Python: prints, as JSON, the bundle of the formulas file, and of any module of arguments, that it is given.
import { fileURLToPath } from 'node:url';
import { bundleFormulas, CompileError } from '../../transformer/formulas-file.js';
import { PROTOCOL } from './channel.js';

async function bundle(
  path: string,
  argsModule?: string,
): Promise<{ code: string; deterministic: boolean } | { error: string }> {
  try {
    const { code, deterministic } = await bundleFormulas(
      path,
      fileURLToPath(new URL('entry.js', import.meta.url)),
      argsModule,
    );
    // Messages take their positions from the records, so the source map would only slow each task's start.
    const map = code.lastIndexOf('\n//# sourceMappingURL=');
    return { code: map < 0 ? code : code.slice(0, map), deterministic };
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    return { error: error.message };
  }
}

process.stdout.write(
  JSON.stringify({ protocol: PROTOCOL, ...(await bundle(process.argv[2], process.argv[3])) }),
);
