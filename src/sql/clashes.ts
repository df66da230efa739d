import { bindError, type Message } from '../errors/from-facts.js';
import { preview } from '../errors/preview.js';
import type { Catalog } from './catalog.js';
import type { Database } from './duckdb/database.js';
import { folded, quoted } from './identifiers.js';
import type { Call } from './analyse/call-sites.js';
import { tryParse } from './syntax/parse-query.js';

/** These parse as calls, but DuckDB acts on them without looking in its catalog. */
const UNLISTED = ['unnest', 'unlist'];

/** A word before a bracket. It also matches inside strings and comments, which at worst asks for a new name. */
const CALLED_WORD = /(?<![\w.]"?)(udf\.)?"?([a-z_]+)"?\s*\(/g;

/** Listing DuckDB's functions takes longer than most queries, but it is quick to refuse to drop one. */
function isBuiltIn(database: Database, name: string): Promise<boolean> {
  return database.run(`DROP FUNCTION IF EXISTS ${quoted(name)}`).then(
    () => false,
    () => true,
  );
}

/** The parser turns `date(x)`, `trim(x)` or `coalesce(x)` into something else, so no such call is in the tree. */
async function isSyntax(database: Database, prefix: string, word: string): Promise<boolean> {
  const { statements } = await tryParse(database, `SELECT ${prefix}${word}(x)`);
  const call = statements?.[0].node.select_list![0];
  return UNLISTED.includes(word) || call?.function_name !== word || call.schema === 'main';
}

const twoFunctions: Message<'NAME_CLASH'> = ({ name, formula, fix }) =>
  `${name}(…) could be the UDF ${preview(formula)} or DuckDB's own ${name}.\n${fix}`;

/** Throws if the query calls a name that is both a UDF's and DuckDB's, without saying which it means. */
export async function refuseClashes(
  database: Database,
  catalog: Catalog,
  query: string,
  calls: readonly Call[],
) {
  const clash = (name: string, fix: string) =>
    bindError('NAME_CLASH', { name, formula: catalog.callable(name)!.name, fix }, twoFunctions);
  for (const [, prefix = '', word] of folded(query).matchAll(CALLED_WORD)) {
    if (catalog.callable(word) && (await isSyntax(database, prefix, word)))
      throw clash(word, "The word is part of DuckDB's syntax, so rename the UDF.");
  }
  for (const name of new Set(calls.filter((call) => !call.schema).map((call) => call.name))) {
    if (catalog.callable(name) && (await isBuiltIn(database, name)))
      throw clash(
        name,
        `Write udf.${name}(…) for the UDF or main.${name}(…) for DuckDB's, or rename the UDF.`,
      );
  }
}
