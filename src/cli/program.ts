import { readFileSync } from 'node:fs';
import { Command, Option } from 'commander';
import { usageError } from '../errors/errors.js';
import { writeStandardOutput } from '../io/standard-output.js';
import { addCheckCommand } from './check-command.js';
import { addDiffCommand } from './diff-command.js';
import { addFormulaFlags, addOutputFlags, addPair, addReadFlags, wholeNumber } from './flags.js';
import { refuseWarnings } from './report.js';
import { addSqlCommand } from './sql-command.js';

const FORMULAS = 'a TypeScript or JavaScript file; its exported UDFs and classes run';
const INPUT =
  'a csv, tsv, json, jsonl, arrow, parquet or xlsx file, - for standard input, or many files: a folder, a pattern, several paths';

const RUN_EXAMPLES = `
Examples:
  autoudf run formulas.ts sales.csv
  autoudf run formulas.ts sales.csv --col costs=packaging,labour --arg taxRate=0.25 -o out.parquet
  cat sales.jsonl | autoudf run formulas.ts - --only revenue --to jsonl

With no -o, a terminal gets a table and a pipe gets CSV.
Exit status: 0 on success, 1 if the job fails, 2 on wrong usage.`;

const EXPLAIN_EXAMPLES = `
Examples:
  autoudf explain formulas.ts
  autoudf explain formulas.ts sales.csv --col costs=packaging,labour
  autoudf explain formulas.ts sales.csv --mermaid > plan.mmd`;

function onlyInput(paths: readonly string[]): string {
  if (paths.length === 1) return paths[0];
  throw usageError(
    `--spark reads one file or folder, not ${paths.length} paths. Name the folder that holds them.`,
  );
}

/** Each action loads its own code, so that help and mistakes are answered at once. */
export function program(): Command {
  const manifest = readFileSync(new URL('../../../package.json', import.meta.url), 'utf8');
  const root = new Command('autoudf')
    .description('Runs formulas, written as plain functions, on the columns of a file.')
    .version((JSON.parse(manifest) as { version: string }).version)
    .configureOutput({
      writeOut: (text) => void writeStandardOutput(text).catch(() => {}),
      outputError: (text, write) => write(text.replace(/^error:/, 'autoudf:')),
    })
    .showHelpAfterError('Add --help to see the usage.')
    .addHelpText('after', RUN_EXAMPLES)
    .hook('preAction', (_, action) => action.opts().strictAll && refuseWarnings())
    .exitOverride();

  const run = root
    .command('run')
    .description('add a column per formula')
    .argument('<formulas>', FORMULAS)
    .argument('<input...>', INPUT)
    .option(
      '--threads <n>',
      'how many threads run the formulas (default: by size and purity)',
      wholeNumber(1, 256),
    )
    .addOption(
      new Option('--rejects <file>', 'rows that fail go to this file, and not to the output').conflicts([
        'onError',
        'errorColumn',
      ]),
    )
    .addOption(
      new Option('--spark <master>', 'run on Spark, from a file or folder to a folder').conflicts('threads'),
    )
    .option('--conf <key=value>', 'a Spark setting (repeatable)', addPair)
    .addHelpText('after', RUN_EXAMPLES)
    .action(async (formulas, input, flags) =>
      flags.spark === undefined && flags.conf === undefined
        ? (await import('./run.js')).run(formulas, input, flags)
        : (await import('./spark-action.js')).runOnSpark(formulas, onlyInput(input), flags),
    );
  addReadFlags(addOutputFlags(addFormulaFlags(run)));

  const explain = root
    .command('explain')
    .description('show where each argument comes from, and with --row its value')
    .argument('<formulas>', FORMULAS)
    .argument('[input...]', `${INPUT}. With none, it lists the inputs that the formulas need`)
    .addOption(new Option('--json', 'print the plan as JSON').conflicts('mermaid'))
    .option('--mermaid', 'print the plan as a Mermaid flowchart')
    .option(
      '--row <n>',
      'run this row, counted from 0, and show its values through every formula',
      wholeNumber(0),
    )
    .option('--brief', "leave out positions in files and the engines' paths")
    .addHelpText('after', EXPLAIN_EXAMPLES)
    .action(async (formulas, input, flags) =>
      (await import('./explain-action.js')).explain(formulas, input, flags),
    );
  addReadFlags(addFormulaFlags(explain));

  addSqlCommand(root);
  addCheckCommand(root);
  addDiffCommand(root);

  return root;
}
