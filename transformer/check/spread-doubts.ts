import type { Warning } from '../../src/errors/errors.js';
import { listNames } from '../../src/errors/preview.js';
import { isUdf, type Known, type KnownObject } from './known.js';

/** The records among formulas, however they are nested. */
function recordsIn(known: Known): KnownObject[] {
  if (known.kind === 'array') return known.items.flatMap(recordsIn);
  if (known.kind === 'either') return known.options.flatMap(recordsIn);
  if (known.kind === 'override') return known.args.flatMap(recordsIn);
  return known.kind === 'object' ? [known] : [];
}

/** The formulas that a spread has dropped. The run never sees them, so only the source can tell. */
export function spreadDoubts(formulas: Known): Warning[] {
  const doubts = new Map<string, Warning>();
  const warn = (code: string, message: string) => doubts.set(message, { code, message });
  for (const { entries, lost = new Map<string, string>() } of recordsIn(formulas)) {
    const missing = [...lost].filter(([name]) => !entries.has(name));
    for (const text of new Set(missing.map(([, from]) => from))) {
      const names = listNames(missing.flatMap(([name, from]) => (from === text ? name : [])));
      warn(
        'UNMARKED_FUNCTION',
        `A spread copies no methods, so ...${text} leaves out these formulas: ${names}.\nUse a list of parts: [${text}, { … }].`,
      );
    }
    for (const [name, { value, spread }] of entries) {
      if (!spread?.over || !isUdf(value)) continue;
      warn(
        'DUPLICATE_FORMULA',
        `...${spread.over} and ...${spread.from} each have a formula ${name}, and only the last is kept.\nRename one, and use a list of parts: [${spread.over}, ${spread.from}]. To replace the first on purpose, write override(${spread.over}, { ${name}: … }).`,
      );
    }
  }
  return [...doubts.values()];
}
