import { relative } from 'node:path';
import type TS from 'typescript';

export interface Diagnostic {
  readonly file: string;
  /** Line and column count from 1. */
  readonly line: number;
  readonly column: number;
  /** The offset into the file's text. */
  readonly start: number;
  readonly message: string;
}

export function diagnosticAt(source: TS.SourceFile, start: number, message: string): Diagnostic {
  const { line, character } = source.getLineAndCharacterOfPosition(start);
  return { file: source.fileName, line: line + 1, column: character + 1, start, message };
}

/** A mistake in the code being compiled. The message is complete, and the stack adds nothing to it. */
export class CompileError extends Error {
  override name = 'CompileError';
  readonly code = 'COMPILE_FAILED';

  constructor(message: string) {
    super(message);
    this.stack = `${this.name}: ${message}`;
  }

  static of(diagnostics: readonly Diagnostic[]): CompileError {
    const lines = diagnostics.map((d) => `${displayPath(d.file)}:${d.line}:${d.column}: ${d.message}`);
    return new CompileError(lines.join('\n'));
  }
}

export function displayPath(file: string): string {
  const path = relative(process.cwd(), file);
  return path.startsWith('..') ? file : path;
}
