import type TS from 'typescript';
import { UNKNOWN, type ValueType } from '../../src/columns/value-type.js';
import type { ParamRecord, SignatureRecord } from '../../src/udf/record.js';
import { ts } from '../typescript.js';
import { findUnresolved } from './annotation.js';
import type { TypeReader } from './read-type.js';
import { unionOf, withoutUndefined } from './union-of.js';
import { Unrecordable } from './unrecordable.js';

type Signature = Pick<SignatureRecord, 'params' | 'returns'>;
type Binding = TS.ParameterDeclaration | TS.BindingElement;

/** Reads parameters and the return type from a function's declaration. */
export class SignatureReader {
  readonly #program: TS.Program;
  readonly #checker: TS.TypeChecker;
  readonly #types: TypeReader;

  constructor(program: TS.Program, types: TypeReader) {
    this.#program = program;
    this.#checker = program.getTypeChecker();
    this.#types = types;
  }

  /** Overloads become one signature that takes whatever any of them takes. */
  read(declarations: readonly TS.SignatureDeclaration[]): Signature {
    const signatures = declarations.map((declaration) => this.#signature(declaration));
    if (signatures.length === 1) return signatures[0];
    const longest = signatures.reduce((a, b) => (b.params.length > a.params.length ? b : a));
    const params = longest.params.map((param, index): ParamRecord => {
      const all = signatures.flatMap((signature) => signature.params[index] ?? []);
      if (all.some((other) => other.name !== param.name || other.rest !== param.rest || other.properties)) {
        throw new Unrecordable(
          declarations[0],
          `The overloads of this function disagree on the name of parameter ${index + 1}. ` +
            'Wrap the one you mean: udf((price: number) => fn(price)).',
        );
      }
      const optional = !param.rest && (all.length < signatures.length || all.some((other) => other.optional));
      return { ...param, type: unionOf(all.map(({ type }) => type)), ...(optional && { optional }) };
    });
    return { params, returns: unionOf(signatures.map(({ returns }) => returns)) };
  }

  #signature(declaration: TS.SignatureDeclaration): Signature {
    const params = declaration.parameters
      .filter(({ name }) => !ts.isIdentifier(name) || name.text !== 'this')
      .flatMap((parameter) => this.#parameters(parameter));
    this.#mustResolve(declaration.type ?? jsDoc(declaration, ts.getJSDocReturnType));
    const signature = this.#checker.getSignatureFromDeclaration(declaration);
    return { params, returns: signature ? this.#types.read(signature.getReturnType()) : UNKNOWN };
  }

  #parameters(parameter: TS.ParameterDeclaration): ParamRecord[] {
    const checker = this.#checker;
    const annotation = parameter.type ?? jsDoc(parameter, ts.getJSDocType);
    this.#mustResolve(annotation ?? contextualAnnotation(parameter.parent));
    const declared = parameter.type
      ? checker.getTypeFromTypeNode(parameter.type)
      : checker.getTypeAtLocation(parameter);
    const tags = jsDoc(parameter, ts.getJSDocParameterTags) ?? [];
    const optional =
      parameter.questionToken !== undefined ||
      (annotation !== undefined && ts.isJSDocOptionalType(annotation)) ||
      tags.some((tag) => tag.isBracketed);
    const { name } = parameter;
    if (parameter.dotDotDotToken && !ts.isIdentifier(name)) {
      throw new Unrecordable(
        name,
        'A destructured rest parameter has no name to bind. List the parameters one by one.',
      );
    }
    if (ts.isArrayBindingPattern(name)) {
      throw new Unrecordable(
        name,
        'An array pattern has no name to bind. Name the parameter, and destructure it in the body.',
      );
    }
    const record = this.#binding(
      ts.isIdentifier(name) ? name.text : '',
      parameter,
      declared,
      !!annotation,
      optional,
      annotation,
    );
    if (parameter.dotDotDotToken) {
      const type: ValueType = record.type.kind === 'unknown' ? { kind: 'list', item: UNKNOWN } : record.type;
      return [{ ...record, type, rest: true }];
    }
    if (ts.isIdentifier(name)) return [record];
    const holder = checker.getApparentType(checker.getNonNullableType(declared));
    return [
      {
        ...record,
        properties: name.elements.map((element) => this.#property(element, holder, !!annotation)),
      },
    ];
  }

  #property(element: TS.BindingElement, holder: TS.Type, annotated: boolean): ParamRecord {
    const checker = this.#checker;
    if (element.dotDotDotToken) {
      throw new Unrecordable(
        element,
        `...${element.name.getText()} names no columns. List the properties one by one.`,
      );
    }
    const key = this.#key(element.propertyName ?? (element.name as TS.Identifier));
    const property = holder.getProperty(key);
    const type = property
      ? checker.getTypeOfSymbol(property)
      : (holder.getStringIndexType() ?? checker.getAnyType());
    // Without an annotation the checker calls a property optional just because it has a default.
    const optional =
      !!property && (property.flags & ts.SymbolFlags.Optional) !== 0 && (annotated || !element.initializer);
    const written = (property?.valueDeclaration as TS.PropertySignature | undefined)?.type;
    return this.#binding(key, element, type, annotated, optional, written);
  }

