import { CommanderError } from 'commander';
import { AutoUdfError, type Warning } from '../errors/errors.js';
import { escapeControls } from '../errors/preview.js';
import { refuseIfStopped, type Strictness } from '../errors/strict.js';
import { messageOf, systemCode } from '../io/file-errors.js';
import { clearProgress } from './progress.js';

/** Messages quote paths and other tools' words, which must not drive the terminal. */
export function say(text: string): void {
  clearProgress();
  process.stderr.write(`autoudf: ${text.split('\n').map(escapeControls).join('\n')}\n`);
}

let strictness: Strictness;

/** For `--strict-all`: from now on a warning is an error, whoever gives it. */
export function refuseWarnings(): void {
  strictness = 'all';
}

export function reportWarning(warning: Warning): void {
  refuseIfStopped(strictness, warning);
  say(`warning: ${warning.message}`);
}

/** Says what went wrong, and gives the exit status. Only a fault of ours gets a stack trace. */
export function reportFailure(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (!(error instanceof AutoUdfError) && systemCode(error) !== 'COMPILE_FAILED') {
    say(`an internal error, which is a bug in autoudf:\n${(error instanceof Error && error.stack) || error}`);
    return 1;
  }
  // As with `| head`: the reader has all that it wants.
  if (systemCode(error) === 'WRITE_FAILED' && systemCode((error as Error).cause) === 'EPIPE') return 0;
  say(messageOf(error));
  return systemCode(error) === 'INVALID_USAGE' ? 2 : 1;
}

/** Formulas that call `process.exit(0)` would otherwise pass an unfinished job off as a success. */
export function reportEarlyExit(status: number): void {
  say('the process was ended before the job was done.');
  process.exitCode = status || 1;
}
