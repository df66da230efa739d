import { Field, Null } from 'apache-arrow';
import { bind, type Binding } from '../../bind/bind.js';
import { col, colOrCols, isColumnReference } from '../../bind/col.js';
import type { Formula } from '../../bind/formulas.js';
import { stepLabel } from '../../bind/plan.js';
import { argumentName } from '../../bind/problems.js';
import { BindError } from '../../errors/errors.js';
import type { CodeFor, Stated } from '../../errors/facts.js';
import { bindError } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import { Derivation } from '../../frame/derivation.js';
import { definitionOf } from '../../udf/definition.js';
import { NameIndex } from '../../udf/name-index.js';
import { paramText } from '../../udf/param-text.js';
import { bindableParams, hasCode, signatureOf } from '../../udf/signature.js';
import type { Call } from '../analyse/call-sites.js';
import type { Catalog } from '../catalog.js';
import { folded, quoted } from '../identifiers.js';
import { nodesIn } from '../syntax/syntax-tree.js';
import { checkArguments } from './argument-types.js';
import type { Macros } from './macros.js';
import { Repeatability } from './repeatable.js';

function refusal({ name, definition }: Formula, code: CodeFor<Stated>, problem: string): BindError {
  const signature = signatureOf(definition);
  const params = bindableParams(signature.params).map(paramText).join(', ');
  const head = `Cannot call ${stepLabel({ name, signature })}, which takes (${params})`;
  return bindError(code, { problem: `${head}: ${problem}` });
}

/** The formula with its first parameters tied to the call's arguments. The rest take a constant or their default. */
function positional(formula: Formula, arity: number, { args }: Derivation): Formula {
  const { definition } = formula;
  const signature = signatureOf(definition);
  if (signature.refusal) return formula;
  const params = bindableParams(signature.params);
  const names = Array.from({ length: arity }, (_, i) => argumentName(i));
  if (arity > params.length && !params.at(-1)?.rest)
    throw refusal(formula, 'ARGUMENT_COUNT', `the query gives it ${arity} arguments.`);
  const scopes = [...definition.args, args].map(
    (scope) => new NameIndex(Object.entries(scope).map(([name, value]) => ({ name, value }))),
  );
  for (const param of params.slice(arity)) {
    const isFree = ({ name }: { name: string }) =>
      name === param.name || params.every((other) => other.name !== name);
    const given = scopes
      .flatMap((scope) => scope.find(param.name, isFree))
      .find(({ value }) => value !== undefined);
    if (!given || !(isColumnReference(given.value) || definitionOf(given.value))) continue;
    const problem = `${param.name} is left out, and its argument ${preview(given.name)} is not a constant. Pass it in the call, or select ${formula.name} as a column.`;
    throw refusal(formula, 'ARGUMENT_COUNT', problem);
  }
  const tied = params
    .slice(0, arity)
    .map(({ name, rest }, i) => [name, rest ? colOrCols(names.slice(i)) : col(names[i])]);
  return {
    ...formula,
    whole: true,
    definition: { ...definition, args: [Object.fromEntries(tied), ...definition.args] },
  };
}

/** Binds before any row runs, as far as that can be done without the types of the arguments. */
function checkCall(formula: Formula, arity: number, job: Derivation) {
  if (formula.definition.whatIf)
    throw refusal(
      formula,
      'SERIES_CALL',
      `a what-if needs its model. Select it as a column: SELECT ${formula.name} FROM …`,
    );
  if (formula.definition.mode === 'series') {
    const problem = `it needs whole columns, and a call sees a chunk at a time. Select it as a column: SELECT ${formula.name} FROM …`;
    throw refusal(formula, 'SERIES_CALL', problem);
  }
  const tied = positional(formula, arity, job);
  const fields = Array.from({ length: arity }, (_, i) => new Field(argumentName(i), new Null()));
  let binding: Binding;
  try {
    binding = bind([tied], fields, job.args, job.settings);
  } catch (error) {
    if (!(error instanceof BindError) || error.code !== 'UNBOUND_PARAMETER') throw error;
    const problem = `the query gives it only ${arity}. A parameter that is left out needs a default or an argument of its name.`;
    throw refusal(formula, 'UNBOUND_PARAMETER', problem);
  }
  if (binding.plan.steps[0].type) return { tied, plan: binding.plan };
  const problem =
    'DuckDB must know the type of its result in advance. Declare the return type, with the transformer on, or set the returns option.';
  throw refusal(formula, 'UNKNOWN_RETURN_TYPE', problem);
}

function groups<T>(items: readonly T[], keyOf: (item: T) => unknown): T[][] {
  return [...new Set(items.map(keyOf))].map((key) => items.filter((item) => keyOf(item) === key));
}

/** Defines each UDF that the query calls, with one overload for each number of arguments. */
export async function defineCalls(macros: Macros, catalog: Catalog, calls: readonly Call[], job: Derivation) {
  const nameOf = ({ schema = 'main', name }: Call) => `${schema}.${quoted(folded(name))}`;
  const repeatability = new Repeatability(macros.database, catalog);
  for (const alike of groups(calls, (call) => `${nameOf(call)}${call.args.length}`)) {
    const [formula, arity] = [catalog.called(alike[0])!, alike[0].args.length];
    // DuckDB would drop the names and pass the values in the order written.
    if (alike.some(({ args }) => args.some(({ alias }) => alias)))
      throw refusal(formula, 'NAMED_ARGUMENT', 'a call takes its arguments in order, not by name.');
    const { tied, plan } = checkCall(formula, arity, job);
    macros.reports.ofPlan(plan);
    const readsColumn = ({ args }: Call) => nodesIn(args).some(({ column_names }) => column_names);
    const problem =
      'it gave two results for the same arguments, and DuckDB calls it again wherever its alias is used. Compute it in a subquery or a WITH clause, and use the alias outside.';
    // DuckDB lets no alias of a volatile call be used again.
    const onTrial = alike.some((call) => call.repeated) && alike.every(readsColumn);
    macros.add({
      name: nameOf(alike[0]),
      place: `called with ${arity} argument${arity === 1 ? '' : 's'}`,
      inputs: Array.from({ length: arity }, (_, i) => argumentName(i)),
      job: new Derivation([tied], job.args, {}, job.settings),
      plan,
      check: (types) => checkArguments(plan, types),
      volatile: !onTrial && (!plan.steps[0].signature.pure || job.options.onError === 'null'),
      trial: onTrial ? () => refusal(formula, 'IMPURE_UDF', problem) : undefined,
      repeats: hasCode(plan.steps[0].signature) ? await repeatability.of(alike) : 0,
    });
  }
}
