import { MetadataVersion, type Schema } from 'apache-arrow';
import { FileBlock, Footer } from 'apache-arrow/ipc/metadata/file';
import type { Batch } from '../../columns/batch.js';
import { capacityOf } from '../../columns/families.js';
import { dataError } from '../../errors/from-facts.js';
import { joinBytes } from '../bytes.js';
import { DictionaryPool } from './dictionary-pool.js';
import {
  encodeBatch,
  encodeDictionary,
  encodeSchema,
  END_OF_STREAM,
  schemaOf,
  streamEncoder,
  type Encoded,
  type OnDictionary,
} from './encode-ipc.js';
import { FILE_MAGIC } from './read-arrow.js';

export async function* writeArrowStream(batches: AsyncIterable<Batch>): AsyncGenerator<Uint8Array> {
  let encode: ReturnType<typeof streamEncoder> | undefined;
  for await (const batch of batches) {
    if (!encode) {
      const schema = schemaOf(batch);
      encode = streamEncoder(schema);
      yield encodeSchema(schema);
    }
    yield joinBytes(encode(batch));
  }
  yield END_OF_STREAM;
}

/** Dictionaries come last, when they are complete. The format allows that, as readers go by the footer. */
export async function* writeArrowFile(
  batches: AsyncIterable<Batch>,
  name: string,
): AsyncGenerator<Uint8Array> {
  const pools = new Map<number, DictionaryPool>();
  const pool: OnDictionary = (type, data) => {
    if (!pools.has(type.id)) pools.set(type.id, new DictionaryPool(type));
    const indices = pools.get(type.id)!.add(data);
    if (pools.get(type.id)!.size <= capacityOf(type.indices)) return indices;
    const problem = `Cannot write ${name}: the dictionaries of a ${type} column hold more values together than its indices can number. Write an Arrow stream (.arrows) instead.`;
    throw dataError('UNSUPPORTED_TYPE', { file: name, problem });
  };
  let position = 0;
  function store({ metadata, body }: Encoded, index: FileBlock[]): Uint8Array {
    const bytes = joinBytes([metadata, ...body]);
    index.push(new FileBlock(metadata.length, bytes.length - metadata.length, position));
    position += bytes.length;
    return bytes;
  }

  let schema: Schema | undefined;
  const batchBlocks: FileBlock[] = [];
  for await (const batch of batches) {
    if (!schema) {
      schema = schemaOf(batch);
      const opening = joinBytes([Buffer.from(`${FILE_MAGIC}\0\0`), encodeSchema(schema)]);
      position = opening.length;
      yield opening;
    }
    yield store(encodeBatch(schema, batch, pool), batchBlocks);
  }

  // Encoding a dictionary can add pools for those nested in it, which readers must meet first.
  const dictionaries: Encoded[] = [];
  for (const each of pools.values())
    dictionaries.unshift(...encodeDictionary(each.type, each.values(), pool));
  const dictionaryBlocks: FileBlock[] = [];
  for (const dictionary of dictionaries) yield store(dictionary, dictionaryBlocks);

  const footer = Footer.encode(new Footer(schema!, MetadataVersion.V5, batchBlocks, dictionaryBlocks));
  const footerSize = new Uint8Array(Int32Array.of(footer.length).buffer);
  yield joinBytes([END_OF_STREAM, footer, footerSize, Buffer.from(FILE_MAGIC)]);
}
