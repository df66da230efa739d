import { parseExpressionAt } from 'acorn';
import { OwnedCache } from '../../bind/owned-cache.js';
import { isObject } from '../../errors/option-rules.js';
import { describeValue, type Assumption, type Body } from '../../udf/body.js';

type Syntax = Record<string, unknown>;

/** The globals that a body can use. */
const GLOBAL = /^(Math|Number|Boolean|Object|Set|Map|isNaN|isFinite|NaN|Infinity|undefined)$/;
const SPELLING = new Set(['start', 'end', 'raw', 'shorthand']);

/** A function's syntax without what compilers change freely: layout, spelling, and the names of variables. */
function normalForm(source: string): string {
  const names = new Map<string, number>();
  const visit = (value: unknown, isKey = false): unknown => {
    if (Array.isArray(value)) return value.map((item) => visit(item));
    if (!isObject(value)) return [typeof value, String(value)];
    const node = value as Syntax;
    // No body depends on what is thrown: that row is left to the function.
    if (node.type === 'ThrowStatement') return node.type;
    if (node.operator === 'void' && (node.argument as Syntax).value === 0) return 'undefined';
    if (node.type === 'Identifier') {
      const name = node.name as string;
      if (isKey || GLOBAL.test(name)) return name;
      return names.get(name) ?? names.set(name, names.size).get(name);
    }
    return Object.keys(node)
      .filter((key) => !SPELLING.has(key))
      .sort()
      .map((key) => [key, visit(node[key], !node.computed && (key === 'key' || key === 'property'))]);
  };
  return JSON.stringify(visit({ ...parseExpressionAt(source, 0, { ecmaVersion: 'latest' }), id: null }));
}

const verdicts = new OwnedCache<boolean>();

function holds(assumption: Assumption, actual: unknown): boolean {
  if ('value' in assumption) return describeValue(actual) === assumption.value;
  if (typeof actual !== 'function') return false;
  const { source } = assumption;
  return verdicts.get(
    actual,
    source,
    () => normalForm(Function.prototype.toString.call(actual)) === normalForm(source),
  );
}

/**
 * The name of an import or a table that is not what the body was recorded with: it was changed or
 * mocked, or its file was rebuilt alone. A body stands for its function only while there is none.
 */
export function brokenAssumption({ assumes, actual }: Body): string | undefined {
  if (!assumes) return undefined;
  let checked = 0;
  try {
    const values = actual!();
    while (checked < assumes.length && holds(assumes[checked], values[checked])) checked++;
  } catch {
    // It is not initialised yet, or is a function with no source.
  }
  return assumes[checked]?.name;
}
