import { unreadable as failureOf } from '../arrow/unreadable.js';
import type { FileFormat, ReadRequest } from '../format.js';
import type { Seekable } from '../scratch.js';
import { settleTypes } from '../settle-types.js';
import { copierOf } from './copy-parquet.js';
import { encodeGroup } from './encode-group.js';
import {
  decodePiece,
  hasSmallGroups,
  readRowGroups,
  splitRowGroups,
  type PieceContext,
} from './read-parquet.js';
import { writeRowGroups } from './write-parquet.js';

function unreadable(name: string, error: unknown): never {
  throw failureOf(name, 'Parquet', error);
}

function reader<T>(read: (file: Seekable, request: ReadRequest, lend?: boolean) => AsyncIterable<T>) {
  return async function* (request: ReadRequest, lend?: boolean): AsyncGenerator<T> {
    try {
      yield* read(request.input.seekable!, request, lend);
    } catch (error) {
      unreadable(request.input.name, error);
    }
  };
}

export const parquet: FileFormat = {
  seeks: true,
  read: reader(readRowGroups),
  pieces: {
    suits: (request) =>
      hasSmallGroups(request.input.seekable!, request).catch((error) =>
        unreadable(request.input.name, error),
      ),
    split: reader(splitRowGroups),
    decode: ({ bytes, context }) =>
      decodePiece(bytes, context as PieceContext).catch((error) =>
        unreadable((context as PieceContext).file, error),
      ),
  },
  write: (batches, { name }, packer) => writeRowGroups(settleTypes(batches), name, packer),
  pack: encodeGroup,
  copier: ({ seekable, name }) => copierOf(seekable!, name).catch((error) => unreadable(name, error)),
};
