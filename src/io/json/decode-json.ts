import { escapeControls } from '../../errors/preview.js';
import type { Piece, ReadBatch, RejectedRow } from '../format.js';
import { rowTexts } from '../row-texts.js';
import { Misfit } from './json-column.js';
import type { StructLayout } from './json-layout.js';
import { StructColumn } from './nested-columns.js';
import { eachRow, type RunPlace } from './runs.js';
import { NEWLINE, type Scanner } from './scanner.js';

/** How much of a pipe is seen before its keys and types are settled. */
export const SAMPLE_BYTES = 4 << 20;

export interface Context {
  readonly place: RunPlace;
  readonly layout: StructLayout;
  /** Present where types rest on a sample: the columns whose types were declared instead. */
  readonly declared: ReadonlySet<string> | undefined;
  readonly rejects: boolean;
}

export function decodeJson({ bytes, context }: Piece): ReadBatch {
  const { place, layout, declared, rejects } = context as Context;
  /** By where each starts. */
  const rejected = new Map<number, RejectedRow>();
  let [line, counted] = [place.line, 0];
  // A rejected row leaves some of its values in the columns, so they are built once more without it.
  for (let known = 0; ; known = rejected.size) {
    const rows = new StructColumn(layout, true);
    let length = 0;
    const spans: number[] = [];
    eachRow({ bytes, place }, (scanner) => {
      const start = scanner.at;
      if (known > 0 && rejected.has(start)) return scanner.skip();
      try {
        rows.read(scanner, 'object', length++);
        if (rejects) spans.push(start, scanner.at);
      } catch (error) {
        if (!(error instanceof Misfit)) throw error;
        const { column } = scanner;
        const { code, reason, fix } = explain(error, scanner, declared);
        if (!rejects || error.endsJob) scanner.fail(code, `${reason} ${fix}`.trim());
        for (; counted < start; counted++) if (bytes[counted] === NEWLINE) line++;
        scanner.skipRow(start);
        rejected.set(start, {
          before: length - 1 - rejected.size,
          line,
          text: scanner.source(),
          column,
          code,
          reason,
        });
      }
    });
    if (rejected.size > known) continue;
    const { type, children } = rows.finish(length);
    return {
      fields: type.children,
      length,
      columns: children,
      ...(rejects && { rejected: [...rejected.values()], textOf: rowTexts(bytes, place.line, spans) }),
    };
  }
}

function explain(misfit: Misfit, scanner: Scanner, declared: Context['declared']) {
  const found = scanner.source();
  const reason = `expected ${misfit.expected}, found ${escapeControls(found.length > 60 ? `${found.slice(0, 60)}…` : found)}.`;
  if (!declared || declared.has(scanner.column!))
    return { code: 'TYPE_MISMATCH', reason, fix: misfit.fix } as const;
  const fix = `The first ${SAMPLE_BYTES >> 20} MB of a pipe settle its keys and types. Save it to a file and read that, or name the column in the types option (--types).`;
  return { code: 'TYPE_CHANGED', reason, fix } as const;
}
