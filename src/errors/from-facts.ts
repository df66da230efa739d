/** Errors and warnings are made here, from a code, its facts, and a function that puts the facts in words. */
import { AutoUdfError, BindError, DataError, UdfError } from './errors.js';
import type { DataPlace, UdfFailure, Warning } from './errors.js';
import type { ErrorCode, Facts, OfFormula, Stated } from './facts.js';

/** Makes a code's message. `More` holds the facts that only this wording has. */
export type Message<Code extends ErrorCode, More = unknown> = (facts: Facts[Code] & More) => string;

/** A code whose facts state the problem needs no function. */
type Worded<Code extends ErrorCode, Own, Place = unknown> =
  [facts: Own, message: (facts: Own) => string] | [facts: Extract<Facts[Code], Stated> & Place];

/** What a message is made from. */
interface Account {
  readonly facts: object;
  readonly message: (facts: never) => string;
  readonly prefaces?: readonly string[];
  readonly postscript?: string;
}

/** Kept apart from the errors and warnings, whose fields are public. */
const accounts = new WeakMap<object, Account>();

const stated = ({ problem }: Stated) => problem;

const textOf = ({ facts, message, prefaces = [], postscript = '' }: Account) =>
  prefaces.join('') + message(facts as never) + postscript;

function made<T extends Warning>(account: Account, create: (text: string) => T): T {
  const report = create(textOf(account));
  accounts.set(report, account);
  return report;
}

const worded = ([facts, message = stated]: [object, Account['message']?]): Account => ({ facts, message });

export function warningOf<Code extends ErrorCode, Own extends Facts[Code]>(
  code: Code,
  ...args: Worded<Code, Own>
): Warning {
  return made(worded(args), (message) => ({ code, message }));
}

/** The fact `cause` becomes the error's. */
export function autoUdfError<Code extends ErrorCode, Own extends Facts[Code]>(
  code: Code,
  ...args: Worded<Code, Own, ErrorOptions>
): AutoUdfError {
  return made(worded(args), (text) => new AutoUdfError(code, text, args[0] as ErrorOptions));
}

/** One error may list several findings, each with facts of its own. It has the code of the first. */
export function bindError<Code extends ErrorCode, Own extends Facts[Code] | { findings: readonly object[] }>(
  code: Code,
  ...args: Worded<Code, Own>
): BindError {
  return made(worded(args), (text) => new BindError(code, text));
}

/** The facts `file`, `line`, `row`, `column` and `cause` become the error's fields. */
export function dataError<Code extends ErrorCode, Own extends Facts[Code] & DataPlace>(
  code: Code,
  ...args: Worded<Code, Own, DataPlace>
): DataError {
  return made(worded(args), (text) => new DataError(code, text, args[0]));
}

export function udfError<Code extends ErrorCode, Own extends Facts[Code] & UdfFailure>(
  code: Code,
  ...args: Worded<Code, Own, UdfFailure>
): UdfError {
  return made(worded(args), (text) => new UdfError(code, text, args[0]));
}

/** An error that came from a worker, or from a public constructor, has only its message. */
const accountOf = (report: { readonly message: string }): Account =>
  accounts.get(report) ?? { facts: { problem: report.message }, message: stated };

/** The facts of an error or a warning, or none if it has another code. */
export function factsOf<Code extends ErrorCode>(report: Warning, code: Code): Partial<Facts[Code]> {
  return report.code === code ? accountOf(report).facts : {};
}

/** How an error or a warning names its formula, if it has one. */
export const labelOf = (report: Warning) => (accountOf(report).facts as Partial<OfFormula>).label;

/** Another error or warning, whose message is made as this one's was, but with some facts changed. */
export function remade<T extends Warning>(report: Warning, changes: object, create: (text: string) => T): T {
  const account = accountOf(report);
  return made({ ...account, facts: { ...account.facts, ...changes } }, create);
}

export function asWarning(report: Warning, changes = {}): Warning {
  return remade(report, changes, (message) => ({ code: report.code, message }));
}

/** Several errors or warnings as one error, with the code of the first. */
export function joinedError(reports: readonly Warning[]): BindError {
  return new BindError(reports[0].code, reports.map(({ message }) => message).join('\n'));
}

function amend(error: Error, change: (account: Account) => Partial<Account>): void {
  const before = accountOf(error);
  const account = { ...before, ...change(before) };
  accounts.set(error, account);
  const message = textOf(account);
  // Node prints an uncaught error by its stack, which starts with the message.
  error.stack = error.stack?.replace(error.message, () => message);
  error.message = message;
}

/** Says first where the error arose, as in `In the old formulas: `. A preface is said only once. */
export function addPreface(error: Error, preface: string): void {
  amend(error, ({ prefaces = [] }) =>
    prefaces.includes(preface) ? {} : { prefaces: [preface, ...prefaces] },
  );
}

/** Says on a last line what only a caller knows. */
export function addPostscript(error: Error, line: string): void {
  amend(error, ({ postscript = '' }) => ({ postscript: `${postscript}\n${line}` }));
}

/** Corrects the row of an error, in its field and in its message. */
export function setRow(error: AutoUdfError, row: number | undefined): void {
  amend(Object.assign(error, { row }), ({ facts }) => ({ facts: { ...facts, row } }));
}
