import type TS from 'typescript';
import type { Expected, Syntax } from '../../src/udf/code.js';
import { followAlias, unwrap } from '../record/marker.js';
import { ts } from '../typescript.js';
import { isDecimalConstructor } from './decimal-names.js';
import { isChangedByFunction } from './only-reads.js';
import { isConstant } from './purity.js';
import {
  declarationOf,
  fixedValue,
  initialiserOf,
  isPlainFunction,
  isReassigned,
  remembered,
  symbolOf,
  thisOwner,
} from './references.js';
import { refuse } from './unwritable.js';

export type Name = TS.Identifier | TS.PropertyAccessExpression;

/** What a build knows of how the files will be put together. */
export interface Linking {
  /** The file that an import leads to, if it is certain to run just as it is read now. */
  fileOf(specifier: string, importer: string): string | undefined;
  /** Whether an import can be replaced by a mock all the same. */
  readonly allowsMocks: boolean;
}

/** A name, or a chain of names, in the file of a record. */
export interface Reference {
  readonly start: number;
  readonly end: number;
  readonly text: string;
  /** It is a `#private` field of any instance, and so is given as a method that reads it. */
  readonly isField?: true;
}

/** Records a function, or a constant's initialiser as a function of nothing, and gives its position. */
type Recorder = (unit: TS.Node) => number;

