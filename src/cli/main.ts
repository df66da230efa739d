#!/usr/bin/env node
import { reserveStandardOutput } from '../io/standard-output.js';
import { program } from './program.js';
import { reportFailure } from './report.js';

reserveStandardOutput();
const status = await program()
  .parseAsync()
  .then(() => 0, reportFailure);
// A timer or a connection that a formulas file left open must not keep a finished job alive.
process.stderr.write('', () => process.exit(status));
