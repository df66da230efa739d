import type { Warning } from '../../src/errors/errors.js';
import { warningOf, type Message } from '../../src/errors/from-facts.js';
import { listNames } from '../../src/errors/preview.js';
import { isUdf, type Known, type KnownObject } from './known.js';

/** The records among formulas, however they are nested. */
function recordsIn(known: Known): KnownObject[] {
  if (known.kind === 'array') return known.items.flatMap(recordsIn);
  if (known.kind === 'either') return known.options.flatMap(recordsIn);
  if (known.kind === 'override') return known.args.flatMap(recordsIn);
  return known.kind === 'object' ? [known] : [];
}

const copiesNoMethods = ({ spread, names }: { spread: string; names: readonly string[] }) =>
  `A spread copies no methods, so ...${spread} leaves out these formulas: ${listNames(names)}.\nUse a list of parts: [${spread}, { … }].`;
const keepsTheLast: Message<'DUPLICATE_FORMULA', { over: string; from: string }> = ({ name, over, from }) =>
  `...${over} and ...${from} each have a formula ${name}, and only the last is kept.\nRename one, and use a list of parts: [${over}, ${from}]. To replace the first on purpose, write override(${over}, { ${name}: … }).`;

/** The formulas that a spread has dropped. The run never sees them, so only the source can tell. */
export function spreadDoubts(formulas: Known): Warning[] {
  const doubts = new Map<string, Warning>();
  const warn = (warning: Warning) => doubts.set(warning.message, warning);
  for (const { entries, lost = new Map<string, string>() } of recordsIn(formulas)) {
    const missing = [...lost].filter(([name]) => !entries.has(name));
    for (const text of new Set(missing.map(([, from]) => from))) {
      const names = missing.flatMap(([name, from]) => (from === text ? name : []));
      warn(warningOf('UNMARKED_FUNCTION', { spread: text, names }, copiesNoMethods));
    }
    for (const [name, { value, spread }] of entries) {
      if (!spread?.over || !isUdf(value)) continue;
      warn(warningOf('DUPLICATE_FORMULA', { name, over: spread.over, from: spread.from }, keepsTheLast));
    }
  }
  return [...doubts.values()];
}
