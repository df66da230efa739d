import type { Field } from 'apache-arrow';
import { GETTER, REPEATED } from '../columns/batch.js';
import { preview } from '../errors/preview.js';
import { signatureOf } from '../udf/signature.js';
import { PASS, type Advice } from './advice.js';
import { findingsError, mention, nodeLabel, type Finding } from './problems.js';
import type { InputColumn, Node, Resolved } from './resolve.js';

type Flaw = Omit<Finding, 'label'>;

function promiseFlaw({ definition }: Node, awaits: boolean): Flaw | [] {
  const isSeries = definition.mode === 'series';
  if (signatureOf(definition).async !== 'always' || (awaits && !isSeries)) return [];
  const fix = isSeries
    ? 'A Series UDF cannot be async. Await what it needs first and pass that as an argument, or use an async row UDF.'
    : 'Derive it first with await df.deriveAsync(…), scan or autoudf run, which alone wait for async UDFs.';
  return { code: 'ASYNC_UDF', text: 'it returns a promise', fix };
}

function columnFlaw(
  { param, argument, role }: Resolved,
  column: InputColumn,
  fields: readonly Field[],
  advice: Advice,
): Flaw | [] {
  const { metadata } = fields[column.index];
  if (metadata.get(GETTER)) {
    const text = `${mention(column)} is a getter that cannot be read: ${metadata.get(GETTER)}`;
    return { code: 'TYPE_MISMATCH', param, text, fix: 'Mend the getter, or pass an argument in its place.' };
  }
  const others = (JSON.parse(metadata.get(REPEATED) ?? '[]') as string[]).filter((other) =>
    fields.some(({ name }) => name === other),
  );
  if (argument || role || others.length === 0) return [];
  const choices = [column.name, ...others.slice(0, 2)].map((name) =>
    PASS[advice].columns(param.name, [name]),
  );
  const text = `ambiguous: the file has several columns named ${preview(column.name)}.`;
  return { code: 'AMBIGUOUS_NAME', param, text, fix: `Choose one: ${choices.join(' or ')}.` };
}

/** Throws where names have resolved, but to something that this call cannot use. */
export function refuseUnrunnable(
  nodes: readonly Node[],
  fields: readonly Field[],
  advice: Advice,
  awaits: boolean,
): void {
  const findings = nodes
    .filter((node) => !node.parent)
    .flatMap((node) => {
      const ofColumns = node.inputs!.flatMap((input) =>
        input.columns.flatMap((column) =>
          column.kind === 'column' ? columnFlaw(input, column, fields, advice) : [],
        ),
      );
      return [promiseFlaw(node, awaits), ofColumns]
        .flat()
        .map((flaw) => ({ ...flaw, label: nodeLabel(node) }));
    });
  if (findings.length > 0) throw findingsError(findings);
}
