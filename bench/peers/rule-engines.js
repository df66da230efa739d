// The three rules of formulas/rules.ts in other engines. Each gives a function from rows to their outputs.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';

const PACKAGES = ['publicodes@1.10.3', '@gorules/zen-engine@0.54.0'];

const folder = (dir) => join(dir, 'rule-engines');
const load = (dir, name) => createRequire(`${folder(dir)}/`)(name);

export function installRuleEngines(dir) {
  execFileSync('npm', [
    'install',
    '--prefix',
    folder(dir),
    '--save-exact',
    '--prefer-offline',
    '--no-audit',
    ...PACKAGES,
  ]);
}

/** The rules are parsed once, and each row is a situation. */
export function publicodes(dir) {
  const { default: Engine } = load(dir, 'publicodes');
  const engine = new Engine({
    price: null,
    quantity: null,
    shipping: null,
    net: 'price * quantity',
    discount: { variations: [{ si: 'net > 500', alors: 'net * 0.1' }, { sinon: 0 }] },
    total: '(net - discount) + shipping',
  });
  const value = (name) => engine.evaluate(name).nodeValue;
  return (rows) =>
    rows.map((row) => {
      engine.setSituation(row);
      return { net: value('net'), discount: value('discount'), total: value('total') };
    });
}

/** A compiled decision. It answers with a promise, so all rows are under way at once. */
export function zenDecision(dir) {
  const { ZenDecisionContent, ZenEngine } = load(dir, '@gorules/zen-engine');
  const expressions = Object.entries({
    net: 'price * quantity',
    discount: '$.net > 500 ? $.net * 0.1 : 0',
    total: '$.net - $.discount + shipping',
  }).map(([key, value]) => ({ id: key, key, value }));
  const content = new ZenDecisionContent({
    nodes: [
      { id: 'in', name: 'in', type: 'inputNode' },
      { id: 'rules', name: 'rules', type: 'expressionNode', content: { expressions } },
      { id: 'out', name: 'out', type: 'outputNode' },
    ],
    edges: [
      { id: 'a', sourceId: 'in', targetId: 'rules' },
      { id: 'b', sourceId: 'rules', targetId: 'out' },
    ],
  });
  const decision = new ZenEngine().createDecision(content);
  return async (rows) =>
    (await Promise.all(rows.map((row) => decision.evaluate(row)))).map(({ result }) => result);
}

/** With no decision and no promise, where the caller puts the rules in order. */
export function zenExpressions(dir) {
  const { evaluateExpressionSync: value } = load(dir, '@gorules/zen-engine');
  return (rows) =>
    rows.map(({ price, quantity, shipping }) => {
      const net = value('price * quantity', { price, quantity });
      const discount = value('net > 500 ? net * 0.1 : 0', { net });
      return { net, discount, total: value('net - discount + shipping', { net, discount, shipping }) };
    });
}
