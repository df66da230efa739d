import { dirname, relative } from 'node:path';
import type TS from 'typescript';
import { versionOf, type SignatureRecord } from '../../src/udf/record.js';
import { analyse } from '../analysis/analyse.js';
import { localTimeUse } from '../analysis/local-time-use.js';
import { Outside, type Linking, type Reference } from '../analysis/outside.js';
import { diagnosticAt, displayPath, type Diagnostic } from '../diagnostic.js';
import type { Inputs } from '../project/inputs.js';
import { ts } from '../typescript.js';
import { looksRenamed } from './looks-renamed.js';
import { isWrapper, Markers, unwrap } from './marker.js';
import { SignatureReader } from './read-signature.js';
import { TypeReader } from './read-type.js';
import { declaredSignatures, findTarget, hasBody, overloadsOrImplementation, type Target } from './target.js';
import { Unrecordable } from './unrecordable.js';

/** A place that gets a record, by position, so that it can be found again in another compiler's tree. */
export interface Site {
  /** The call, or the expression of a decorator that is not called. */
  readonly start: number;
  readonly end: number;
  /** How many arguments the call has. Absent for a decorator that is not called. */
  readonly count?: number;
  /** Where the last argument ends. */
  readonly after?: number;
  readonly record: SignatureRecord;
  /** What the `actual` of the record's code must read. */
  readonly references?: readonly Reference[];
}

export interface Findings {
  readonly sites: Site[];
  readonly diagnostics: Diagnostic[];
  /** Something was not found that a fuller program may hold. */
  readonly incomplete: boolean;
}

const WRAP_IT =
  'Write the function in place, as in udf((price: number) => fn(price)), or list the names in the params option.';

function nameOf(node: TS.Node): string | undefined {
  const { name } = node as TS.NamedDeclaration;
  return name && (ts.isMemberName(name) || ts.isStringLiteralLike(name)) ? name.text : undefined;
}

/** The variable or property that a call's result is put in. */
function holderName(node: TS.Node): string | undefined {
  const { parent } = node;
  if (isWrapper(parent)) return holderName(parent);
  if (
    ts.isVariableDeclaration(parent) ||
    ts.isPropertyAssignment(parent) ||
    ts.isPropertyDeclaration(parent)
  ) {
    return nameOf(parent);
  }
  if (!ts.isBinaryExpression(parent) || parent.operatorToken.kind !== ts.SyntaxKind.EqualsToken)
    return undefined;
  return ts.isIdentifier(parent.left) ? parent.left.text : nameOf(parent.left);
}

/** A file's path within its package or project, so that a build holds no path of the machine's. */
function nameInRecords(path: string, inputs: Inputs): string {
  const root = inputs.nearest(path, 'package.json', 'tsconfig.json') ?? path;
  return relative(dirname(root), path).replaceAll('\\', '/');
}

