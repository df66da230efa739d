import { parseExpressionAt, type ObjectExpression, type Property } from 'acorn';
import { OwnedCache } from '../../bind/owned-cache.js';
import { isObject } from '../../errors/option-rules.js';

type Syntax = Record<string, unknown>;

/** The globals that recorded code can use. */
const GLOBAL =
  /^(Math|Number|Boolean|Object|Set|Map|Date|String|parseFloat|parseInt|isNaN|isFinite|NaN|Infinity|undefined)$/;
const SPELLING = new Set(['start', 'end', 'raw', 'shorthand']);

function parseFunction(source: string): object {
  const parse = (text: string) => parseExpressionAt(`(${text})`, 0, { ecmaVersion: 'latest' });
  try {
    return parse(source);
  } catch {
    // The source of a method is an expression only inside an object.
    return ((parse(`{${source}}`) as ObjectExpression).properties[0] as Property).value;
  }
}

/** `let a, b` as two statements. */
const oneByOne = (node: Syntax | null): unknown[] =>
  node?.type === 'VariableDeclaration'
    ? (node.declarations as unknown[]).map((each) => ({ ...node, declarations: [each] }))
    : [node];

/** A function's syntax without what compilers change freely: layout, spelling, needless braces, and the names of variables. */
function normalForm(source: string): string {
  const names = new Map<string, number>();
  const visit = (value: unknown, isKey = false): unknown => {
    if (Array.isArray(value)) return value.flatMap(oneByOne).map((item) => visit(item));
    if (!isObject(value)) return [typeof value, String(value)];
    const node = value as Syntax;
    const [only, other] = node.type === 'BlockStatement' ? (node.body as Syntax[]) : [];
    if (only && !other && !/Declaration$/.test(only.type as string)) return visit(only);
    // No trace depends on what is thrown: that row is left to the function.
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
  return JSON.stringify(visit({ ...parseFunction(source), id: null }));
}

const verdicts = new OwnedCache<boolean>();

/** Whether a value is a function with this source, and not a mock, or a version from a file that was rebuilt alone. */
export function hasSource(value: unknown, source: string): boolean {
  if (typeof value !== 'function') return false;
  return verdicts.get(value, source, () => {
    try {
      return normalForm(Function.prototype.toString.call(value)) === normalForm(source);
    } catch {
      // Native and bound functions have no source.
      return false;
    }
  });
}
