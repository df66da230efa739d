import type { Data, Field } from 'apache-arrow';
import { isSet, validityOf } from '../../columns/bitmap.js';
import { familyOf } from '../../columns/families.js';
import { isNumeric, joinedFloats } from '../../columns/floats.js';
import { MS_PER_DAY } from '../../columns/iso-8601.js';
import { offsetsOf } from '../../columns/offsets.js';
import { quoteLongNumbers } from '../../columns/parse-value.js';
import { jsonOf, printerOf } from '../../columns/print-cells.js';
import { countCells } from '../../columns/values.js';
import { exactDifference } from './amounts.js';
import type { Value } from './diff-report.js';

/**
 * How far cell `j` of the new column is from cell `i` of the old: 0 if they are equal, a difference
 * between numbers or in days between dates, and NaN for any other change.
 */
export type Gap = (i: number, j: number) => number;

function validIn(data: Data | undefined): (row: number) => boolean {
  const validity = data && validityOf(data);
  return (row) => !!data && (!validity || isSet(validity, row));
}

/** An absent column counts as nulls. Numbers that differ by at most `tolerance` are equal, at any depth. */
export function gapOf(before: Data | undefined, after: Data | undefined, tolerance: number): Gap {
  const [had, has] = [validIn(before), validIn(after)];
  const gap = before && after && valueGap(before, after, tolerance);
  return (i, j) => (had(i) !== has(j) ? NaN : had(i) ? gap!(i, j) : 0);
}

/** A flag on each row whose value is not exactly the old one, if there is any such row. */
export function movedRows(before: readonly Data[], after: readonly Data[]): Uint8Array | undefined {
  let moved: Uint8Array | undefined;
  let row = 0;
  after.forEach((data, batch) => {
    const gap = gapOf(before[batch], data, 0);
    for (let i = 0; i < data.length; i++, row++)
      if (gap(i, i) !== 0) (moved ??= new Uint8Array(countCells(after)))[row] = 1;
  });
  return moved;
}

function valueGap(before: Data, after: Data, tolerance: number): Gap {
  const family = familyOf(before.type);
  const alike = family === familyOf(after.type);
  const beyond = (gap: number) => (Math.abs(gap) <= tolerance ? 0 : gap);
  if (alike && family === 'float') {
    const [a, b] = [before, after].map((data) => joinedFloats('', [data]));
    return (i, j) => (a[i] === b[j] || Object.is(a[i], b[j]) ? 0 : beyond(floatGap(a[i], b[j])));
  }
  if (isNumeric(before) && isNumeric(after))
    return textGap(before, after, (a, b) => beyond(Number(exactDifference(a, b))));
  if (!alike) return () => NaN;
  if (family === 'date') return textGap(before, after, daysBetween);
  if (before.dictionary || after.dictionary) return textGap(before, after, () => NaN);
  if (family === 'struct') return structGap(before, after, tolerance);
  if (family === 'list' || family === 'map') return itemsGap(before, after, tolerance);
  return textGap(before, after, () => NaN);
}

function textGap(before: Data, after: Data, measure: (a: string, b: string) => number): Gap {
  const [oldText, newText] = [before, after].map(printerOf);
  return (i, j) => {
    const [a, b] = [oldText(i)!, newText(j)!];
    return a === b ? 0 : measure(a, b);
  };
}

/** Without the noise of binary fractions, so that 1.01 is within a tolerance of 0.01 from 1. */
function floatGap(a: number, b: number): number {
  const gap = b - a;
  if (!Number.isFinite(gap)) return NaN;
  const size = Math.max(Math.abs(a), Math.abs(b));
  const scale = 10 ** (14 - Math.floor(Math.log10(size)));
  const round = Math.round(gap * scale) / scale;
  return round !== 0 && Math.abs(round - gap) <= 4 * size * Number.EPSILON ? round : gap;
}

/** A day is its midnight, and a time with no zone is in UTC, as formulas see them. */
function daysBetween(a: string, b: string): number {
  const [from, to] = [a, b].map((text) => {
    const [day, time = '00:00:00', fraction = 0] = text.split(/[T.Z]/);
    return [Date.parse(`${day}T${time}Z`), Number(`0.${fraction}`) * 1000];
  });
  return (to[0] - from[0] + (to[1] - from[1])) / MS_PER_DAY;
}

/** By field name. A formula with no declared type has a field only in the batches that give it a value. */
function structGap(before: Data, after: Data, tolerance: number): Gap {
  const [a, b] = [before, after].map(
    ({ type, children }) => new Map(type.children.map(({ name }: Field, at) => [name, children[at]])),
  );
  const gaps = [...new Set([...a.keys(), ...b.keys()])].map((key) =>
    gapOf(a.get(key), b.get(key), tolerance),
  );
  return (i, j) => (gaps.every((gap) => gap(i, j) === 0) ? 0 : NaN);
}

/** The items of lists go by position, and those of maps by key. */
function itemsGap(before: Data, after: Data, tolerance: number): Gap {
  const [oldItems, newItems] = [before, after].map((data) => {
    const offsets = offsetsOf(data);
    const key = familyOf(data.type) === 'map' && printerOf(data.children[0].children[0]);
    return (row: number) => {
      const items = Array.from({ length: offsets[row + 1] - offsets[row] }, (_, k) => offsets[row] + k);
      return key ? items.sort((x, y) => (key(x)! < key(y)! ? -1 : 1)) : items;
    };
  });
  const gap = gapOf(before.children[0], after.children[0], tolerance);
  return (i, j) => {
    const [a, b] = [oldItems(i), newItems(j)];
    return a.length === b.length && a.every((item, k) => gap(item, b[k]) === 0) ? 0 : NaN;
  };
}

/** A cell as JSON data, with no digit lost. */
export function valueAt(data: Data, row: number): Value {
  return JSON.parse(quoteLongNumbers(jsonOf(data)(row))) as Value;
}