/** Finds each use of `udf` in a file and builds its record. */
export function findSites(
  program: TS.Program,
  source: TS.SourceFile,
  inputs: Inputs,
  linking?: Linking,
): Findings {
  const checker = program.getTypeChecker();
  const file = nameInRecords(source.fileName, inputs);
  const markers = new Markers(program, inputs);
  const types = new TypeReader(program, markers);
  const signatures = new SignatureReader(program, types);
  const sites: Site[] = [];
  const diagnostics: Diagnostic[] = [];
  let missing = false;

  function add(node: TS.Expression, at: TS.Node, name: string | undefined, target: Target): void {
    const [declaration] = target.declarations;
    if (looksRenamed(declaration, checker)) return;
    const { references, ...proved } =
      target.certain && hasBody(declaration)
        ? analyse(declaration, new Outside(node, checker, linking), (path) => nameInRecords(path, inputs))
        : {};
    const signature = signatures.read(target.declarations);
    const localTime = localTimeUse(declaration, signature.params, checker);
    const record: SignatureRecord = {
      autoudf: versionOf(signature),
      ...(name !== undefined && { name }),
      file,
      line: source.getLineAndCharacterOfPosition(at.getStart()).line + 1,
      ...signature,
      ...(localTime && { localTime }),
      ...proved,
    };
    const call = ts.isCallExpression(node) && {
      count: node.arguments.length,
      after: node.arguments.at(-1)?.end,
    };
    sites.push({ start: node.getStart(), end: node.end, ...call, record, references });
  }

  /** False for a call that has its record already. */
  function needsRecord(call: TS.CallExpression): boolean {
    const spread = call.arguments.find(ts.isSpreadElement);
    if (call.arguments.length > 2 || spread?.getText().includes('{"autoudf":')) return false;
    if (spread) throw new Unrecordable(spread, 'The arguments of udf cannot be spread. Write them out.');
    return true;
  }

  function decorator({ parent: method }: TS.Decorator, use: TS.Expression): void {
    if (ts.isCallExpression(use) && !needsRecord(use)) return;
    if (!ts.isMethodDeclaration(method)) {
      throw new Unrecordable(use, '@udf marks methods only. For a property, write name = udf(…).');
    }
    const all = checker.getSymbolAtLocation(method.name)?.declarations?.filter(ts.isMethodDeclaration);
    const declarations = overloadsOrImplementation(all?.includes(method) ? all : [method]);
    add(use, method.name, nameOf(method), { declarations, certain: ts.getDecorators(method)?.length === 1 });
  }

  function call(node: TS.CallExpression): void {
    const [argument, options] = node.arguments;
    if (!needsRecord(node) || !argument) return;
    const fn = unwrap(argument);
    const target = findTarget(fn, checker, markers);
    if (target) {
      const ownName = nameOf(target.declarations[0]) ?? (ts.isIdentifier(fn) ? fn.text : nameOf(fn));
      return add(node, node, holderName(node) ?? ownName, target);
    }
    const type = checker.getTypeAtLocation(fn);
    if (options && checker.getNonNullableType(checker.getTypeAtLocation(options)).getProperty('params')) {
      const declarations = declaredSignatures(fn, checker);
      const plain = declarations.length === 1 && !declarations[0].parameters.some((p) => p.dotDotDotToken);
      return plain ? add(node, node, holderName(node), { declarations, certain: false }) : undefined;
    }
    const mayBeFunction =
      type.flags &
        (ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.Union | ts.TypeFlags.Instantiable) ||
      type.getCallSignatures().length > 0 ||
      type.getProperty('apply');
    // Anything else is a decorator's options, or a mistake that the runtime explains.
    if (!mayBeFunction) return;
    const text = fn
      .getText()
      .replace(/\s+/g, ' ')
      .replace(/(?<=^.{40}).+/, '…');
    const message = `Cannot tell which function ${text} is, so its parameters cannot be recorded. ${WRAP_IT}`;
    throw new Unrecordable(fn, message, (type.flags & ts.TypeFlags.Any) !== 0);
  }

  function attempt(site: TS.Node, read: () => void): void {
    try {
      read();
    } catch (error) {
      if (!(error instanceof Unrecordable)) throw error;
      missing ||= error.missing;
      const origin = error.node.getSourceFile();
      const { line } = diagnosticAt(origin, error.node.getStart(), '');
      const elsewhere = origin === source ? '' : ` (See ${displayPath(origin.fileName)}:${line}.)`;
      const found = diagnosticAt(
        source,
        (elsewhere ? site : error.node).getStart(),
        error.message + elsewhere,
      );
      if (!diagnostics.some(({ start }) => start === found.start)) diagnostics.push(found);
    }
  }

  function visit(node: TS.Node): void {
    if (ts.isDecorator(node)) {
      const use = unwrap(node.expression);
      if (markers.isUdf(ts.isCallExpression(use) ? use.expression : use)) {
        attempt(use, () => decorator(node, use));
        return ts.isCallExpression(use) ? use.arguments.forEach(visit) : undefined;
      }
      if (markers.isStoredDecorator(use)) {
        const message =
          'A decorator that is stored or wrapped cannot carry a signature. Write @udf(options) here.';
        diagnostics.push(diagnosticAt(source, use.getStart(), message));
      }
    } else if (ts.isCallExpression(node)) {
      if (markers.isUdf(node.expression)) attempt(node, () => call(node));
      else if (isCallback(node)) {
        const message = `Passed as a value, udf cannot see the functions it will get. Call it on each: udf(fn).`;
        diagnostics.push(diagnosticAt(source, node.arguments[0].getStart(), message));
      }
    }
    ts.forEachChild(node, visit);
  }

  /** `functions.map(udf)`. Handing it to a parameter of type `typeof udf` is fine: calls there are seen. */
  function isCallback(node: TS.CallExpression): boolean {
    const [first] = node.arguments;
    if (!first || ts.isObjectLiteralExpression(first) || !markers.isUdf(first)) return false;
    const expected = checker.getContextualType(first);
    return !!expected && checker.getNonNullableType(expected).getCallSignatures().length === 1;
  }

  visit(source);
  return { sites, diagnostics, incomplete: missing || types.metUnresolved };
}
