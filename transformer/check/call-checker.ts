import type TS from 'typescript';
import { AutoUdfError, type Warning } from '../../src/errors/errors.js';
import { diagnosticAt, type Diagnostic } from '../diagnostic.js';
import { unwrap } from '../record/marker.js';
import { ts } from '../typescript.js';
import type { CheckedProgram } from './checked-program.js';
import { asTable, withColumns } from './known-table.js';
import { ANY_TABLE, Unknowable, type Known, type KnownTable } from './known.js';
import { itemsOf } from './shapes.js';
import { spreadDoubts } from './spread-doubts.js';
import { receiverOf } from './trace-calls.js';
import { Tracer } from './trace.js';
import { isVerbName, readVerbCall } from './verb-call.js';
import { judge, type Verdict } from './verdict.js';

/** One call, at the name of its verb. */
export interface CheckedCall extends Omit<Diagnostic, 'message'>, Omit<Verdict, 'outputs'> {
  readonly verb: string;
  readonly length: number;
  /** It is skipped at the user's wish. */
  readonly ignored: boolean;
}

const IGNORE = /^\s*\/\/\s*autoudf-ignore\b/;

const skip = (skipped: string): Verdict => ({ warnings: [], skipped });

function nameOfCallee(call: TS.CallExpression): TS.Node {
  const callee = unwrap(call.expression);
  return ts.isPropertyAccessExpression(callee) ? callee.name : callee;
}

/** Finds the calls that bind formulas, and judges each once. */
export class CallChecker {
  readonly #tracer: Tracer;
  readonly #judged = new Map<TS.Node, { verdict: Verdict; table: KnownTable }>();

  constructor(readonly project: CheckedProgram) {
    this.#tracer = new Tracer(project, (call) => this.#result(call));
  }

  check(source: TS.SourceFile): CheckedCall[] {
    const calls: CheckedCall[] = [];
    const visit = (node: TS.Node): void => {
      const before = calls.length;
      ts.forEachChild(node, visit);
      const verb = ts.isCallExpression(node) && this.#verbOf(node);
      if (!verb) return;
      const name = nameOfCallee(node);
      const { file, line, column, start } = diagnosticAt(source, name.getStart(), '');
      const lineBefore = source.text.slice(source.getLineStarts()[Math.max(line - 2, 0)], start);
      const ignored = IGNORE.test(lineBefore);
      const { error, warnings, skipped } = ignored
        ? skip('it is marked autoudf-ignore')
        : this.#judge(node, verb).verdict;
      // A `.with()` among the arguments leaves it to this call to say what is wrong.
      for (let i = before; i < calls.length && (error || warnings.length > 0); i++) {
        if (calls[i].verb === 'with' && calls[i].start > start)
          calls[i] = { ...calls[i], error: undefined, warnings: [] };
      }
      calls.push({
        verb,
        file,
        line,
        column,
        start,
        length: name.getWidth(),
        error,
        warnings,
        skipped,
        ignored,
      });
    };
    visit(source);
    return calls.sort((a, b) => a.start - b.start);
  }

  #verbOf(call: TS.CallExpression): string | undefined {
    // Syntax rules out most methods, whose symbols would cost a check of their receivers.
    const callee = unwrap(call.expression);
    if (ts.isPropertyAccessExpression(callee) ? !isVerbName(callee.name.text) : !ts.isIdentifier(callee))
      return undefined;
    const [, verb] =
      /^(?:DataFrame\.|Scan\.|\.(?=with$))?(\w+)$/.exec(this.project.calleeName(call) ?? '') ?? [];
    const [, values] = call.arguments;
    const addsValues = verb === 'withColumn' && values && itemsOf(this.project, this.#tracer.value(values));
    return verb && isVerbName(verb) && !addsValues ? verb : undefined;
  }

  #result(call: TS.CallExpression): Known | undefined {
    const verb = this.#verbOf(call);
    if (verb === 'filter') return asTable(this.project, receiverOf(this.#tracer, call));
    return verb && /^(?:derive|withColumn)/.test(verb) ? this.#judge(call, verb).table : undefined;
  }

  #judge(node: TS.CallExpression, verb: string) {
    if (!this.#judged.has(node)) {
      this.#judged.set(node, { verdict: skip('it depends on itself'), table: ANY_TABLE });
      let verdict: Verdict;
      let [table, doubts] = [ANY_TABLE, [] as Warning[]];
      try {
        const call = readVerbCall(this.#tracer, node, verb);
        doubts = spreadDoubts(call.formulas);
        verdict = judge(this.project, call);
        if (verdict.outputs) table = withColumns(call.table, verdict.outputs);
        if (verb === 'with') verdict = ofCopy(node, verdict);
      } catch (error) {
        // A misused option is for the compiler and the run to report, and may be a newer autoudf's.
        if (!(error instanceof Unknowable || error instanceof AutoUdfError)) throw error;
        verdict = skip(error.message);
      }
      this.#judged.set(node, { verdict: { ...verdict, warnings: [...doubts, ...verdict.warnings] }, table });
    }
    return this.#judged.get(node)!;
  }
}

/** A `.with()` has no table yet, and a further one may replace its arguments. */
function ofCopy(node: TS.CallExpression, { error, warnings }: Verdict): Verdict {
  return ts.isPropertyAccessExpression(node.parent) ? { warnings: [] } : { error, warnings };
}
