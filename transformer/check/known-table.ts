import { Int32, Null, type DataType } from 'apache-arrow';
import type TS from 'typescript';
import { outputType } from '../../src/columns/declared.js';
import { listOf } from '../../src/columns/families.js';
import type { ValueType } from '../../src/columns/value-type.js';
import type { CheckedProgram } from './checked-program.js';
import {
  ANY_TABLE,
  either,
  leastSure,
  Listing,
  mayHaveMore,
  NOT_KNOWN,
  NOTHING,
  optionsOf,
  written,
  type Known,
  type KnownColumn,
  type KnownObject,
  type KnownTable,
} from './known.js';
import { asObject, itemsOf, mergeObjects, valueTypeOf } from './shapes.js';

/** The binder lets a column of nulls fill any parameter, so it stands for a type that is not known. */
export const ANY_TYPE: DataType = new Null();

export function columnOf(name: string, type: DataType = ANY_TYPE): KnownColumn {
  return { name, optional: false, type, kindest: type };
}

/** A `number` may be stored as an integer, and an object may have more fields than its type lists. */
function kindestType(type: ValueType): DataType {
  if (type.kind === 'number') return new Int32();
  if (type.kind === 'list') return listOf(kindestType(type.item));
  const isScalar = ['string', 'boolean', 'bigint', 'decimal', 'date', 'binary'].includes(type.kind);
  return (isScalar && outputType(type)) || ANY_TYPE;
}

function tableOfCells(
  project: CheckedProgram,
  row: KnownObject,
  cellsOf = (value: Known) => value,
): KnownTable {
  const columns = [...row.entries].map(([name, { value, optional = false }]): KnownColumn => {
    const cells = cellsOf(value);
    const declared = valueTypeOf(project, cells);
    const type = outputType(declared) ?? ANY_TYPE;
    const isWritten = optionsOf(cells).every(({ kind }) => kind === 'literal');
    return { name, optional, type, kindest: isWritten ? type : kindestType(declared) };
  });
  return { kind: 'table', columns, listing: row.listing };
}

export function tableOfRow(project: CheckedProgram, row: Known): KnownTable {
  return tableOfCells(project, asObject(project, row));
}

/** The table that `DataFrame.from` would make of a value. */
export function asTable(project: CheckedProgram, known: Known): KnownTable {
  if (known.kind === 'table') return known;
  if (known.kind === 'either') return mergeTables(known.options.map((option) => asTable(project, option)));
  if (known.kind === 'typed') {
    const type = project.checker.getNonNullableType(known.type);
    if (project.isTable(type)) {
      const [row] = project.checker.getTypeArguments(type as TS.TypeReference);
      return tableOfRow(project, { ...known, type: row });
    }
  }
  const rows = itemsOf(project, known);
  if (rows) {
    const row = mergeObjects(rows.map((each) => asObject(project, each)));
    return rows.length > 0 ? tableOfCells(project, row) : ANY_TABLE;
  }
  const record = asObject(project, known);
  // A type with other members than columns is an Arrow table, or something else that has its own schema.
  if (known.kind !== 'object' && [...record.entries.values()].some(({ value }) => !itemsOf(project, value)))
    return ANY_TABLE;
  return tableOfCells(project, record, (column) => either(itemsOf(project, column) ?? [NOT_KNOWN]));
}

function mergeTables(tables: readonly KnownTable[]): KnownTable {
  const names = new Set(tables.flatMap(({ columns }) => columns.map(({ name }) => name)));
  const columns = [...names].map((name) => {
    const all = tables.map((table) => table.columns.find((column) => column.name === name));
    const found = all.filter((column) => column !== undefined);
    const text = ({ type, kindest }: KnownColumn) => `${type} ${kindest}`;
    const agree = all.every((column, i) =>
      column ? text(column) === text(found[0]) : !mayHaveMore(tables[i]),
    );
    return {
      ...(agree ? found[0] : columnOf(name)),
      optional: all.some((column) => column?.optional ?? true),
    };
  });
  return { kind: 'table', columns, listing: leastSure(tables) };
}

/** With these columns added, each in the place of any that has its name. */
export function withColumns(table: KnownTable, added: readonly KnownColumn[]): KnownTable {
  const byName = new Map([...table.columns, ...added].map((column) => [column.name, column]));
  return { ...table, columns: [...byName.values()] };
}

/** The table after a verb that runs no formula, where its arguments are written out. */
export function afterVerb(
  project: CheckedProgram,
  table: KnownTable,
  verb: string,
  args: readonly Known[],
): KnownTable | undefined {
  if (verb === 'head' || verb === 'collect') return table;
  if (verb === 'withColumn') {
    const [name, value = NOT_KNOWN] = args;
    if (name?.kind !== 'literal') return ANY_TABLE;
    const entries = new Map([[String(name.value), { value }]]);
    return withColumns(table, asTable(project, { kind: 'object', entries, listing: Listing.seen }).columns);
  }
  const given = written({ kind: 'array', items: args, exact: true })?.value as unknown[] | undefined;
  const names = given?.flat();
  if (!names) return undefined;
  const named = (name: string) => table.columns.find((column) => column.name === name) ?? columnOf(name);
  if (verb === 'select') {
    const columns = names.map((name) => ({ ...named(String(name)), optional: false }));
    return { kind: 'table', columns, listing: Listing.seen };
  }
  if (verb === 'drop')
    return { ...table, columns: table.columns.filter(({ name }) => !names.includes(name)) };
  if (verb !== 'rename') return undefined;
  const mapping = new Map(Object.entries(Object(names[0]) as object).filter(([, to]) => to !== undefined));
  const { columns } = withColumns(
    table,
    [...mapping.keys()].map((name) => ({ ...named(name), optional: false })),
  );
  const renamed = columns.map((column) => ({
    ...column,
    name: String(mapping.get(column.name) ?? column.name),
  }));
  // The run refuses a name that is taken, unless that column turns out not to be there.
  return new Set(renamed.map(({ name }) => name)).size === renamed.length
    ? { ...table, columns: renamed }
    : undefined;
}

/** What `read` or `scan` gives, if its options may choose among a file's columns or name them. */
export function afterReading(
  project: CheckedProgram,
  table: KnownTable,
  options: Known,
): KnownTable | undefined {
  const { entries, listing } = asObject(project, options);
  const chosen = entries.get('columns') ?? entries.get('names');
  if (listing === Listing.partial || chosen?.optional) return ANY_TABLE;
  if (!chosen || chosen.value === NOTHING) return undefined;
  return afterVerb(project, table, 'select', [chosen.value]) ?? ANY_TABLE;
}
