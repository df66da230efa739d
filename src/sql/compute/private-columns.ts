import type { Layered } from '../../engine/translate/print-term.js';
import { ROW, scanned } from '../duckdb/table-function.js';
import { quoted } from '../identifiers.js';

/** The private columns of a table: its row numbers, its columns by position, and what its formulas share. */
export const ROW_NUMBER = quoted('autoudf row');
export const columnAt = (index: number): string => quoted(`autoudf column ${index}`);
export const sharedAs = (name: string): string => quoted(`autoudf ${name}`);

/** What the formulas of a table need beside its columns. */
export class PrivateColumns {
  readonly #used = new Set<number>();
  /** The name of each expression. */
  readonly #values = new Map<string, string>();

  /** Each is a subquery, over the one before. */
  layers: Layered['layers'] = [];

  column(index: number): string {
    this.#used.add(index);
    return columnAt(index);
  }

  /**
   * An expression over the layers, for use outside them. To push a condition down, DuckDB would write each shared
   * value out again at every use, which grows exponentially. It pushes none through a volatile expression, which
   * is what the call of `error` makes this. No row reaches that call.
   */
  value(expression: string): string {
    if (this.layers.length === 0) return expression;
    const guarded = `CASE WHEN ${ROW_NUMBER} IS NULL THEN error('') ELSE ${expression} END`;
    if (!this.#values.has(guarded)) this.#values.set(guarded, sharedAs(`value ${this.#values.size}`));
    return this.#values.get(guarded)!;
  }

  /** A query with these columns and then the private ones. @param shown Each is a position and its quoted name. */
  query(from: string, shown: readonly (readonly [number, string])[]): { query: string; privates: string[] } {
    const carried = [...new Set([...this.#used, ...shown.map(([index]) => index)])];
    const kept = [ROW_NUMBER, ...carried.map(columnAt)];
    const sources = [ROW, ...carried.map(scanned)];
    const inner = this.layers.reduce(
      (below, layer) =>
        `SELECT ${[...kept, ...layer.map(([name, sql]) => `${sql} AS ${sharedAs(name)}`)]} FROM (${below})`,
      `SELECT ${sources.map((source, i) => `${source} AS ${kept[i]}`)} FROM ${from}`,
    );
    const passed = [ROW_NUMBER, ...[...this.#used].map(columnAt)];
    const list = [
      ...shown.map(([index, name]) => `${columnAt(index)} AS ${name}`),
      ...passed,
      ...[...this.#values].map(([value, name]) => `${value} AS ${name}`),
    ];
    return { query: `SELECT ${list} FROM (${inner})`, privates: [...passed, ...this.#values.values()] };
  }
}