  #key(name: TS.PropertyName): string {
    if (!ts.isComputedPropertyName(name)) return name.text;
    const type = this.#checker.getTypeAtLocation(name.expression);
    if (type.isStringLiteral() || type.isNumberLiteral()) return String(type.value);
    throw new Unrecordable(
      name,
      `The key ${name.getText()} is not known until the code runs. Write it as a literal.`,
    );
  }

  #binding(
    name: string,
    node: Binding,
    declared: TS.Type,
    annotated: boolean,
    optional: boolean,
    written: TS.TypeNode | undefined,
  ): ParamRecord {
    const { initializer } = node;
    let type = this.#types.read(declared);
    if (!annotated && initializer && saysNothing(type)) {
      // The context that `udf` itself gives an unannotated parameter hides the type of its default.
      const checker = this.#checker;
      type = this.#types.read(
        checker.getWidenedType(checker.getBaseTypeOfLiteralType(checker.getTypeAtLocation(initializer))),
      );
    }
    type = annotated ? named(type, written) : withoutGuesses(type);
    const addsUndefined = optional || (initializer !== undefined && !(ts.isParameter(node) && node.type));
    return {
      name,
      type: addsUndefined ? withoutUndefined(type) : type,
      ...(optional && { optional }),
      ...(initializer && { default: initializer.getText() }),
    };
  }

  #mustResolve(annotation: TS.Node | undefined): void {
    const name = annotation && findUnresolved(annotation, this.#program);
    if (!name) return;
    throw new Unrecordable(
      name,
      `Cannot find the type ${name.getText()}, which this UDF's signature depends on. ` +
        'Import it, install its typings, or write the type out.',
      true,
    );
  }
}

/** In characters of JSON. Messages spell a shorter type out. */
const LONG_TYPE = 200;

/** Gives a long type the name that its annotation has for it. */
function named(type: ValueType, annotation: TS.TypeNode | undefined): ValueType {
  const name = annotation?.getText().replace(/\s*\|\s*(?:null|undefined)\b/g, '');
  const isName = name !== undefined && !/[{"']/.test(name);
  return isName && JSON.stringify(type).length > LONG_TYPE ? { ...type, name } : type;
}

function saysNothing(type: ValueType): boolean {
  return type.kind === 'unknown' || type.kind === 'null';
}

/** A default of `null` or `[]` does not mean that the parameter takes nothing else. */
function withoutGuesses(type: ValueType): ValueType {
  if (type.kind === 'null') return { ...type, kind: 'unknown' };
  return type.kind === 'list' ? { ...type, item: withoutGuesses(type.item) } : type;
}

/** The annotation that types a function's parameters from outside: `const f: Formula = (a) => …`. */
function contextualAnnotation(node: TS.Node): TS.Node | undefined {
  const { parent } = node;
  if (ts.isParenthesizedExpression(parent)) return contextualAnnotation(parent);
  if (ts.isCallExpression(parent)) return parent.typeArguments?.[0];
  const typed =
    ts.isVariableDeclaration(parent) || ts.isAssertionExpression(parent) || ts.isSatisfiesExpression(parent);
  return typed ? parent.type : undefined;
}

/** JSDoc types count in JavaScript only. */
function jsDoc<N extends TS.Node, T>(node: N, read: (node: N) => T): T | undefined {
  return node.flags & ts.NodeFlags.JavaScriptFile ? read(node) : undefined;
}