const javaScriptOf = remembered((fn: TS.FunctionLikeDeclaration) => {
  const text = ts.isMethodDeclaration(fn)
    ? `function (${fn.parameters.map((each) => each.getText())}) ${fn.body!.getText()}`
    : fn.getText().replace(/^(export\s+)?(default\s+)?/, '');
  const compilerOptions = { target: ts.ScriptTarget.ESNext, removeComments: true, alwaysStrict: false };
  return ts.transpileModule(`(${text})`, { compilerOptions }).outputText.replace(/^[^(]*\(|\);\s*$/g, '');
});

function rootOf(name: TS.Expression): TS.Expression {
  return ts.isPropertyAccessExpression(name) ? rootOf(name.expression) : name;
}

const textOf = (name: TS.Expression): string =>
  ts.isPropertyAccessExpression(name) ? `${textOf(name.expression)}.${name.name.text}` : name.getText();

/**
 * What a function reads from outside itself. The record gets a function that gives each such name's present value,
 * so the compiler needs to know none. Only names that are in scope at the record can be given so.
 */
export class Outside {
  readonly references: Reference[] = [];
  /** The other files whose constants and functions are sure to be what they seem. */
  readonly #linked = new Set<TS.SourceFile>();

  /** @param site Where the record will stand. */
  constructor(
    readonly site: TS.Node,
    readonly checker: TS.TypeChecker,
    readonly linking?: Linking,
  ) {}

  /** Whether this is `a.b` of a namespace or an enum, which is one name and no lookup. */
  isQualified(node: TS.Node): node is TS.PropertyAccessExpression {
    if (!ts.isPropertyAccessExpression(node) || !ts.isIdentifier(rootOf(node))) return false;
    const holder = followAlias(this.checker.getSymbolAtLocation(node.expression), this.checker);
    const isJson = (holder?.valueDeclaration?.flags ?? 0) & ts.NodeFlags.JsonFile;
    return !isJson && ((holder?.flags ?? 0) & (ts.SymbolFlags.ValueModule | ts.SymbolFlags.Enum)) !== 0;
  }

  /** A name that is declared outside the function. */
  resolve(name: Name, record: Recorder): Syntax {
    const { checker } = this;
    const file = name.getSourceFile();
    const isHome = file === this.site.getSourceFile();
    // The runtime can see an imported function's source, but not the variables around it.
    if (!isHome && !this.#linked.has(file))
      refuse(name, `calls an imported function that uses ${textOf(name)}, which this build cannot check`);
    const fixed = ts.isIdentifier(name) ? fixedValue(name, checker) : undefined;
    if (isPlainFunction(fixed)) return ['function', record(fixed)];

    const declaration = declarationOf(name, checker);
    const initialiser = initialiserOf(declaration);
    const fn = initialiser ? unwrap(initialiser) : declaration;
    const isImported = isPlainFunction(fn) && fn.getSourceFile() !== file;
    const isLinked = !!declaration && this.#link(name, declaration.getSourceFile());
    const isCertain =
      isImported &&
      isLinked &&
      !this.linking!.allowsMocks &&
      !isReassigned(declaration as TS.NamedDeclaration, checker);
    if (isCertain) return ['function', record(fn)];
    if (isHome && isImported) return ['imported', this.#expect(fn, name, record)];
    if (isHome) return ['outer', this.#capture(name)];

    if (isDecimalConstructor(name, checker)) return ['global', 'Decimal'];
    const member =
      declaration && ts.isEnumMember(declaration) && (isLinked || declaration.getSourceFile() === file)
        ? checker.getConstantValue(declaration)
        : undefined;
    if (member !== undefined && Object.is(JSON.parse(JSON.stringify(member)), member))
      return ['literal', member];
    const declared = declaration && ts.getNameOfDeclaration(declaration);
    if (
      initialiser &&
      (fixed || isLinked) &&
      declared &&
      ts.isIdentifier(declared) &&
      isConstant(declared, checker)
    )
      return ['call', ['function', record(initialiser)], []];
    return refuse(name, `calls an imported function that uses ${textOf(name)}, which may change`);
  }

  /** The `this` of the code around an arrow function. */
  resolveThis(node: TS.Node): Syntax {
    return thisOwner(node) === thisOwner(this.site)
      ? ['outer', this.#refer(node, 'this')]
      : refuse(node, 'uses the this of another function');
  }

  /** `this.#field`, which can be named only inside its class. @param self What `this` is there. */
  privateField(node: TS.PropertyAccessExpression, self: Syntax): Syntax {
    const field = this.checker.getSymbolAtLocation(node.name)?.valueDeclaration;
    const text = `this.${node.name.text}`;
    if (!field || !ts.isPropertyDeclaration(field)) refuse(node, `reads ${text}, which has a getter`);
    if (field.parent !== ts.findAncestor(this.site, ts.isClassLike))
      refuse(node, `uses ${text}, which only its class can read`);
    return self[0] === 'outer'
      ? ['outer', this.#refer(node, text)]
      : ['private', self, this.#refer(node, text, true)];
  }

  /** For a call of a method that a class of the record's file declares. */
  method(callee: TS.PropertyAccessExpression, record: Recorder): Expected | undefined {
    const fn = this.checker.getSymbolAtLocation(callee.name)?.declarations?.find(isPlainFunction);
    const owner =
      fn && ts.isMethodDeclaration(fn) && ts.isClassDeclaration(fn.parent) ? fn.parent.name : undefined;
    return owner?.getSourceFile() === this.site.getSourceFile()
      ? this.#expect(fn!, owner, record)
      : undefined;
  }

  #expect(fn: TS.FunctionLikeDeclaration, name: Name, record: Recorder): Expected {
    return { outer: this.#capture(name), function: record(fn), source: javaScriptOf(fn, this.checker) };
  }

  /** Whether a name is imported straight from this file, by the loader's rules as well as the compiler's. */
  #link(name: Name, file: TS.SourceFile): boolean {
    const from = ts.findAncestor(
      this.checker.getSymbolAtLocation(rootOf(name))?.declarations?.[0],
      ts.isImportDeclaration,
    );
    const found =
      from &&
      this.linking?.fileOf((from.moduleSpecifier as TS.StringLiteral).text, name.getSourceFile().fileName);
    const isLinked = found?.replaceAll('\\', '/') === file.fileName;
    if (isLinked) this.#linked.add(file);
    return isLinked;
  }

  #capture(name: Name): number {
    const { checker } = this;
    const [root, text] = [rootOf(name) as TS.Identifier, textOf(name)];
    const atSite = checker.resolveName(
      root.text,
      this.site,
      ts.SymbolFlags.Value | ts.SymbolFlags.Alias,
      false,
    );
    if (!atSite?.declarations?.includes(symbolOf(root, checker)!.declarations![0]))
      refuse(name, `uses ${text}, which is out of reach where udf is called`);
    const declaration = declarationOf(name, checker);
    if (declaration && mayBeAssigned(declaration, checker))
      refuse(name, `uses ${text}, a variable that is assigned to`);
    if (isChangedByFunction(root, checker)) refuse(name, `uses ${text}, which a function changes`);
    return this.#refer(name, text);
  }

  #refer(node: TS.Node, text: string, isField?: true): number {
    const known = this.references.findIndex((each) => each.text === text && each.isField === isField);
    return known >= 0
      ? known
      : this.references.push({ start: node.getStart(), end: node.end, text, isField }) - 1;
  }
}

function mayBeAssigned(declaration: TS.Declaration, checker: TS.TypeChecker): boolean {
  if (ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Const) return false;
  // A `var` can be declared again, and a file of types does not show what its package does.
  const isVariable = ts.isVariableDeclaration(
    ts.isBindingElement(declaration) ? ts.walkUpBindingElementsAndPatterns(declaration) : declaration,
  );
  if (
    isVariable &&
    (declaration.getSourceFile().isDeclarationFile ||
      !(ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Let))
  )
    return true;
  return isReassigned(declaration as TS.NamedDeclaration, checker);
}
