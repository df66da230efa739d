/** Warnings for operations whose result turns on a type that nobody chose for the query. */
import type { Data } from 'apache-arrow';
import { familyOf, isFloat64, isInt64 } from '../../columns/families.js';
import { toValues } from '../../columns/values.js';
import type { Warning } from '../../errors/errors.js';
import { warningOf } from '../../errors/from-facts.js';
import { preview } from '../../errors/preview.js';
import type { Analysis } from '../analyse/analysis.js';
import { reachable, type Column } from '../analyse/relations.js';
import { nodesIn, type Node } from '../syntax/syntax-tree.js';
import { storedBehind, type Stored } from './loaded-table.js';

const MAKES_TEXT = ['||', 'concat', 'concat_ws', 'string_agg', 'listagg', 'group_concat', 'format'];

/** The operands that a node treats otherwise as doubles than as integers, and how. */
function asDoubles(node: Node): [operands: readonly Node[], effect: string] {
  const { function_name = '', children = [], cast_type, child, pivot_expressions = [] } = node;
  if (function_name === '//') return [children, '// does not round it down'];
  if (MAKES_TEXT.includes(function_name)) return [children, 'as text 1 is 1.0'];
  if (cast_type?.id === 'VARCHAR') return [[child!], 'as text 1 is 1.0'];
  return [pivot_expressions, 'PIVOT does not find 1.0 under 1'];
}

/** The operands that a node puts in order. */
function ordered({ type = '', function_name = '', orders = [], children = [], left, right, input }: Node) {
  if (/^COMPARE_(LESS|GREATER|BETWEEN)/.test(type)) return [left, right, input];
  return ['min', 'max'].includes(function_name) ? children : orders.map(({ expression }) => expression);
}

const isWhole = (data: Data) =>
  (data.values as Float64Array)
    .subarray(0, data.length)
    .every((value, i) => Number.isInteger(value) || !data.getValid(i));

const holdsWholeDoubles = ({ field, chunks }: Stored) =>
  isFloat64(field.type) &&
  !!chunks?.some(({ length, nullCount }) => length > nullCount) &&
  chunks.every(isWhole);

/** Whether it is text only because a formula declares that, and sorts otherwise than it would as numbers. */
function holdsDigits({ field, chunks = [], isDeclared }: Stored): boolean {
  if (!isDeclared || familyOf(field.type) !== 'string') return false;
  const lengths = new Set<number>();
  for (const chunk of chunks) {
    for (const text of toValues(field.name, [chunk]) as (string | null)[]) {
      if (text === null) continue;
      if (!/^-?(0|[1-9]\d*)(\.\d+)?$/.test(text)) return false;
      lengths.add(/^\d+$/.test(text) ? text.length : -lengths.size);
    }
  }
  return lengths.size > 1;
}

const doubt = (message: string): Warning => warningOf('INFERRED_TYPE', { problem: message });

export function typeDoubts(
  tree: Node,
  { resolved, needed }: Analysis,
  stored: ReadonlyMap<Column, Stored>,
): Warning[] {
  const behind = (operands: readonly (Node | undefined)[]) =>
    storedBehind(
      operands.flatMap((each) => resolved.get(each!) ?? []),
      stored,
    );
  const effects = new Map<Stored, string>();
  const sorted = new Set<Stored>();
  for (const node of nodesIn(tree)) {
    const [operands, effect] = asDoubles(node);
    for (const each of behind(operands)) effects.set(each, effect);
    for (const each of behind(ordered(node))) sorted.add(each);
  }
  for (const column of reachable(needed, ({ from }) => from)) {
    const sides = column.from.length > 1 ? storedBehind([column], stored) : [];
    if (sides.some(({ field }) => isInt64(field.type)))
      for (const each of sides) effects.set(each, 'a BIGINT that is stacked with it may lose digits');
  }
  return [
    ...[...effects]
      .filter(([each]) => holdsWholeDoubles(each))
      .map(([{ field }, effect]) =>
        doubt(
          `The column ${preview(field.name)} holds whole numbers, but is a DOUBLE in SQL, so ${effect}. Cast it there, with ::BIGINT, or with ::DOUBLE if that is meant.`,
        ),
      ),
    ...[...sorted]
      .filter(holdsDigits)
      .map(({ field }) =>
        doubt(
          `The column ${preview(field.name)} is read as text, since a formula takes it so, and the query then puts 10 before 9. Cast it there, with ::DOUBLE, or with ::VARCHAR if that is meant.`,
        ),
      ),
  ];
}
