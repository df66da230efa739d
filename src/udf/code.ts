/**
 * A function's syntax, with every name resolved. It is part of the signature record, which is a stored format.
 * The runtime runs it on the constants of a call, to find the arithmetic that is left for each row.
 */
export interface Code {
  /** The UDF first, and then its helpers and local functions. */
  readonly functions: readonly FunctionCode[];
  /** The names that the functions read from around them: constants, imports, a factory's parameters. */
  readonly outer?: readonly string[];
  /** What each of those is now. It is the one part of a record that is not JSON. */
  readonly actual?: () => readonly unknown[];
}

/** A variable. Each declaration in a `Code` has a number of its own. */
export type Slot = number;

export interface FunctionCode {
  readonly params: readonly Slot[];
  readonly rest?: Slot;
  /** Holds `this`. */
  readonly self?: Slot;
  /** It starts with the defaults and the destructuring of the parameters. */
  readonly body: Syntax;
  readonly line: number;
  /** Set for a function of another file than the record's. */
  readonly file?: string;
}

/** A function that can be mocked, overridden or rebuilt alone, and so is checked before its code is trusted. */
export interface Expected {
  readonly function: number;
  /** The position in `outer` of the function, or of the class that has the method. */
  readonly outer: number;
  /** The function as JavaScript. */
  readonly source: string;
}

export type Argument = Syntax | readonly [op: 'spread', list: Syntax];

/** An expression or a statement. Each means what it does in JavaScript. */
export type Syntax =
  | readonly [op: 'literal', value: string | number | boolean | null]
  /** Such as `undefined`, `Math.PI` or `Date.UTC`. */
  | readonly [op: 'global', path: string]
  | readonly [op: 'local', slot: Slot]
  | readonly [op: 'outer', position: number]
  | readonly [op: 'function', position: number]
  | readonly [op: 'imported', expected: Expected]
  | readonly [op: 'array', items: readonly Argument[]]
  /** A property with no key is a spread. */
  | readonly [op: 'object', properties: readonly (readonly [value: Syntax, key?: Syntax])[]]
  | readonly [op: 'member', holder: Syntax, key: Syntax]
  /** A `#private` field. `outer` has a method that gives it, since only the class can read one. */
  | readonly [op: 'private', holder: Syntax, outer: number]
  /** With `self`, it is a call of a `#private` method. */
  | readonly [op: 'call' | 'new', callee: Syntax, args: readonly Argument[], self?: Syntax]
  | readonly [op: 'method', receiver: Syntax, name: string, args: readonly Argument[], expected?: Expected]
  | readonly [op: 'unary', operator: string, operand: Syntax]
  | readonly [op: 'binary', operator: string, left: Syntax, right: Syntax]
  /** Both `if` and `?:`. */
  | readonly [op: 'if', test: Syntax, then: Syntax, otherwise: Syntax]
  /** Its value is that of the last step. */
  | readonly [op: 'sequence', steps: readonly Syntax[]]
  /** `const` is for any variable that nothing assigns to. */
  | readonly [op: 'const' | 'let' | 'assign', slot: Slot, value: Syntax]
  | readonly [op: 'return', value: Syntax]
  | readonly [op: 'throw']
  /** `break` leaves the block with its label. That is how `continue` and `switch` are written too. */
  | readonly [op: 'block', label: number, body: Syntax]
  | readonly [op: 'break', label: number]
  | readonly [op: 'for of', item: Slot, list: Syntax, body: Syntax]
  /** Each round gets its own copy of the `counters`. */
  | readonly [op: 'for', counters: readonly Slot[], test: Syntax, body: Syntax, step: Syntax]
  /** The syntax inside is on another line than that around it. */
  | readonly [op: 'at', line: number, syntax: Syntax];
