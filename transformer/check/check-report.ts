import type { Warning } from '../../src/errors/errors.js';
import { escapeControls } from '../../src/errors/preview.js';
import { stops } from '../../src/errors/strict.js';
import { displayPath } from '../diagnostic.js';
import type { CheckedCall } from './call-checker.js';

export interface ReportOptions {
  readonly strictAll?: boolean;
  /** Also says which calls were skipped, and why. */
  readonly verbose?: boolean;
  /** With `false`, a call that is skipped is an error, unless it is marked to be. */
  readonly skips?: boolean;
}

// Editors and CI services pick up a line of tsc's only with a TS number. These are far from the compiler's own.
const NUMBERS = { error: 'TS990001', warning: 'TS990002' };
const ON_SKIP = 'Write out or declare what is missing, or put // autoudf-ignore on the line above.';

const count = (n: number, noun: string) => `${n} ${noun}${n === 1 ? '' : 's'}`;

/** The findings as `tsc` would print them, and a summary. */
export function checkReport(
  calls: readonly CheckedCall[],
  { strictAll, verbose, skips = true }: ReportOptions = {},
) {
  const totals = { error: 0, warning: 0 };
  const lines = calls.flatMap(({ file, line, column, error, warnings, skipped, ignored }) => {
    const place = `${displayPath(file).replaceAll('\\', '/')}(${line},${column})`;
    const show = (severity: keyof typeof totals, { code, message }: Pick<Warning, 'code' | 'message'>) => {
      totals[severity]++;
      const [first, ...rest] = message.split('\n');
      return [
        `${place}: ${severity} ${NUMBERS[severity]}: ${code}: ${first}`,
        ...rest.map((text) => `  ${text}`),
      ];
    };
    return [
      ...(error ? show('error', error) : []),
      ...warnings.flatMap((warning) =>
        show(stops(strictAll && 'all', warning) ? 'error' : 'warning', warning),
      ),
      ...(skipped && !skips && !ignored
        ? show('error', {
            code: 'skipped',
            message: `${skipped}\n${ON_SKIP}`,
          })
        : verbose && skipped
          ? [`${place}: skipped: ${skipped}`]
          : []),
    ];
  });
  const skipped = calls.filter((call) => call.skipped).length;
  const summary =
    `Checked ${count(calls.length - skipped, 'call')}, skipped ${skipped}: ` +
    `${count(totals.error, 'error')}, ${count(totals.warning, 'warning')}.` +
    (skipped > 0 && skips && !verbose ? ' Add --verbose to see what was skipped.' : '');
  return {
    text: [...lines, summary].map((text) => `${escapeControls(text)}\n`).join(''),
    failed: totals.error > 0,
  };
}
