import { constants } from 'node:fs';
import { access, realpath, stat } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { usageError } from '../errors/errors.js';
import { READ_OPTIONS } from '../io/check-options.js';
import { extensionOf, isGzipPath, outputFormat } from '../io/choose-format.js';
import { writeFailure } from '../io/file-errors.js';
import type { FormatName } from '../io/file-options.js';
import { encodeConstant } from '../spark/constants.js';
import { launch, SPARK_FORMATS, type SparkFormat } from '../spark/launch.js';
import { argsIn, readArgsFile } from './args-file.js';
import { argsOf } from './arguments.js';
import { deriveOptionsOf, readOptionsOf, writeOptionsOf, type Pair } from './flags.js';
import { loadFormulas } from './load-formulas.js';
import { reportWarning } from './report.js';
import type { RunFlags } from './run.js';

export interface SparkFlags extends RunFlags {
  readonly spark?: string;
  readonly conf?: readonly Pair[];
}

const ADDRESS = /^[a-z][a-z\d+.-]+:\//i;

/** Beside the reading options. Any other flag is refused, so that a new one is never passed over in silence. */
const HONOURED: ReadonlySet<string> = new Set<keyof SparkFlags>([
  ...(['spark', 'conf', 'from', 'output', 'to'] as const),
  ...(['arg', 'args', 'col', 'only', 'supplied', 'strict', 'strictAll', 'onError', 'errorColumn'] as const),
  ...(['outDelimiter', 'outDecimal', 'outBom', 'escapeFormulas'] as const),
]);

export async function runOnSpark(formulasPath: string, inputPath: string, flags: SparkFlags): Promise<void> {
  const { spark: master, output } = flags;
  if (!master) throw usageError('Name a Spark master, as in --spark "local[*]". --conf is for Spark alone.');
  if (master.startsWith('sc://')) {
    throw usageError(
      '--spark starts a driver of its own, so it takes a master and not a Spark Connect address. Call autoudf.derive from a PySpark job on that address.',
    );
  }
  if (!output || output === '-' || inputPath === '-' || inputPath === '') {
    throw usageError('--spark reads a file or a folder and writes a folder, not a pipe. Name both, with -o.');
  }
  const idle = Object.keys(flags).find((key) => !HONOURED.has(key) && !Object.hasOwn(READ_OPTIONS, key));
  if (idle) {
    const flag = idle.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    const instead = idle === 'rejects' ? 'Use --error-column, and filter on that column' : 'Leave it out';
    throw usageError(`--${flag} does not work with --spark. ${instead}, or run without --spark.`);
  }
  const { format: from, ...readOptions } = readOptionsOf(flags, undefined);
  const { format: to, ...writeOptions } = writeOptionsOf(flags);
  // A folder often has no extension, and then takes the input's format.
  const named = to !== undefined || extensionOf(output) !== '' || isGzipPath(output);
  const places = {
    from: from && supported(from),
    to: named ? supported(outputFormat(output, to)) : undefined,
    input: await addressOf(inputPath),
    output: await addressOf(output, true),
    gzip: isGzipPath(output),
  };
  const { formulas } = await loadFormulas(formulasPath);
  const argsFile = await readArgsFile(flags.args);
  const spelled = argsOf(formulas, flags, await argsIn(argsFile));
  const args = Object.entries(spelled).map(([key, value]) => [key, encodeConstant(value)]);
  const job = {
    file: basename(formulasPath),
    args: Object.fromEntries(args),
    options: deriveOptionsOf(flags),
    advice: 'flags',
    folders: Array.from(
      places.input.matchAll(/\/([^/=]+)=([^/]*)/g),
      ([, key, value]) => [key, value] as const,
    ),
  } as const;
  const conf = Object.fromEntries(flags.conf ?? []);
  // A module may hold functions, so it goes into the bundle.
  const argsModule = typeof argsFile.content === 'string' ? undefined : argsFile.content.source;
  await launch(
    { master, conf, formulas: resolve(formulasPath), argsModule, job, ...places, readOptions, writeOptions },
    reportWarning,
  );
}

function supported(format: FormatName): SparkFormat {
  const known = SPARK_FORMATS.find((each) => each === format);
  if (!known) throw usageError(`--spark reads and writes ${SPARK_FORMATS.join(', ')}, not ${format}.`);
  return known;
}

/** A plain path is local, as without --spark, whatever Hadoop's default file system is. */
async function addressOf(path: string, replaced = false): Promise<string> {
  if (ADDRESS.test(path)) return path;
  const real = await realpath(path).catch(() => undefined);
  if (!real) return `file://${resolve(path)}`;
  const found = await stat(real);
  if (!found.isFile() && !found.isDirectory()) {
    throw usageError(`${path} is neither a file nor a folder, which is what --spark reads and writes.`);
  }
  // A rename would replace even what its owner has protected.
  if (replaced)
    await access(real, constants.W_OK).catch((error) => Promise.reject(writeFailure(path, error)));
  return `file://${real}`;
}
