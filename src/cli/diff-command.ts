import { InvalidArgumentError, type Command } from 'commander';
import { addFormulaFlags, addReadFlags, oneFile } from './flags.js';

const EXAMPLES = `
Examples:
  autoudf diff formulas.ts sales.csv --against HEAD
  autoudf diff formulas.ts sales.csv --against main --tolerance 0.005 --html changes.html
  autoudf diff formulas.ts sales.csv --against old-formulas.ts --json
  autoudf diff formulas.ts sales.csv --args new-rates.json --against-args rates.json

Exit status: 0 if the same, 3 if not, 1 if the job fails, 2 on wrong usage.`;

function tolerance(text: string): number {
  if (/^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('Give a number from 0 up, such as 0.005.');
}

export function addDiffCommand(root: Command): void {
  const command = root
    .command('diff')
    .description('show what an edit to the formulas or their arguments does to the numbers')
    .argument('<formulas>', 'the new formulas: a TypeScript or JavaScript file')
    .argument('<input...>', 'the files, folders or patterns to run both versions on, or - for standard input')
    .option('--against <old>', 'the old formulas: a file, a git revision, or REVISION:PATH')
    .option('--against-args <file>', 'the old arguments, in place of --args', oneFile)
    .option('--tolerance <number>', 'numbers that differ by at most this much count as equal', tolerance)
    .option('--json', 'print the differences as data')
    .option('--html <file>', 'also write them as one self-contained page')
    .addHelpText('after', EXAMPLES)
    .action(async (formulas, input, flags) =>
      (await import('./diff/diff-action.js')).diff(formulas, input, flags),
    );
  addReadFlags(addFormulaFlags(command));
}
