import { AutoUdfError, type DataError } from '../errors/errors.js';
import { dataError, type Message } from '../errors/from-facts.js';

/** The cause, and what to do. */
const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder. Check the path, and that each folder in it exists',
  ENOTDIR: 'part of the path is not a folder. Check the path',
  EISDIR: 'it is a folder. Name a file',
  EACCES: 'permission is denied. Check the rights to the file and its folder',
  EPERM: 'permission is denied. Check the rights to the file and its folder',
  EROFS: 'the file system is read-only. Write to another place',
  ENOSPC: 'the disk is full. Free some space, or write to another disk',
  EDQUOT: 'the disk quota is used up. Free some space, or write to another disk',
  EFBIG:
    'the file would be larger than is allowed. Write to another disk, or in a smaller format such as Parquet',
  ELOOP: 'its symbolic links form a loop. Correct the links',
  EPIPE: 'the reader closed the pipe. Check the program that reads it',
};

export function systemCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const reasonOf = (cause: unknown) =>
  REASONS[systemCode(cause) ?? ''] ?? `${messageOf(cause)}. Check the path and the disk`;

const cannotRead: Message<'FILE_NOT_FOUND'> = ({ file, cause }) => `Cannot read ${file}: ${reasonOf(cause)}.`;
const cannotWrite: Message<'WRITE_FAILED'> = ({ file, cause }) => `Cannot write ${file}: ${reasonOf(cause)}.`;
const cutShort: Message<'TRUNCATED_FILE', { evidence: string }> = ({ file, evidence }) =>
  `${file} is cut short: ${evidence}. Copy or export it again.`;
const notValid: Message<'DAMAGED_FILE'> = ({ file, format, cause }) =>
  `${file} is not valid ${format}: ${messageOf(cause).replace(/\.$/, '')}. Copy or export it again.`;

export function readFailure(file: string, cause: unknown): AutoUdfError {
  if (cause instanceof AutoUdfError) return cause;
  const facts = { file, cause };
  return dataError(systemCode(cause) === 'ENOENT' ? 'FILE_NOT_FOUND' : 'READ_FAILED', facts, cannotRead);
}

export function writeFailure(file: string, cause: unknown): AutoUdfError {
  return cause instanceof AutoUdfError ? cause : dataError('WRITE_FAILED', { file, cause }, cannotWrite);
}

export function truncated(file: string, evidence: string): DataError {
  return dataError('TRUNCATED_FILE', { file, evidence }, cutShort);
}

/** For whatever a decoder throws on bytes that break its format. */
export function damaged(file: string, format: string, cause: unknown): AutoUdfError {
  return cause instanceof AutoUdfError ? cause : dataError('DAMAGED_FILE', { file, format, cause }, notValid);
}
