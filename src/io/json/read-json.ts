import type { ValueType } from '../../columns/value-type.js';
import { BindError, type DataError } from '../../errors/errors.js';
import { addPreface, dataError, warningOf, type Message } from '../../errors/from-facts.js';
import { listNames } from '../../errors/preview.js';
import { allocate, ChunkReader } from '../bytes.js';
import { checkReadOptions } from '../csv/read/check-read-options.js';
import { show } from '../csv/read/csv-problems.js';
import { openSource } from '../csv/read/encoding.js';
import type { Piece, ReadRequest } from '../format.js';
import { spool } from '../scratch.js';
import { SAMPLE_BYTES, type Context } from './decode-json.js';
import { layoutOf, namedLayout, widthOf, type Circumstances } from './json-layout.js';
import { eachRow, splitRuns } from './runs.js';
import { Survey } from './survey-values.js';

/** Rows with few of many keys are short as text and wide as columns. */
const RUN_CELLS = 1 << 21;

/** A file is read twice: first for its keys and types, so that no late row can surprise. */
export async function* splitJson(request: ReadRequest): AsyncGenerator<Piece> {
  const { input, options } = request;
  checkReadOptions(options);
  if (!input.repeatable && request.whole) {
    const copy = await spool(input.chunks());
    try {
      return yield* splitJson({ ...request, input: { ...copy, name: input.name } });
    } finally {
      await copy.close();
    }
  }
  const pipe = input.repeatable ? undefined : new ChunkReader(textOf(request));
  try {
    const sample = await pipe?.peek(SAMPLE_BYTES);
    const complete = !sample || sample.length < SAMPLE_BYTES;
    const survey = new Survey(true);
    let surveyed = 0;
    for await (const run of splitRuns(sample ? [sample] : textOf(request), input.name)) {
      if (complete || !run.place.last) eachRow(run, (scanner) => survey.observe(scanner));
      else if (surveyed === 0) throw tooLongForPipe(input.name);
      surveyed++;
    }
    const { layout, declared } = settle(survey, complete, request);
    const rows = Math.ceil(RUN_CELLS / widthOf(layout));
    for await (const { bytes, place } of splitRuns(pipe?.rest() ?? textOf(request), input.name, rows)) {
      const context: Context = {
        place,
        layout,
        declared: complete ? undefined : declared,
        rejects: Boolean(request.rejects),
      };
      yield { bytes, context };
    }
  } finally {
    await pipe?.close();
  }
}

function tooLongForPipe(file: string): DataError {
  const problem = `The first row of ${file} is longer than the ${SAMPLE_BYTES >> 20} MB that settle the types of a pipe. Save it to a file and read that.`;
  return dataError('LIMIT_EXCEEDED', { file, problem });
}

async function* textOf({ input, options }: ReadRequest): AsyncGenerator<Uint8Array> {
  const source = await openSource(input, options.encoding);
  try {
    for (let buffer = allocate(0); ;) {
      if (buffer.length === 0) buffer = allocate(1 << 20);
      const count = await source.read(buffer);
      if (count === 0) return;
      yield buffer.subarray(0, count);
      buffer = buffer.subarray(count);
    }
  } finally {
    await source.close();
  }
}

/** Rows alone tell the keys, so with none a formula lacks every column, for a reason that its error would not give. */
function demandsOn(
  names: readonly string[],
  { demands, input }: ReadRequest,
): ReadonlyMap<string, ValueType> {
  try {
    return demands?.(names) ?? new Map();
  } catch (error) {
    if (names.length > 0 || !(error instanceof BindError)) throw error;
    addPreface(error, `${input.name} is empty, so it has no columns. Check the program that wrote it.\n`);
    throw error;
  }
}

const optionNamesNoKey: Message<
  'UNKNOWN_COLUMN',
  { file: string; option: string; keys: readonly string[] }
> = ({ file, column, option, keys }) =>
  `The ${option} option names ${show(column)}, which is not a key in ${file}. Keys: ${listNames(keys)}`;

const keptAsJson: Message<'COLUMN_KEPT_AS_TEXT', { column: string }> = ({ file, column }) =>
  `${file}: no one type holds the values under ${show(column)}, so they are kept as JSON text.`;

function settle(survey: Survey, complete: boolean, request: ReadRequest) {
  const { input, options, keepText, keepDigits, warn } = request;
  const { dateFormat } = options;
  const dateFormats = new Map(typeof dateFormat === 'object' ? Object.entries(dateFormat) : []);
  const types = new Map(Object.entries(options.types ?? {}));
  const seen = new Map(survey.keys.names.map((name, i) => [name, survey.fields[i]]));
  const names = [...new Set([...seen.keys(), ...types.keys()])];
  const absent = [...names, ...dateFormats.keys()].find((name) => !seen.has(name));
  if (absent !== undefined && complete && seen.size > 0) {
    const facts = {
      file: input.name,
      column: absent,
      option: types.has(absent) ? 'types' : 'dateFormat',
      keys: [...seen.keys()],
    };
    throw dataError('UNKNOWN_COLUMN', facts, optionNamesNoKey);
  }
  const demands = demandsOn(names, request);
  const wanted = request.wanted?.(names);
  const fields = names.map((name) => {
    if (wanted?.has(name) === false && !demands.has(name)) return [name, { kind: 'skipped' }] as const;
    const values = seen.get(name) ?? new Survey();
    const circumstances: Circumstances = {
      complete,
      keepDigits,
      dateFormat: typeof dateFormat === 'string' ? dateFormat : dateFormats.get(name),
      irregular(part) {
        if (keepText && part === values) return { kind: 'string', convert: true };
        if (part.kind !== 'null') {
          warn(warningOf('COLUMN_KEPT_AS_TEXT', { file: input.name, column: name }, keptAsJson));
        }
        return { kind: 'json' };
      },
    };
    // A Decimal parameter takes text and numbers alike, and must not get them through a double.
    const isExact = types.get(name) === 'number' && demands.get(name)?.kind === 'decimal';
    const type = isExact ? undefined : types.get(name);
    const layout = type
      ? namedLayout(values, type, circumstances)
      : keepText && values.long && !demands.has(name)
        ? circumstances.irregular(values)
        : layoutOf(values, demands.get(name), circumstances);
    return [name, layout] as const;
  });
  const typed = [...demands].flatMap(([name, { kind }]) => (kind === 'unknown' ? [] : name));
  return { layout: { kind: 'struct', fields } as const, declared: new Set([...types.keys(), ...typed]) };
}
