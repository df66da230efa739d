import { dirname, join } from 'node:path';
import type TS from 'typescript';
import type { SignatureRecord } from '../../src/udf/record.js';
import { createProgram } from '../project/create-program.js';
import type { Inputs } from '../project/inputs.js';
import { isInstalled, isOwnCode } from '../project/own-package.js';
import type { Config } from '../project/tsconfig.js';
import type { Workspace } from '../project/workspace.js';
import { followAlias, Markers, unwrap } from '../record/marker.js';
import { TypeReader } from '../record/read-type.js';
import { findSites } from '../record/sites.js';
import { ts } from '../typescript.js';
import { SymbolUses } from './symbol-uses.js';

/** A project's files in our own compiler, and what every part of the check asks of them. */
export class CheckedProgram {
  readonly program: TS.Program;
  readonly checker: TS.TypeChecker;
  readonly markers: Markers;
  readonly types: TypeReader;
  readonly uses: SymbolUses;
  readonly #inputs: Inputs;
  readonly #records = new Map<TS.SourceFile, ReadonlyMap<string, SignatureRecord>>();
  readonly #ours = new Map<TS.SourceFile, boolean>();

  constructor(workspace: Workspace, config: Config, files: readonly string[]) {
    // The transformer's own kind of program, so that the records are those that a build writes.
    const file = join(dirname(config.path ?? files[0]), 'autoudf-check-root.ts');
    const text = files.map((each) => `/// <reference path="${each}" />\n`).join('');
    this.program = createProgram(workspace, { file, text, config }, 'full');
    this.checker = this.program.getTypeChecker();
    this.#inputs = workspace.inputs;
    this.markers = new Markers(this.program, workspace.inputs);
    this.types = new TypeReader(this.program, this.markers);
    this.uses = new SymbolUses(this.sources(), this.checker);
  }

  /** The files that the user wrote. */
  sources(): TS.SourceFile[] {
    return this.program
      .getSourceFiles()
      .filter((file) => !file.isDeclarationFile && !isInstalled(file.fileName) && !isOwnCode(file.fileName));
  }

  /** The record of a call of `udf`, or of a decorator's expression. */
  recordAt(node: TS.Node): SignatureRecord | undefined {
    const source = node.getSourceFile();
    if (!this.#records.has(source)) {
      const { sites } = findSites(this.program, source, this.#inputs);
      this.#records.set(source, new Map(sites.map(({ start, end, record }) => [`${start} ${end}`, record])));
    }
    return this.#records.get(source)!.get(`${node.getStart()} ${node.end}`);
  }

  symbolAt(expression: TS.Expression): TS.Symbol | undefined {
    return this.uses.symbolAt(unwrap(expression));
  }

  /** What autoudf calls this symbol, if it is autoudf's: `apply`, `Scan.derive`, or `.with` for a UDF's. */
  ownName(symbol: TS.Symbol | undefined): string | undefined {
    const [node] = followAlias(symbol, this.checker)?.declarations ?? [];
    const name = node && ts.getNameOfDeclaration(node);
    if (!name || !ts.isIdentifier(name)) return undefined;
    const source = node.getSourceFile();
    if (!this.#ours.has(source)) this.#ours.set(source, this.markers.isOurs(source));
    if (!this.#ours.get(source)) return undefined;
    if (ts.isClassDeclaration(node.parent)) return `${node.parent.name?.text}.${name.text}`;
    return ts.isTypeElement(node) ? `.${name.text}` : name.text;
  }

  calleeName(call: TS.CallExpression): string | undefined {
    return this.ownName(this.symbolAt(call.expression));
  }

  isTable(type: TS.Type): boolean {
    return ['DataFrame', 'Scan'].includes(this.ownName(type.getSymbol()) ?? '');
  }

  isBuiltIn(symbol: TS.Symbol | undefined): boolean {
    return !!symbol?.declarations?.some((node) =>
      this.program.isSourceFileDefaultLibrary(node.getSourceFile()),
    );
  }
}
