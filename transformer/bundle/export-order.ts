import type TS from 'typescript';
import { ts } from '../typescript.js';
import type { Exports } from './in-source-order.js';

export interface Graph {
  /** A module's JavaScript. */
  code(file: string): string | undefined;
  resolved(specifier: string, importer: string): string | undefined;
}

function boundNames(name: TS.BindingName): string[] {
  if (ts.isIdentifier(name)) return [name.text];
  return name.elements.flatMap((element) => (ts.isBindingElement(element) ? boundNames(element.name) : []));
}

/** A module's export names as its source lists them, with each `export *` spelt out in its place. */
export function exportsOf(entry: string, graph: Graph): Exports {
  const seen = new Set<string>();
  const parse = (file: string) =>
    ts.createSourceFile('module.js', graph.code(file) ?? '', ts.ScriptTarget.ESNext);

  function namesIn(file: string): string[] {
    if (seen.has(file)) return [];
    seen.add(file);
    return parse(file).statements.flatMap((statement): string[] => {
      if (ts.isExportAssignment(statement)) return ['default'];
      if (ts.isExportDeclaration(statement)) {
        const { exportClause: clause, moduleSpecifier } = statement;
        if (clause)
          return (ts.isNamedExports(clause) ? clause.elements : [clause]).map(({ name }) => name.text);
        const other = graph.resolved((moduleSpecifier as TS.StringLiteral).text, file);
        return other ? namesIn(other).filter((name) => name !== 'default') : [];
      }
      const modifiers = (ts.canHaveModifiers(statement) && ts.getModifiers(statement)) || [];
      if (!modifiers.some(({ kind }) => kind === ts.SyntaxKind.ExportKeyword)) return [];
      if (modifiers.some(({ kind }) => kind === ts.SyntaxKind.DefaultKeyword)) return ['default'];
      if (ts.isVariableStatement(statement)) {
        return statement.declarationList.declarations.flatMap(({ name }) => boundNames(name));
      }
      const { name } = statement as TS.DeclarationStatement;
      return name ? [name.text] : [];
    });
  }

  const exports = [...new Set(namesIn(entry))];
  return { exports, commonjs: exports.length === 0 && /\bexports\b/.test(graph.code(entry) ?? '') };
}
