import type { AutoUdfError } from '../../errors/errors.js';
import { autoUdfError, type Message } from '../../errors/from-facts.js';
import { isObject } from '../../errors/option-rules.js';

/** What we read of the tree that `json_serialize_sql` gives, in DuckDB 1's terms. Empty properties are left out. */
export interface Node {
  readonly type?: string;
  /** Set on expressions alone. */
  readonly class?: string;
  readonly alias?: string;
  /** In bytes. */
  readonly query_location?: number;

  readonly cte_map?: { readonly map?: readonly { key: string; value: Cte }[] };
  readonly select_list?: readonly Node[];
  readonly from_table?: Node;
  readonly where_clause?: Node;
  readonly group_expressions?: readonly Node[];
  readonly group_sets?: readonly unknown[];
  readonly aggregate_handling?: string;
  readonly having?: Node;
  readonly modifiers?: readonly Modifier[];
  readonly setop_type?: string;
  readonly setop_all?: boolean;
  readonly cte_name?: string;

  readonly table_name?: string;
  readonly schema_name?: string;
  readonly column_name_alias?: readonly string[];
  readonly subquery?: { readonly node: Node };
  readonly query?: Node;
  readonly left?: Node;
  readonly right?: Node;
  readonly condition?: Node;
  readonly join_type?: string;
  readonly ref_type?: string;
  readonly using_columns?: readonly string[];
  readonly function?: Node;
  /** The rows of a VALUES list, or the parts of a pivot's entry. */
  readonly values?: readonly unknown[];
  readonly source?: Node;
  readonly aggregates?: readonly Node[];
  readonly groups?: readonly string[];
  readonly unpivot_names?: readonly string[];
  readonly pivots?: readonly Node[];
  readonly pivot_expressions?: readonly Node[];
  readonly entries?: readonly Node[];
  readonly star_expr?: Node;

  readonly children?: readonly Node[];
  /** Of a constant. */
  readonly value?: { readonly value?: unknown };
  readonly column_names?: readonly string[];
  readonly function_name?: string;
  readonly is_operator?: boolean;
  readonly schema?: string;
  readonly catalog?: string;
  readonly identifier?: string;
  readonly child?: Node;
  readonly cast_type?: { readonly id?: string };
  /** Of BETWEEN. */
  readonly input?: Node;
  readonly orders?: Modifier['orders'];
  /** Of `#2`. */
  readonly index?: number;
  readonly lhs?: Node;
  readonly expr?: Node;

  readonly relation_name?: string;
  /** `COLUMNS(…)` rather than `*`. */
  readonly columns?: boolean;
  readonly exclude_list?: readonly string[];
  readonly qualified_exclude_list?: readonly QualifiedName[];
  readonly replace_list?: readonly { key: string; value: Node }[];
  readonly rename_list?: readonly { key: QualifiedName; value: string }[];
}

/** A query with no WITH, ORDER BY or LIMIT. */
export const isBare = ({ modifiers, cte_map }: Node): boolean => !modifiers && !cte_map?.map;

/** Every node in a tree. */
export function nodesIn(root: unknown): Node[] {
  const nodes = [root];
  for (const node of nodes)
    for (const part of Object.values(node as object)) if (isObject(part)) nodes.push(part);
  return nodes as Node[];
}

export interface QualifiedName {
  readonly table?: string;
  readonly column: string;
}

interface Cte {
  readonly aliases?: readonly string[];
  readonly query: { readonly node: Node };
}

interface Modifier {
  readonly type: string;
  readonly orders?: readonly { readonly expression: Node }[];
  readonly distinct_on_targets?: readonly Node[];
}

export interface Parsed {
  readonly statements?: readonly { node: Node }[];
  readonly error_type?: string;
  readonly error_message?: string;
}

const words = (text: string) => new Set(text.split(' '));

const CLASSES = words(
  'BETWEEN CASE CAST COLLATE COLUMN_REF COMPARISON CONJUNCTION CONSTANT DEFAULT FUNCTION LAMBDA LAMBDA_REF ' +
    'OPERATOR PARAMETER POSITIONAL_REFERENCE STAR SUBQUERY TYPE WINDOW',
);

/** What a node cannot be read without. */
const REQUIRED: Readonly<Record<string, string>> = {
  COLUMN_REF: 'column_names',
  FUNCTION: 'function_name',
  LAMBDA: 'expr',
  SUBQUERY: 'subquery',
  SELECT_NODE: 'select_list',
  SET_OPERATION_NODE: 'children',
  RECURSIVE_CTE_NODE: 'children',
  BASE_TABLE: 'table_name',
  JOIN: 'right',
};

/** The parts of a call. Its arguments, under any other name, would be lost without a word. */
const CALL_PARTS = words('children filter order_bys qualified_name');

const notKnown: Message<'UNKNOWN_SYNTAX'> = ({ what }) =>
  `DuckDB's syntax tree has ${what}, which autoudf does not know. Update autoudf, or write that part of the query another way.`;

export function unknownSyntax(what: string): AutoUdfError {
  return autoUdfError('UNKNOWN_SYNTAX', { what }, notKnown);
}

type Loose = Record<string, unknown>;

function inOneDialect({ arguments: given, query_node, ...node }: Loose): Loose {
  if (given) {
    node.children = (given as { name?: string; expression?: Node }[]).map(({ name, expression }) => {
      if (!expression) throw unknownSyntax('an argument without "expression"');
      return name ? { ...expression, alias: name } : expression;
    });
  }
  const { kind, text = '' } = (node.literal ?? {}) as { kind?: string; text?: string };
  if (kind === 'STRING') node.value = { value: text };
  if (kind === 'INTEGER') node.value = { value: Number(text) };
  const entry = (node.star_expr as Node | undefined)?.value;
  if (entry) return { alias: node.alias, values: [entry] };
  if (query_node) node.query = { node: query_node };
  if (!String(node.type).endsWith('_NODE') || !node.left) return node;
  const { left, right, ...rest } = node;
  return { ...rest, children: [left, right] };
}

function check(node: Node & Loose): void {
  const kind = node.class ?? node.type;
  if (node.class !== undefined && !CLASSES.has(node.class))
    throw unknownSyntax(`an expression ${node.class}`);
  if (typeof kind === 'string' && kind in REQUIRED && !(REQUIRED[kind] in node))
    throw unknownSyntax(`a ${kind} without "${REQUIRED[kind]}"`);
  const part =
    kind === 'FUNCTION' && Object.keys(node).find((key) => isObject(node[key]) && !CALL_PARTS.has(key));
  if (part) throw unknownSyntax(`a FUNCTION with "${part}"`);
  if (node.cte_map?.map?.some(({ value }) => !(value as Partial<Cte>).query?.node))
    throw unknownSyntax('a WITH query without "query"');
}

/** Reads the tree of DuckDB 1 or 2 into one form, in which a set operation has `children`. */
export function readTree(json: string): Parsed {
  // DuckDB writes the constant 1e400 as a bare word.
  return JSON.parse(json.replace(/"value":-?Infinity/g, '"value":null'), (_, value: unknown) => {
    if (!isObject(value) || Array.isArray(value)) return value;
    const node = inOneDialect(value as Loose);
    check(node);
    return node;
  }) as Parsed;
}
