/** What each column is taken for before any cell is decoded: by the options, the formulas and the first rows. */
import { typeText } from '../../../columns/declared.js';
import type { ValueType } from '../../../columns/value-type.js';
import { dataError, type Message } from '../../../errors/from-facts.js';
import type { ReadRequest } from '../../format.js';
import type { ColumnType } from '../csv-options.js';
import { firstWitness, lacksZone, needsOrder } from './column-doubts.js';
import { DATE_TYPES, isNumeric, type CellType, type Column, type ColumnName } from './csv-layout.js';
import { show } from './csv-problems.js';
import { shareFormat } from './diagnose-date.js';
import { jsonColumnType } from './json-cells.js';
import { hasOnlyDigits, hasOnlyNumbers, resemblanceOf, UNSEEN, type Resemblance } from './resemblance.js';
import type { Table } from './table.js';

type Asked = ColumnType | 'decimal' | 'json';

interface Start {
  readonly column: Column;
  /** The types to try if a cell does not fit the column's, narrowest first. */
  readonly rest: CellType[];
  readonly resemblance: Resemblance;
}

export function firstTypes(table: Table, request: ReadRequest): Start[] {
  const { rows } = table.survey;
  const seen = table.columns.map((_, index) => resemblanceOf(rows, index));
  const dated = seen.flatMap(({ resembles }, index) => (resembles === 'date' ? index : []));
  const dates = rows.flatMap(({ cells, looks }) =>
    dated.flatMap((index) => (looks[index] === 'date' ? cells[index] : [])),
  );
  const hasOwnFormat = request.options.dateFormat !== undefined || (dated.length > 1 && !shareFormat(dates));
  return table.columns.map((column, index) =>
    startOf(table, request, { ...column, hasOwnFormat }, index, seen[index]),
  );
}

function startOf(
  table: Table,
  request: ReadRequest,
  start: ColumnName & Pick<Column, 'hasOwnFormat'>,
  index: number,
  seen: Resemblance,
): Start {
  const { name } = start;
  const { rows } = table.survey;
  const option = table.types.get(name);
  const parameter = table.demands.get(name);
  const demand = parameter?.kind === 'series' ? parameter.item : parameter;
  // `types` says how to read such cells as $5, and a Decimal parameter still gets them exactly.
  const isExact = option === 'number' && demand?.kind === 'decimal';
  const declared = (isExact ? undefined : option) ?? (demand && declaredType(demand, table.file, name));
  const origin = option ? 'option' : declared ? 'formula' : demand?.kind === 'unknown' ? 'untyped' : 'cells';
  const skipped = table.wanted?.has(name) === false && !demand;
  const isUnread = skipped || (request.keepText && !demand && !option);
  const asked = isUnread ? 'string' : declared;
  // A format of its own says that a column holds dates.
  const isDated = table.dateFormats.has(name);
  const resemblance = asked || demand?.kind === 'union' ? UNSEEN : isDated ? DATED : seen;
  const { dateFormat } = request.options;
  const format = typeof dateFormat === 'string' ? dateFormat : table.dateFormats.get(name);

  // A formula with no types would take "12" for a number and join it to the next: so no fall to text.
  const candidates = asked
    ? typesFor(asked, origin, request)
    : isDated
      ? datesOnly(request)
      : detectable(request, format, origin === 'untyped' ? resemblance.resembles : undefined);
  const [type, ...rest] = skipped ? (['null'] as const) : candidates;
  const keepsHex = origin === 'cells' && hasOnlyDigits(rows, index);
  const column: Column = {
    ...start,
    type,
    origin,
    numbers: { ...table.marks[index], keepsCodes: !declared, keepsHex, accounting: origin === 'option' },
    dates: {
      format,
      loose: asked === 'date',
      witness: firstWitness(rows, index),
      needsOrder: request.rejects && needsOrder(rows, index),
    },
    onlyNumbers: declared ? isNumeric(type) : hasOnlyNumbers(rows, index),
    zoneless: (asked ?? seen.resembles) === 'date' && lacksZone(rows, index),
    isKey: origin === 'untyped' && request.isKey?.(name),
    ...(isUnread && { skipped, looks: seen.resembles }),
    ...(type === 'json' && { shape: demand }),
  };
  return { column, rest, resemblance };
}

function typesFor(asked: Asked, origin: Column['origin'], { keepText }: ReadRequest): readonly CellType[] {
  if (asked !== 'date') return [asked];
  return origin === 'option' || keepText ? ['ms-utc', 'us-utc', 'ns-utc'] : DATE_TYPES;
}

const DATED: Resemblance = { resembles: 'date', plainly: true };

function datesOnly(request: ReadRequest): CellType[] {
  return detectable(request, '', 'date').filter((type) => !isNumeric(type) && type !== 'boolean');
}

/** With `kind`, the column may not be text. */
function detectable(
  { whole, keepText, rejects }: ReadRequest,
  format: string | undefined,
  kind: Resemblance['resembles'],
): CellType[] {
  const date = keepText ? (['ms-utc'] as const) : DATE_TYPES;
  const kinds = { number: ['number', 'bigint'], boolean: ['boolean'], date } as const;
  const plain = [...kinds.number, ...kinds.boolean];
  const all = format === undefined ? [...plain, ...date] : [...date, ...plain];
  // One stray "true" must not make booleans of a column, and so reject all its numbers.
  const types = rejects && kind && format === undefined ? kinds[kind] : all;
  return [...(whole ? (['null'] as const) : []), ...types, ...(kind ? [] : (['string'] as const))];
}

const unreadableType: Message<'UNREADABLE_TYPE'> = ({ file, column, type }) =>
  `${file}: the column ${show(column)} cannot be read as ${type}. ` +
  'Give each part of a nested type one type of its own, or declare the parameter as string and parse it in the formula.';

function declaredType(demand: ValueType, file: string, column: string): Asked | undefined {
  const { kind } = demand;
  if (kind === 'decimal') return kind;
  if (kind === 'string' || kind === 'number' || kind === 'bigint' || kind === 'boolean' || kind === 'date')
    return kind;
  if (!['list', 'tuple', 'struct', 'record', 'map', 'binary'].includes(kind)) return undefined;
  if (jsonColumnType(demand)) return 'json';
  throw dataError('UNREADABLE_TYPE', { file, column, type: typeText(demand) }, unreadableType);
}
