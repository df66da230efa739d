import type { Command } from 'commander';

const EXAMPLES = `
Examples:
  autoudf check
  autoudf check packages/billing/tsconfig.json --strict-all

Exit status: 0 with no errors, 1 with some, 2 on wrong usage.`;

export function addCheckCommand(root: Command): void {
  root
    .command('check')
    .description("find a program's binding errors, without running it")
    .argument('[tsconfig]', 'a tsconfig.json or its folder (default: the nearest)')
    .option('--strict-all', 'make every warning an error')
    .option('--no-skips', 'make every skipped call an error')
    .option('--verbose', 'list the calls that were skipped, and why')
    .addHelpText('after', EXAMPLES)
    .action(async (tsconfig, flags) => (await import('./check-action.js')).check(tsconfig, flags));
}
