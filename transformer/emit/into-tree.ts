import type TS from 'typescript';
import type { Site } from '../record/sites.js';
import { sharedTypes } from './shared-types.js';

/** Writes records into a syntax tree. `host` is the compiler that made the tree: kinds differ by version. */
export function writeIntoTree(
  host: typeof TS,
  context: TS.TransformationContext,
  source: TS.SourceFile,
  sites: readonly Site[],
): TS.SourceFile {
  const { factory } = context;
  const parsed = host.getOriginalNode(source) as TS.SourceFile;
  const { name, types, places } = sharedTypes(sites, parsed.text);

  function literal(value: unknown): TS.Expression {
    if (places.has(value)) {
      const all = factory.createCallExpression(factory.createIdentifier(name), undefined, []);
      return factory.createElementAccessExpression(all, places.get(value)!);
    }
    if (typeof value === 'function') return value() as TS.Expression;
    if (typeof value === 'string') return factory.createStringLiteral(value);
    if (typeof value === 'boolean') return value ? factory.createTrue() : factory.createFalse();
    if (typeof value === 'number') {
      const size = factory.createNumericLiteral(Math.abs(value));
      return value < 0 ? factory.createPrefixMinus(size) : size;
    }
    if (Array.isArray(value)) return factory.createArrayLiteralExpression(value.map(literal));
    if (value === null) return factory.createNull();
    const entries = Object.entries(value as object).filter(([, item]) => item !== undefined);
    return factory.createObjectLiteralExpression(
      entries.map(([key, item]) =>
        factory.createPropertyAssignment(factory.createStringLiteral(key), literal(item)),
      ),
    );
  }

  // The compiler rewrites an import for CommonJS, or inlines a const enum, only in nodes that it parsed.
  const wanted = new Set(sites.flatMap(({ references = [] }) => references.map(({ end }) => end)));
  const originals = new Map<string, TS.Expression>();
  function collect(node: TS.Node): void {
    const isName =
      host.isIdentifier(node) ||
      host.isPropertyAccessExpression(node) ||
      node.kind === host.SyntaxKind.ThisKeyword;
    if (isName && wanted.has(node.end))
      originals.set(`${node.getStart(parsed)}:${node.end}`, node as TS.Expression);
    host.forEachChild(node, collect);
  }
  if (wanted.size > 0) collect(parsed);

  const returning = (value: TS.Expression) => factory.createBlock([factory.createReturnStatement(value)]);

  function sharedTypesStatements(): TS.Statement[] {
    const kept = factory.createIdentifier(`${name}$`);
    const body = returning(factory.createLogicalOr(kept, factory.createAssignment(kept, literal(types))));
    return [
      factory.createVariableStatement(undefined, [factory.createVariableDeclaration(kept)]),
      factory.createFunctionDeclaration(undefined, undefined, name, undefined, [], undefined, body),
    ];
  }

  function withRecord(given: readonly TS.Expression[], { record, references }: Site): TS.Expression[] {
    const actual = () => {
      const list = factory.createArrayLiteralExpression(
        references!.map(({ start, end, isField }) => {
          const node = originals.get(`${start}:${end}`)!;
          return isField
            ? factory.createFunctionExpression(
                undefined,
                undefined,
                undefined,
                undefined,
                [],
                undefined,
                returning(node),
              )
            : node;
        }),
      );
      return factory.createArrowFunction(undefined, undefined, [], undefined, undefined, list);
    };
    const whole = references ? { ...record, code: { ...record.code, actual } } : record;
    return [given[0] ?? factory.createVoidZero(), given[1] ?? factory.createVoidZero(), literal(whole)];
  }

  const waiting = new Map(sites.map((site) => [`${site.start}:${site.end}`, site]));

  function visit(node: TS.Node): TS.Node {
    // An earlier transformer may have replaced the node, and then its original has the position.
    const original = host.getOriginalNode(node);
    const key =
      original.pos >= 0 && host.isExpression(node) ? `${original.getStart(parsed)}:${original.end}` : '';
    const site = waiting.get(key);
    waiting.delete(key);
    const visited = host.visitEachChild(node, visit, context);
    if (!site) return visited;
    if (!host.isCallExpression(visited)) {
      return host.setTextRange(
        factory.createCallExpression(visited as TS.Expression, undefined, withRecord([], site)),
        node,
      );
    }
    if (visited.arguments.length > 2) return visited;
    return factory.updateCallExpression(
      visited,
      visited.expression,
      visited.typeArguments,
      withRecord(visited.arguments, site),
    );
  }

  const written = sites.length === 0 ? source : host.visitEachChild(source, visit, context);
  return types.length === 0
    ? written
    : factory.updateSourceFile(written, [...written.statements, ...sharedTypesStatements()]);
}
